"""The regular constraint, on Pesant's layered graph: the automaton accepts the word."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import MEDIUM, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.propagators.extensional.arc_index import ArcIndex, Groups
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import Stack, packed

# A node's cell holds _ALIVE or _NEVER, or else 2 + the size of the trail when it was cut off. That
# number is positive if it was cut off from the start, and negative if from the end.
_ALIVE: Final = 0
_NEVER: Final = 1  # on no path at the root
_FROM_START: Final = 1
_FROM_END: Final = -1


@final
class Regular(Propagator):
    """Domain consistent, on the graph that has a *node* for each state before each position.

    Only the nodes are stored, as the arcs are the automaton's. `literals` says, position by
    position, that the word has each letter there.
    """

    def __init__(
        self,
        domains: Domains,
        arc_index: ArcIndex,
        literals: list[int],
        start: int,
        accepting: set[int],
    ) -> None:
        super().__init__(MEDIUM)
        self.arc_index: Final = arc_index
        self.states: Final[i64] = arc_index.states
        self.letters: Final[i64] = arc_index.letters
        self.length: Final[i64] = len(literals) // arc_index.letters
        self.literals: Final = packed(literals)
        self._first_cell: Final = domains.new_cells((self.length + 1) * self.states, _ALIVE)
        for state in range(arc_index.states):
            if state != start:
                domains.set_cell(self._node(0, state), _NEVER)
            if state not in accepting:
                domains.set_cell(self._node(self.length, state), _NEVER)
        # The positions to look at again: for the nodes after, the nodes before, and the letters.
        self._forward: Final = IndexSet(self.length)
        self._backward: Final = IndexSet(self.length)
        self._doubted: Final = IndexSet(self.length)
        # For the reason at hand.
        self._to_cut_off: IndexSet = IndexSet(self.states)
        self._next_to_cut_off: IndexSet = IndexSet(self.states)
        self._blamed: Final = IndexSet(self.letters)
        self._targets: Final = Stack()

    def _node(self, position: i64, state: i64) -> i64:
        return self._first_cell + position * self.states + state

    def _literal(self, position: i64, letter: i64) -> View:
        return self.literals[position * self.letters + letter]

    def subscribe(self, queue: Queue) -> None:
        for position in range(self.length):
            self._forward.add(self.length - 1 - position)
            self._backward.add(position)
            self._doubted.add(position)
            for letter in range(self.letters):
                queue.tell(self, opposite(self._literal(position, letter)), position)

    def notice(self, domains: Domains, tag: i64) -> bool:
        self._forward.add(tag)
        self._backward.add(tag)
        return True

    def propagate(self, domains: Domains) -> bool:
        while self._forward.size:
            position = self._forward.pop()
            if self._cut_off(domains, position, _FROM_START) and position + 1 < self.length:
                self._forward.add(position + 1)
                self._doubted.add(position + 1)
        while self._backward.size:
            position = self._backward.pop()
            if self._cut_off(domains, position, _FROM_END) and position > 0:
                self._backward.add(position - 1)
                self._doubted.add(position - 1)
        while self._doubted.size:
            if not self._remove_letters(domains, self._doubted.pop()):
                return False
        return True

    def _arcs_towards(self, side: i64) -> Groups:
        return self.arc_index.entering if side == _FROM_START else self.arc_index.leaving

    def _near_nodes(self, position: i64, side: i64) -> i64:
        """The first of the nodes next to a position, on that side of it."""
        return self._node(position if side == _FROM_START else position + 1, 0)

    def _cut_off(self, domains: Domains, position: i64, side: i64) -> bool:
        """Mark the nodes beyond the position that no arc links to this side. True if any."""
        arcs = self._arcs_towards(side)
        starts, letters, neighbours = arcs.starts, arcs.firsts, arcs.seconds
        near, far = self._near_nodes(position, side), self._near_nodes(position, -side)
        mark = i64(_NEVER) if domains.level == 0 else side * (2 + domains.trail.size)
        has_marked = False
        work = self.states
        for state in range(self.states):
            if domains.cell(far + state) != _ALIVE:
                continue
            arc, end = starts[state], starts[state + 1]
            while arc < end and (
                domains.cell(near + neighbours[arc]) != _ALIVE
                or domains.max(self._literal(position, letters[arc])) == 0
            ):
                arc += 1
            work += 2 + arc - starts[state]
            if arc == end:
                domains.set_cell(far + state, mark)
                has_marked = True
        domains.clock.spend(work)
        return has_marked

    def _remove_letters(self, domains: Domains, position: i64) -> bool:
        arcs = self.arc_index.reading
        starts, sources, targets = arcs.starts, arcs.firsts, arcs.seconds
        before, after = self._node(position, 0), self._node(position + 1, 0)
        for letter in range(self.letters):
            literal = self._literal(position, letter)
            if domains.max(literal) == 0:
                continue
            arc, end = starts[letter], starts[letter + 1]
            while arc < end and (
                domains.cell(before + sources[arc]) != _ALIVE
                or domains.cell(after + targets[arc]) != _ALIVE
            ):
                arc += 1
            domains.clock.work += 2 + arc - starts[letter]
            reason = self.lazily(position * self.letters + letter)
            if arc == end and not domains.make_false(literal, reason):
                return False
        return True

    def explain(self, why: ReasonBuilder) -> None:
        """Each arc of the letter leaves a node cut off from the start, or enters one cut off from
        the end. The reason is the lost letters that cut those off."""
        position, letter = why.hint // self.letters, why.hint % self.letters
        arcs, domains = self.arc_index.reading, why.domains
        self._to_cut_off.clear()
        self._targets.clear()
        for arc in range(arcs.starts[letter], arcs.starts[letter + 1]):
            source = self._node(position, arcs.firsts[arc])
            target = self._node(position + 1, arcs.seconds[arc])
            if domains.cell(source) == _NEVER or domains.cell(target) == _NEVER:
                continue
            if _was_cut_off(why, source, _FROM_START):
                self._to_cut_off.add(arcs.firsts[arc])
            else:
                self._targets.push(arcs.seconds[arc])
        self._explain_cuts(why, position - 1, _FROM_START)
        while self._targets.size:
            self._to_cut_off.add(self._targets.pop())
        self._explain_cuts(why, position + 1, _FROM_END)

    def _explain_cuts(self, why: ReasonBuilder, position: i64, side: i64) -> None:
        """Explain why the nodes were cut off, going layer by layer towards that side."""
        while self._to_cut_off.size:
            self._blamed.clear()
            self._follow_arcs(why, position, side, True)
            self._blame_letters(why, position)
            self._follow_arcs(why, position, side, False)
            self._to_cut_off.clear()
            self._to_cut_off, self._next_to_cut_off = self._next_to_cut_off, self._to_cut_off
            position -= side

    def _follow_arcs(self, why: ReasonBuilder, position: i64, side: i64, blames: bool) -> None:
        """Visit the arcs of the nodes whose cut needs a reason.

        With `blames`, blame the letter of each arc whose other node was not cut off. Without it,
        collect the other nodes of the arcs that remain, to be explained next.
        """
        arcs, near = self._arcs_towards(side), self._near_nodes(position, side)
        starts, letters, neighbours = arcs.starts, arcs.firsts, arcs.seconds
        for index in range(self._to_cut_off.size):
            state = self._to_cut_off.at(index)
            why.domains.clock.work += 2 * (starts[state + 1] - starts[state])
            for arc in range(starts[state], starts[state + 1]):
                node = near + neighbours[arc]
                if self._blamed.has(letters[arc]) or why.domains.cell(node) == _NEVER:
                    continue
                if not blames:
                    self._next_to_cut_off.add(neighbours[arc])
                elif not _was_cut_off(why, node, side):
                    self._blamed.add(letters[arc])

    def _blame_letters(self, why: ReasonBuilder, position: i64) -> None:
        """Add the blamed letters to the reason, or one fixed letter in place of several.

        Letters that the reason then rules out at no further cost are marked as blamed too.
        """
        blamed = self._blamed
        premises = why.events.size
        for index in range(blamed.size):
            why.add(opposite(self._literal(position, blamed.at(index))))
        chosen: i64 = -1
        for letter in range(self.letters):
            literal = self._literal(position, letter)
            if why.free_min(opposite(literal)) == 1:
                blamed.add(letter)
            elif why.events.size > premises + 1 and why.min(literal) == 1:
                chosen = letter
        if chosen >= 0 and not blamed.has(chosen):
            why.truncate(premises)
            why.add(self._literal(position, chosen))
            for letter in range(self.letters):
                if letter != chosen:
                    blamed.add(letter)


def _was_cut_off(why: ReasonBuilder, node: i64, side: i64) -> bool:
    return 2 <= side * why.domains.cell(node) <= 2 + why.time
