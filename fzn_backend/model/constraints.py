"""The model's hard constraints. Each operand is *simple*: it depends on at most one variable."""

from typing import Final, final

from fzn_backend.flatzinc import items
from fzn_backend.model.variables import Expression, Variable, variables_of
from fzn_backend.support.automaton import Automaton
from fzn_backend.support.ranges import Ranges


class Constraint:
    """A hard constraint. `origin` is the FlatZinc constraint that it came from, if any."""

    def __init__(self, origin: items.Constraint | None) -> None:
        self.origin: Final = origin

    def inputs(self) -> list[Variable]:
        raise NotImplementedError


@final
class Rule(Constraint):
    """A sum or an operation takes one of the allowed values. No variable has two rules.

    A clause is a rule, and so is a linear constraint or a bound on a count.
    """

    def __init__(
        self, origin: items.Constraint | None, variable: Variable, allowed: Ranges
    ) -> None:
        super().__init__(origin)
        self.variable: Final = variable
        self.allowed = allowed

    def inputs(self) -> list[Variable]:
        return [self.variable]


class Global(Constraint):
    """A constraint that is not expressed as a `Rule`. Its class says what it means.

    `arguments` holds the very lists that a subclass names, so that code can read or replace the
    operands of any global. A single operand is a list of one.
    """

    def __init__(self, origin: items.Constraint | None, arguments: list[list[Expression]]) -> None:
        super().__init__(origin)
        self.arguments: Final = arguments

    def operands(self) -> list[Expression]:
        return [operand for argument in self.arguments for operand in argument]

    def inputs(self) -> list[Variable]:
        return variables_of(self.operands())


@final
class AllDifferent(Global):
    def __init__(self, origin: items.Constraint | None, members: list[Expression]) -> None:
        super().__init__(origin, [members])
        self.members: Final = members


@final
class Regular(Global):
    """The automaton accepts the word. Separate rules keep its letters in range."""

    def __init__(
        self,
        origin: items.Constraint,
        word: list[Expression],
        automaton: Automaton,
        start: int,
        accepting: Ranges,
    ) -> None:
        super().__init__(origin, [word])
        self.word: Final = word
        self.automaton: Final = automaton
        self.start: Final = start
        self.accepting: Final = accepting


@final
class Table(Global):
    """The columns take the values of one row. `cells` lists the rows one after another."""

    def __init__(
        self, origin: items.Constraint, columns: list[Expression], cells: list[int]
    ) -> None:
        super().__init__(origin, [columns])
        self.columns: Final = columns
        self.cells: Final = cells


@final
class Circuit(Global):
    """The successors form one cycle. Nodes count from `first`.

    With `may_skip`, a node that is its own successor is left out. That the successors differ is
    stated by a separate `AllDifferent`, as it is for the first array of an `Inverse`.
    """

    def __init__(
        self, origin: items.Constraint, successors: list[Expression], first: int, may_skip: bool
    ) -> None:
        super().__init__(origin, [successors])
        self.successors: Final = successors
        self.first: Final = first
        self.may_skip: Final = may_skip


@final
class Inverse(Global):
    """there[i] = j just if back[j] = i. `firsts` has the index at which each array begins."""

    def __init__(
        self,
        origin: items.Constraint,
        there: list[Expression],
        back: list[Expression],
        firsts: tuple[int, int],
    ) -> None:
        super().__init__(origin, [there, back])
        self.there: Final = there
        self.back: Final = back
        self.firsts: Final = firsts


@final
class Cumulative(Global):
    """At no time do the running tasks need more than the capacity."""

    def __init__(
        self,
        origin: items.Constraint,
        starts: list[Expression],
        durations: list[Expression],
        needs: list[Expression],
        capacity: list[Expression],
    ) -> None:
        super().__init__(origin, [starts, durations, needs, capacity])
        self.starts: Final = starts
        self.durations: Final = durations
        self.needs: Final = needs
        self.capacity: Final = capacity


@final
class NoOverlap(Global):
    """Of any two tasks one ends before the other starts, even if it takes no time."""

    def __init__(
        self, origin: items.Constraint, starts: list[Expression], durations: list[Expression]
    ) -> None:
        super().__init__(origin, [starts, durations])
        self.starts: Final = starts
        self.durations: Final = durations


@final
class Opaque(Global):
    """A FlatZinc constraint that has no class here. Only its plain definition can evaluate it.

    `arguments` mirrors those of `call`, with an empty list in the place of a set.
    """

    def __init__(self, call: items.Constraint, arguments: list[list[Expression]]) -> None:
        super().__init__(call, arguments)
        self.call: Final = call
