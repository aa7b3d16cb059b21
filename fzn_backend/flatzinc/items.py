"""A FlatZinc model as plain data, with every name resolved."""

from typing import Final, Literal, TypeAlias, final

from fzn_backend.errors import UserError


@final
class IntSet:
    """A set of integers as sorted, inclusive ranges with a gap between any two."""

    def __init__(self, ranges: list[tuple[int, int]]) -> None:
        self.ranges: Final = ranges

    def __contains__(self, value: int) -> bool:
        return any(low <= value <= high for low, high in self.ranges)


@final
class Variable:
    """`index` is its position in `FlatModel.variables`, or for a float in `FlatModel.floats`."""

    def __init__(
        self, index: int, name: str, is_bool: bool, domain: IntSet | None, introduced: bool
    ) -> None:
        self.index: Final = index
        self.name: Final = name
        self.is_bool: Final = is_bool
        self.domain: Final = domain  # None for a Boolean, and for an unbounded integer
        self.introduced: Final = introduced  # by the compiler, or defined by a constraint
        self.is_float: bool = False


Term: TypeAlias = Variable | int  # a Boolean constant is a `bool`
Argument: TypeAlias = "Variable | int | float | str | IntSet | Annotation | list[Argument]"
Goal: TypeAlias = Literal["satisfy", "minimize", "maximize"]


@final
class Annotation:
    """`name(arguments)`. A bare name such as `first_fail` has no arguments."""

    def __init__(self, name: str, arguments: list[Argument]) -> None:
        self.name: Final = name
        self.arguments: Final = arguments


@final
class Constraint:
    """A call of a predicate. Uses of one named array share one list: never change it."""

    def __init__(
        self,
        name: str,
        arguments: list[Argument],
        wants_domain_consistency: bool,
        line: int,
        column: int,
    ) -> None:
        self.name: Final = name
        self.arguments: Final = arguments
        self.wants_domain_consistency: Final = wants_domain_consistency
        self.line: Final = line
        self.column: Final = column
        self.defines: Variable | None = None  # as `defines_var` says; only a hint
        self.path: str = ""  # where in the MiniZinc model it comes from, as `mzn_path` says

    def rewritten(
        self, name: str, arguments: list[Argument], defines: Variable | None = None
    ) -> "Constraint":
        """A new constraint, which messages place where this one is."""
        constraint = Constraint(name, arguments, False, self.line, self.column)
        constraint.defines, constraint.path = defines, self.path
        return constraint


@final
class Scale:
    """How an integer n stands for the float (factor * n + offset) / denominator."""

    def __init__(self, factor: int, offset: int, denominator: int) -> None:
        self.factor: Final = factor
        self.offset: Final = offset
        self.denominator: Final = denominator

    def float_of(self, value: int) -> float:
        return (self.factor * value + self.offset) / self.denominator


@final
class Output:
    """One name in a printed solution. A scalar has one term and no index ranges."""

    def __init__(self, name: str, terms: list[Term], index_ranges: list[tuple[int, int]]) -> None:
        self.name: Final = name
        self.terms: Final = terms
        self.index_ranges: Final = index_ranges
        self.scales: list[Scale] = []  # one for each term, if they stand for floats


@final
class FlatModel:
    """Everything that a FlatZinc file says."""

    def __init__(self, source: str) -> None:
        self.source: Final = source  # the file's name, for messages
        self.variables: Final[list[Variable]] = []
        self.constraints: Final[list[Constraint]] = []
        self.outputs: Final[list[Output]] = []
        self.goal: Goal = "satisfy"
        self.objective: Term = 0
        self.objective_scale: Scale | None = None  # if the objective stands for a float
        self.search: list[Annotation] = []
        # Both are empty once `presolve.decimals` has turned the floats into integers.
        self.floats: Final[list[Variable]] = []
        self.float_arrays: Final[dict[str, list[Argument]]] = {}  # by name, for messages

    def error_in(self, constraint: Constraint, error: UserError) -> UserError:
        """The error, with the constraint's place and name before it."""
        return UserError(f"{self.place_of(constraint)}: {constraint.name}: {error}")

    def place_of(self, constraint: Constraint) -> str:
        """The constraint's file, line and column, for a message.

        With an `mzn_path` it is the innermost step in the path's first file, which is the user's
        model. Otherwise it is the place in the FlatZinc.
        """
        steps = [step.split("|") for step in constraint.path.split(";") if step.count("|") > 2]
        own = [step for step in steps if step[0] == steps[0][0] != ""]
        if own:
            return ":".join(own[-1][:3])
        return f"{self.source}:{constraint.line}:{constraint.column}"
