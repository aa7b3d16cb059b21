"""A deterministic finite automaton's transitions, as MiniZinc's `regular` gives them."""

from typing import Final, final


@final
class Automaton:
    """States and letters count from 1. The state 0 rejects."""

    def __init__(self, letter_count: int, transitions: list[int]) -> None:
        self.letter_count: Final = letter_count
        self.state_count: Final = len(transitions) // letter_count
        self.transitions: Final = transitions  # by state, then by letter

    def after(self, state: int, letter: int) -> int:
        if not 1 <= letter <= self.letter_count:
            return 0
        target = self.transitions[(state - 1) * self.letter_count + letter - 1]
        return target if 1 <= target <= self.state_count else 0
