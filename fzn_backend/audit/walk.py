"""Samples for the audit, from a min-conflicts walk over the model's choices.

A wrong fact is mostly wrong by one, at the edge of a rule, and it matters only where the other
rules hold. Uniform samples almost never get there. So the walk steers one variable at a time to a
goal, such as such an edge, while it repairs the constraints that this breaks.
"""

from heapq import heappop, heappush
from typing import Final, final

from fzn_backend.audit.violations import contains, nearest, violation
from fzn_backend.model.constraints import Constraint, Regular, Rule
from fzn_backend.model.evaluation import evaluate, result_of, value_of
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Operation, Sum, Term, Variable
from fzn_backend.support.clock import Clock
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.ranges import Ranges, intersection

# Samples keep well inside the range of values, beyond which the engine can confirm nothing.
_MODEST_VALUES: Final[Ranges] = [(-(2**50), 2**50)]
_WIDEST_DRAW: Final = 1_000
_WORK_PER_TERM: Final = 12
_WORK_PER_MOVE: Final = 300
_LEAST_MOVES: Final = 24
_MOVES_PER_INPUT: Final = 6
_MOST_MOVES: Final = 400
_MOST_WORK_FOR_A_GOAL: Final = 1_000_000
_TRIES_PER_STEP: Final = 8  # along a word, or down the definitions
# A goal counts for a little more than a broken constraint, or at times for far more.
_GENTLE_PULL: Final = 2
_STRONG_PULL: Final = 1_000


@final
class _Readers:
    """What depends directly on one variable."""

    def __init__(self) -> None:
        self.variables: Final[list[Variable]] = []
        self.functions: Final[list[Function]] = []  # through which each of those reads it
        self.constraints: Final[list[int]] = []


@final
class Sampler:
    """Draws values for the choices, each among those that are `possible` for it."""

    def __init__(
        self, model: Model, possible: list[Ranges], random: RandomGenerator, clock: Clock
    ) -> None:
        self.model: Final = model
        self.possible: Final = possible
        self.random: Final = random
        self.clock: Final = clock

    def admits(self, values: list[int]) -> bool:
        return all(contains(ranges, values[index]) for index, ranges in enumerate(self.possible))

    def near(self, choice: Choice, value: int) -> int:
        return nearest(self.possible[choice.index], nearest(_MODEST_VALUES, value))

    def value_in(self, ranges: Ranges) -> int:
        """A value at random. In a wide range it is mostly one near to 0, where solutions are."""
        ranges = intersection(_MODEST_VALUES, ranges) or ranges
        low, high = ranges[self.below(len(ranges))]
        if high - low > _WIDEST_DRAW and self.below(4):
            centre = min(max(0, low), high)
            low, high = max(low, centre - _WIDEST_DRAW), min(high, centre + _WIDEST_DRAW)
        return low + self.below(min(high - low + 1, 2**51))

    def below(self, end: int) -> int:
        return int(self.random.below(end))

    def at_random(self) -> list[int]:
        """The values of all the model's variables, for random choices."""
        self.clock.spend(_WORK_PER_TERM * self.model.size())
        values = [self.value_in(ranges) for ranges in self.possible]
        for group in self.model.sorted_sets:  # chance would hardly ever put them in order
            for choice, value in zip(
                group.choices, sorted([values[x.index] for x in group.choices])
            ):
                values[choice.index] = self.near(choice, value)
        return evaluate(self.model, values)


