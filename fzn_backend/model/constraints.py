"""What must hold. Every expression here is simple."""

from typing import Final, final

from fzn_backend.flatzinc import items
from fzn_backend.model.variables import Expression, Variable, variables_of
from fzn_backend.support.ranges import Ranges


class Constraint:
    def __init__(self, origin: items.Constraint | None) -> None:
        self.origin: Final = origin

    def inputs(self) -> list[Variable]:
        raise NotImplementedError


@final
class Rule(Constraint):
    """A sum or an operation takes one of the allowed values. No variable has two rules.

    A clause is a rule, and so is a linear constraint or a hard quota.
    """

    def __init__(
        self, origin: items.Constraint | None, variable: Variable, allowed: Ranges
    ) -> None:
        super().__init__(origin)
        self.variable: Final = variable
        self.allowed = allowed

    def inputs(self) -> list[Variable]:
        return [self.variable]


@final
class AllDifferent(Constraint):
    def __init__(self, origin: items.Constraint | None, operands: list[Expression]) -> None:
        super().__init__(origin)
        self.operands: Final = operands

    def inputs(self) -> list[Variable]:
        return variables_of(self.operands)


@final
class Automaton(Constraint):
    """It accepts the word. States and letters count from 1, and rules keep letters in range."""

    def __init__(
        self,
        origin: items.Constraint | None,
        word: list[Expression],
        letter_count: int,
        transitions: list[int],
        start: int,
        accepting: Ranges,
    ) -> None:
        super().__init__(origin)
        self.word: Final = word
        self.letter_count: Final = letter_count
        self.transitions: Final = transitions  # by state, then by letter
        self.state_count: Final = len(transitions) // letter_count
        self.start: Final = start
        self.accepting: Final = accepting

    def inputs(self) -> list[Variable]:
        return variables_of(self.word)

    def after(self, state: int, letter: int) -> int:
        """The next state, or 0 if there is none."""
        if not 1 <= letter <= self.letter_count:
            return 0
        target = self.transitions[(state - 1) * self.letter_count + letter - 1]
        return target if 1 <= target <= self.state_count else 0


@final
class Global(Constraint):
    """Any other FlatZinc constraint: a table, inverse, circuit, cumulative and their like.

    Each argument is a list, of one expression where it is no array.
    """

    def __init__(self, origin: items.Constraint, arguments: list[list[Expression]]) -> None:
        super().__init__(origin)
        self.name: Final = origin.name
        self.call: Final = origin
        self.arguments: Final = arguments

    def inputs(self) -> list[Variable]:
        return [variable for argument in self.arguments for variable in variables_of(argument)]
