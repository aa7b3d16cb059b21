"""Which invariant evaluates a node."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.curves import Curves
from fzn_backend.local.invariants.invariant import Invariant, Operands
from fzn_backend.local.invariants.lookups import (
    Refusals,
    RowsByValue,
    TableDistance,
    TableMiss,
    steps_of,
)
from fzn_backend.local.invariants.opaque import ByDefinition
from fzn_backend.local.invariants.operations import Arithmetic, Element, Maximum
from fzn_backend.local.invariants.permutations import Mismatches, Repeats, Subtours
from fzn_backend.local.invariants.scheduling import Overlaps, Overload, Profile
from fzn_backend.local.nodes import Node, Nodes
from fzn_backend.model.constraints import (
    AllDifferent,
    Circuit,
    Cumulative,
    Global,
    Inverse,
    NoOverlap,
    Opaque,
    Regular,
    Table,
)
from fzn_backend.model.variables import Expression, Operation

_MOST_ROWS_PER_VALUE: Final = 50
_MOST_MOMENTS_PER_TASK: Final = 200
_LARGEST_DEMAND: Final = 2**24  # so that the area of a profile cannot overflow


@final
class Registry:
    """Makes the invariants of one network. Uses of one table or automaton share its index."""

    def __init__(self, nodes: Nodes, curves: Curves, values: vec[i64]) -> None:
        self._nodes: Final = nodes
        self._curves: Final = curves
        self._values: Final = values
        self._steps: Final[dict[tuple[int, int], vec[i64]]] = {}
        self._tables: Final[dict[tuple[int, int], RowsByValue | set[tuple[int, ...]]]] = {}

    def invariant_for(self, node: Node) -> Invariant:
        subject = node.subject
        if isinstance(subject, Global):
            return self._of_global(subject)
        assert isinstance(subject, Operation)
        operands = self._operands(subject.operands)
        if subject.operator == "max":
            return Maximum(operands)
        return Element(operands) if subject.operator == "element" else Arithmetic(subject, operands)

    def _operands(self, expressions: list[Expression]) -> Operands:
        return Operands(expressions, self._nodes, self._curves, self._values)

    def _of_global(self, constraint: Global) -> Invariant:
        if isinstance(constraint, Table):
            return self._of_table(constraint)
        if isinstance(constraint, Cumulative):
            return self._of_cumulative(constraint)
        if isinstance(constraint, NoOverlap):
            return Overlaps(self._operands(constraint.operands()))
        arguments = [self._operands(each) for each in constraint.arguments]
        if isinstance(constraint, AllDifferent):
            return Repeats(arguments[0])
        if isinstance(constraint, Regular):
            automaton = constraint.automaton
            key = (automaton.letter_count, id(automaton.transitions))
            if key not in self._steps:
                self._steps[key] = steps_of(automaton)
            return Refusals(constraint, arguments[0], self._steps[key])
        if isinstance(constraint, Circuit):
            return Subtours(arguments[0], constraint.first, constraint.may_skip)
        if isinstance(constraint, Inverse):
            first, first_back = constraint.firsts
            return Mismatches(arguments[0], first, arguments[1], first_back)
        assert isinstance(constraint, Opaque)
        return ByDefinition(constraint, arguments)

    def _of_table(self, table: Table) -> Invariant:
        width, cells, operands = len(table.columns), table.cells, self._operands(table.columns)
        key = (width, id(cells))
        if key not in self._tables:
            values = sum([len(set(cells[column::width])) for column in range(width)])
            if width and len(cells) <= _MOST_ROWS_PER_VALUE * values:
                self._tables[key] = RowsByValue(width, cells)
            else:
                starts = range(0, len(cells), width or 1)
                self._tables[key] = {tuple(cells[start : start + width]) for start in starts}
        rows = self._tables[key]
        return TableMiss(operands, rows) if isinstance(rows, set) else TableDistance(operands, rows)

    def _of_cumulative(self, tasks: Cumulative) -> Invariant:
        """A profile needs a short horizon, and no number that could be negative."""
        sizes = tasks.durations + tasks.needs + tasks.capacity
        if tasks.starts and all(0 <= x.low() <= x.high() <= _LARGEST_DEMAND for x in sizes):
            first = min([start.low() for start in tasks.starts])
            ends = [
                x.high() + duration.high() for x, duration in zip(tasks.starts, tasks.durations)
            ]
            longest = max([duration.high() for duration in tasks.durations])
            count, moments = len(tasks.starts), max(ends) - first + 1
            if moments <= _MOST_MOMENTS_PER_TASK * count and longest <= 4 * count:
                return Profile(self._operands(tasks.operands()), first, moments)
        starts, durations, needs, capacity = [self._operands(each) for each in tasks.arguments]
        return Overload(starts, durations, needs, capacity)
