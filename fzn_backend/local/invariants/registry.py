"""Which invariant evaluates a node."""

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.errors import UnsuitableError
from fzn_backend.local.curves import Curves
from fzn_backend.local.invariants.invariant import Invariant, Operands
from fzn_backend.local.invariants.lookups import Refusals, TableDistance
from fzn_backend.local.invariants.operations import Arithmetic, Element, Maximum
from fzn_backend.local.invariants.permutations import Mismatches, Repeats, Subtours
from fzn_backend.local.invariants.scheduling import Overlaps, Overload
from fzn_backend.local.nodes import Node, Nodes, operands_of
from fzn_backend.model.constraints import Automaton, Global
from fzn_backend.model.variables import Expression, Operation


def invariant_for(node: Node, nodes: Nodes, curves: Curves, values: vec[i64]) -> Invariant:
    subject = node.subject
    if isinstance(subject, Global):
        return _of_global(subject, nodes, curves, values)
    operands = Operands(operands_of(subject), nodes, curves, values)
    if isinstance(subject, Automaton):
        return Refusals(subject, operands)
    if not isinstance(subject, Operation):
        return Repeats(operands)
    if subject.operator == "max":
        return Maximum(operands)
    return Element(operands) if subject.operator == "element" else Arithmetic(subject, operands)


def _of_global(constraint: Global, nodes: Nodes, curves: Curves, values: vec[i64]) -> Invariant:
    name, arguments = constraint.name, constraint.arguments
    first = Operands(arguments[0], nodes, curves, values)
    if name == "fzn_backend_table":
        return TableDistance(first, [cell.constant for cell in arguments[1]])
    if name in ("fzn_backend_circuit", "fzn_backend_subcircuit"):
        return Subtours(first, arguments[1][0].constant, name == "fzn_backend_subcircuit")
    if name == "fzn_disjunctive":
        one = Expression(1, [])
        name, arguments = "fzn_cumulative", [*arguments, [one] * len(arguments[0]), [one]]
    rest = [Operands(argument, nodes, curves, values) for argument in arguments[1:]]
    if name == "fzn_backend_inverse":
        return Mismatches(first, rest[0].at(0), rest[1], rest[2].at(0))
    if name == "fzn_cumulative":
        return Overload(first, rest[0], rest[1], rest[2])
    if name == "fzn_disjunctive_strict":
        return Overlaps(first, rest[0])
    raise UnsuitableError(f"it cannot evaluate {name}")
