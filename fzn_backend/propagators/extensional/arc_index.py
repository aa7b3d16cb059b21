"""An automaton's arcs by state and by letter, stored once for all the words that it reads."""

from itertools import accumulate
from typing import Final, final

from fzn_backend.support.automaton import Automaton
from fzn_backend.support.vectors import packed


@final
class Groups:
    """Pairs of numbers by key. Those of key k are from `starts[k]` until `starts[k + 1]`."""

    def __init__(self, keys: int, triples: list[tuple[int, int, int]]) -> None:
        triples = sorted(triples)
        sizes = [0] * (keys + 1)
        for key, _, _ in triples:
            sizes[key + 1] += 1
        self.starts: Final = packed(list(accumulate(sizes)))
        self.firsts: Final = packed([first for _, first, _ in triples])
        self.seconds: Final = packed([second for _, _, second in triples])


@final
class ArcIndex:
    """States and letters count from 0 here, as they index arrays."""

    def __init__(self, automaton: Automaton) -> None:
        letters = automaton.letter_count
        self.letters: Final = letters
        self.states: Final = automaton.state_count
        arcs = [
            (state, letter, target - 1)
            for state in range(self.states)
            for letter in range(letters)
            if (target := automaton.after(state + 1, letter + 1))
        ]
        self.leaving: Final = Groups(self.states, arcs)
        self.entering: Final = Groups(self.states, [(to, letter, by) for by, letter, to in arcs])
        self.reading: Final = Groups(letters, [(letter, by, to) for by, letter, to in arcs])