@final
class SampleWalk:
    """A walk that keeps `variables` up to date in `values`, and tries to satisfy `constraints`.

    Whatever those read must be a choice, or be among `variables`.
    """

    def __init__(
        self,
        sampler: Sampler,
        values: list[int],
        variables: list[Variable],
        constraints: list[Constraint],
    ) -> None:
        self.sampler: Final = sampler
        self.values: Final = values
        self.variables: Final = variables
        self.constraints: Final = constraints
        self.total_violation = 0
        self._violations: Final = [0 for _ in constraints]
        self._broken: Final[list[int]] = []  # some may hold again, and leave when they are drawn
        self._readers: Final[dict[Variable, _Readers]] = {}
        self._rules: Final = {c.variable: c for c in constraints if isinstance(c, Rule)}
        self._automata: Final = [c for c in constraints if isinstance(c, Regular)]
        self._affected: Final[set[int]] = set()  # the constraints whose inputs have changed
        for reader in variables:
            terms = _terms_of(reader)
            for variable, function in terms:
                readers = self._readers_of(variable)
                readers.variables.append(reader)
                readers.functions.append(function)
            sampler.clock.spend(_WORK_PER_TERM * (1 + len(terms)))
        for number, constraint in enumerate(constraints):
            for variable in constraint.inputs():
                self._readers_of(variable).constraints.append(number)
            self._reassess(number)

    def _readers_of(self, variable: Variable) -> _Readers:
        readers = self._readers.get(variable)
        if readers is None:
            readers = self._readers[variable] = _Readers()
        return readers

    def assign(self, choice: Choice, value: int, is_last: bool = True) -> None:
        """Change one choice, and then all that depends on it, in the order of definition.

        The constraints are looked at again only after the last of several changes.
        """
        values, variables = self.values, self.sampler.model.variables
        new_values, waiting = {choice.index: value}, [choice.index]
        while waiting:
            variable = variables[heappop(waiting)]
            old, new = values[variable.index], new_values[variable.index]
            if isinstance(variable, Operation):
                new = result_of(variable, values)
            if new == old:
                continue
            values[variable.index] = new
            readers = self._readers_of(variable)
            self._affected.update(readers.constraints)
            for place, reader in enumerate(readers.variables):
                if reader.index not in new_values:
                    new_values[reader.index] = values[reader.index]
                    heappush(waiting, reader.index)
                function = readers.functions[place]
                new_values[reader.index] += function.at(new) - function.at(old)
            self.sampler.clock.spend(5 * _WORK_PER_TERM * (1 + len(readers.variables)))
        if is_last:
            self._reassess_affected()

    def _reassess_affected(self) -> None:
        for number in self._affected:
            self._reassess(number)
        self._affected.clear()

    def _reassess(self, number: int) -> None:
        constraint = self.constraints[number]
        before, now = self._violations[number], violation(constraint, self.values)
        self._violations[number] = now
        self.total_violation += now - before
        if now and not before:
            self._broken.append(number)
        length = 1 if isinstance(constraint, Rule) else len(constraint.inputs())
        self.sampler.clock.spend(2 * _WORK_PER_TERM * length)

    def wander(self) -> None:
        """Steer a random variable to an edge of its rule, or to any value, or draw a new word."""
        sampler = self.sampler
        if self._automata and sampler.below(2):
            self._draw_word(self._automata[sampler.below(len(self._automata))])
            return
        variable = self.variables[sampler.below(len(self.variables))]
        rule = self._rules.get(variable)
        ranges = variable.domain.ranges if rule is None else rule.allowed
        low, high = ranges[sampler.below(len(ranges))]
        self.steer(variable, [low, high, sampler.value_in(ranges)][sampler.below(3)])

    def _draw_word(self, regular: Regular) -> None:
        """A random path through an automaton. Single changes seldom reach its other states."""
        sampler, state = self.sampler, regular.start
        for letter in regular.word:
            choice = letter.terms[0][0] if letter.terms else None
            for _ in range(_TRIES_PER_STEP):
                if isinstance(choice, Choice):
                    self.assign(choice, sampler.value_in(sampler.possible[choice.index]), False)
                if following := regular.automaton.after(state, value_of(letter, self.values)):
                    state = following
                    break
        self._reassess_affected()

    def steer(self, target: Variable, goal: int) -> None:
        """Try for a while to give the target this value, with every other constraint satisfied."""
        rule, sampler = self._rules.get(target), self.sampler
        unavoidable = 0 if rule is None else abs(nearest(rule.allowed, goal) - goal)
        pull = _GENTLE_PULL if sampler.below(2) else _STRONG_PULL
        moves = _LEAST_MOVES + _MOVES_PER_INPUT * len(_terms_of(target))
        end = sampler.clock.work + _MOST_WORK_FOR_A_GOAL
        for _ in range(min(moves, _MOST_MOVES)):
            gap = goal - self.values[target.index]
            if (gap == 0 and self.total_violation == unavoidable) or sampler.clock.work > end:
                return
            before = pull * abs(gap) + self.total_violation
            if gap and (self.total_violation == 0 or sampler.below(2)):
                undo = self.move_below(target, gap)
            else:
                undo = self._repair_one()
            if pull * abs(goal - self.values[target.index]) + self.total_violation > before:
                self.restore(undo)

    def restore(self, old_values: list[tuple[Choice, int]]) -> None:
        for choice, value in old_values:
            self.assign(choice, value)

    def _repair_one(self) -> list[tuple[Choice, int]]:
        """A move on a broken constraint. There must be one."""
        broken = self._broken
        place = self.sampler.below(len(broken))
        while not self._violations[broken[place]]:
            broken[place] = broken[-1]
            broken.pop()
            place = self.sampler.below(len(broken))
        constraint = self.constraints[broken[place]]
        if isinstance(constraint, Rule):
            value = self.values[constraint.variable.index]
            return self.move_below(constraint.variable, nearest(constraint.allowed, value) - value)
        inputs = constraint.inputs()
        return self.move_below(inputs[self.sampler.below(len(inputs))], 0) if inputs else []

    def move_below(self, variable: Variable, gap: int) -> list[tuple[Choice, int]]:
        """Change a choice that the variable depends on, or swap two. Returns their old values.

        `gap` is by how much the variable should rise.
        """
        sampler, values = self.sampler, self.values
        sampler.clock.spend(_WORK_PER_MOVE)
        choice, function = self._choice_below(variable, gap)
        if choice is None:
            return []
        old, kind = values[choice.index], sampler.below(4)
        undo = [(choice, old)]
        if kind == 0 and (other := self._choice_below(variable, 0)[0]) and other is not choice:
            new = values[other.index]
            undo.append((other, new))
            self.assign(other, sampler.near(other, old))
        elif kind == 1 or not gap:
            new = sampler.value_in(sampler.possible[choice.index])
        elif function is None or function.slope:
            slope = 1 if function is None else function.slope
            new = old + (gap // slope or (1 if slope * gap > 0 else -1))
        else:
            first, last, _, _ = function.pieces[sampler.below(len(function.pieces))]
            new = first if sampler.below(2) else last
        self.assign(choice, sampler.near(choice, new))
        return undo

    def _choice_below(self, variable: Variable, gap: int) -> tuple[Choice | None, Function | None]:
        """The end of a random path down the definitions, and the function that reads it there.

        The first step avoids terms that cannot move the way that `gap` asks.
        """
        function: Function | None = None
        while not isinstance(variable, Choice):
            terms = _terms_of(variable)
            if not terms:
                return None, None
            for _ in range(_TRIES_PER_STEP if gap else 1):
                variable, function = terms[self.sampler.below(len(terms))]
                end = function.high if gap > 0 else function.low
                if function.at(self.values[variable.index]) != end:
                    break
            gap = 0
        return variable, function


def _terms_of(variable: Variable) -> list[Term]:
    if isinstance(variable, Operation):
        return [term for operand in variable.operands for term in operand.terms]
    return variable.terms if isinstance(variable, Sum) else []
