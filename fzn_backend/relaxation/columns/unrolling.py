"""Top-down construction of a block's decision diagram: every reachable state, layer by layer."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.model.constraints import Regular
from fzn_backend.model.variables import Sum
from fzn_backend.relaxation.columns.penalty import LARGEST_COST, CostScale
from fzn_backend.relaxation.columns.running_sums import NO_AMOUNTS, RunningSums
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import first_range_reaching, intersection
from fzn_backend.support.vectors import Stack, filled

DEAD: Final = -1
_WIDEST_LAYER: Final = 3_000
_HASH_MASK: Final = (1 << 40) - 1


class TooWideError(Exception):
    """The diagram would be too large."""


def hashed(code: i64, word: i64) -> i64:
    """The code of a sequence of words, after one more."""
    return (code * 1_000_003 + word) & _HASH_MASK


@final
class _States:
    """Distinct lists of words: the automata's states, then each unsettled sum and its total."""

    def __init__(self) -> None:
        self.words: Final = Stack()
        self.ends: Final = Stack()
        self.ends.push(0)
        self._by_hash: Final = filled(1 << 13, DEAD)
        self._places: Final = Stack()

    def count(self) -> i64:
        return self.ends.size - 1

    def clear(self) -> None:
        self.words.clear()
        self.ends.size = 1
        table = self._by_hash
        while self._places.size:
            table[self._places.pop()] = DEAD

    def open(self) -> i64:
        """Drop the words of a state that was not closed. Returns where the next one begins."""
        self.words.size = self.ends.top()
        return self.words.size

    def close(self) -> i64:
        """The number of the state whose words were just pushed."""
        words, start, table = self.words.items, self.ends.top(), self._by_hash
        code: i64 = 0
        for index in range(start, self.words.size):
            code = hashed(code, words[index] + 1)
        place = (code ^ (code >> 13) ^ (code >> 26)) & (len(table) - 1)
        while table[place] != DEAD:
            if self._is_same(table[place], start):
                return table[place]
            place = (place + 1) & (len(table) - 1)
        table[place] = self.count()
        self._places.push(place)
        self.ends.push(self.words.size)
        return table[place]

    def _is_same(self, state: i64, start: i64) -> bool:
        words, first = self.words.items, self.ends.at(state)
        if self.ends.at(state + 1) - first != self.words.size - start:
            return False
        for offset in range(self.words.size - start):
            if words[first + offset] != words[start + offset]:
                return False
        return True


@final
class _Reader:
    """An automaton, by the layer at which it reads."""

    def __init__(self, regular: Regular, sums: RunningSums) -> None:
        self.regular: Final = regular
        self.start = regular.start
        self.letters: Final[dict[int, list[int]]] = {}  # by option
        self.constants: Final[dict[int, list[int]]] = {}  # the letters that follow
        self.last = -1
        for letter in regular.word:
            if letter.terms:
                choice, function = letter.terms[0]
                self.last = sums.split.last[choice]
                values = sums.block.values[self.last]
                self.letters[self.last] = [letter.constant + function.at(v) for v in values]
                self.constants[self.last] = []
            elif self.last >= 0:
                self.constants[self.last].append(letter.constant)
            elif self.start:
                self.start = regular.automaton.after(self.start, letter.constant)

    def after(self, state: int, layer: int, option: int) -> int:
        """Return the state after this layer's letters, or 0 if the word is rejected."""
        letters = self.letters.get(layer)
        if letters is None or state == 0:
            return state
        state = self.regular.automaton.after(state, letters[option])
        for letter in self.constants[layer]:
            state = state and self.regular.automaton.after(state, letter)
        if layer == self.last and state:
            return len(intersection([(state, state)], self.regular.accepting))
        return state


