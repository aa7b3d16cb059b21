"""Which invariant evaluates a node."""

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.curves import Curves
from fzn_backend.local.invariants.invariant import Invariant, Operands
from fzn_backend.local.invariants.lookups import Refusals, TableDistance
from fzn_backend.local.invariants.opaque import ByDefinition
from fzn_backend.local.invariants.operations import Arithmetic, Element, Maximum
from fzn_backend.local.invariants.permutations import Mismatches, Repeats, Subtours
from fzn_backend.local.invariants.scheduling import Overlaps, Overload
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
from fzn_backend.model.variables import Operation


def invariant_for(node: Node, nodes: Nodes, curves: Curves, values: vec[i64]) -> Invariant:
    subject = node.subject
    if isinstance(subject, Operation):
        return _of_operation(subject, Operands(subject.operands, nodes, curves, values))
    assert isinstance(subject, Global)
    arguments = [Operands(each, nodes, curves, values) for each in subject.arguments]
    return _of_global(subject, arguments)


def _of_operation(operation: Operation, operands: Operands) -> Invariant:
    if operation.operator == "max":
        return Maximum(operands)
    return Element(operands) if operation.operator == "element" else Arithmetic(operation, operands)


def _of_global(constraint: Global, arguments: list[Operands]) -> Invariant:
    if isinstance(constraint, AllDifferent):
        return Repeats(arguments[0])
    if isinstance(constraint, Regular):
        return Refusals(constraint, arguments[0])
    if isinstance(constraint, Table):
        return TableDistance(arguments[0], constraint.cells)
    if isinstance(constraint, Circuit):
        return Subtours(arguments[0], constraint.first, constraint.may_skip)
    if isinstance(constraint, Inverse):
        return Mismatches(arguments[0], constraint.firsts[0], arguments[1], constraint.firsts[1])
    if isinstance(constraint, Cumulative):
        return Overload(arguments[0], arguments[1], arguments[2], arguments[3])
    if isinstance(constraint, NoOverlap):
        return Overlaps(arguments[0], arguments[1])
    assert isinstance(constraint, Opaque)
    return ByDefinition(constraint, arguments)