@final
class Unrolling:
    """Lists the transitions. An *action* is an option, with what the sums it ends cost and use.

    The first actions are the options themselves, where every sum ends as usual.
    """

    def __init__(self, sums: RunningSums, scale: CostScale, clock: Clock) -> None:
        self.sums: Final = sums
        self.scale: Final = scale
        self.widths: Final[list[int]] = []  # the number of states before each layer
        self.targets: Final = Stack()  # by layer, state and option: the next state, or DEAD
        self.actions: Final = Stack()
        self.unusual: Final[dict[tuple[int, ...], int]] = {}  # option, cost and amounts -> action
        self._readers: Final = vec[_Reader]([_Reader(each, sums) for each in sums.split.automata])
        self._fed: Final = filled(sums.starts.size, 0)
        self._fed_stamps: Final = filled(sums.starts.size, 0)
        self._stamp: i64 = 0
        self._effects: list[int] = []  # of this transition, if any: a cost, and the amounts
        states, following = _States(), _States()
        for reader in self._readers:
            states.words.push(reader.start)
        states.close()
        for layer, values in enumerate(sums.block.values):
            self.widths.append(states.count())
            self._add_layer(layer, len(values), states, following)
            clock.spend(len(values) * (40 * states.count() + 4 * states.words.size))
            states, following = following, states
            following.clear()

    def _add_layer(self, layer: i64, options: i64, states: _States, following: _States) -> None:
        first_option: i64 = self.sums.block.first_options[layer]
        for state in range(states.count()):
            for option in range(options):
                starters = self.sums.starters[first_option + option]
                is_alive = self._advance(layer, option, starters, states, state, following)
                self.targets.push(following.close() if is_alive else i64(DEAD))
                self.actions.push(self._action(first_option + option, is_alive))
                if following.count() > _WIDEST_LAYER:
                    raise TooWideError

    def _action(self, option: i64, is_alive: bool) -> i64:
        if len(self._effects) == 0:
            return option
        effects, self._effects = self._effects, []
        if not is_alive:
            return option
        if abs(effects[0]) > LARGEST_COST:
            raise TooWideError
        following = self.sums.block.first_options[-1] + len(self.unusual)
        return self.unusual.setdefault((int(option), *effects), following)

    def _advance(
        self, layer: i64, option: i64, starters: vec[i64], states: _States, state: i64, out: _States
    ) -> bool:
        """Push the next state's words. False if a rule is broken."""
        sums, words = self.sums, states.words.items
        at, end = states.ends.at(state), states.ends.at(state + 1)
        out.open()
        self._stamp += 1
        for reader in self._readers:
            out.words.push(reader.after(words[at], layer, option))
            at += 1
            if out.words.top() == 0:
                return False
        next_starter: i64 = 0
        while at < end or next_starter < len(starters):
            if at < end and (next_starter == len(starters) or words[at] < starters[next_starter]):
                number, total = words[at], words[at + 1]
                at += 2
            else:
                number = starters[next_starter]
                total = sums.starts.at(number)
                next_starter += 1
            entry = sums.entry_offsets.at(number) + layer
            if sums.amount_places.at(entry) != NO_AMOUNTS:
                total += sums.amounts.at(sums.amount_places.at(entry) + option)
            if self._fed_stamps[number] == self._stamp:
                total += self._fed[number]
            low, high = total + sums.least_to_come.at(entry), total + sums.most_to_come.at(entry)
            if sums.settled_lows[number] <= low and high <= sums.settled_highs[number]:
                continue
            if high < sums.lows[number] or low > sums.highs[number]:
                return False
            if layer < sums.last_layers[number]:
                out.words.push(number)
                out.words.push(total)
            elif not self._end_unusually(number, total):
                return False
        return True

    def _end_unusually(self, number: int, value: int) -> bool:
        sums = self.sums
        allowed, total = sums.allowed[number], sums.split.states[number]
        if allowed[first_range_reaching(allowed, value)][0] > value:
            return False
        fed, stamps = self._fed, self._fed_stamps
        for function, reader in sums.readers[number]:
            difference = function.at(value) - sums.usual(total, function)
            if reader < 0:
                self._add_effect(-reader, difference)
            else:
                fed[reader] = difference + (
                    fed[reader] if stamps[reader] == self._stamp else i64(0)
                )
                stamps[reader] = self._stamp
        self._add_cost(total, value)
        return True

    def _add_cost(self, total: Sum, value: int) -> None:
        cost = self.sums.block.costs.get(total)
        if cost is not None:
            usual = self.sums.usual(total, cost)
            self._add_effect(0, self.scale.of(cost.at(value)) - self.scale.of(usual))

    def _add_effect(self, position: int, amount: int) -> None:
        if amount:
            if not self._effects:
                self._effects = [0] * (1 + len(self.sums.split.resources))
            self._effects[position] += amount
