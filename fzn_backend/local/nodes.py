"""The nodes of the evaluation graph: what a model needs evaluated, and in which order."""

from typing import Final, final

from fzn_backend.errors import UnsuitableError
from fzn_backend.local.curves import is_worth_a_table
from fzn_backend.model.constraints import AllDifferent, Constraint, Global, Rule
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Expression, Operation, Sum, Term, Variable
from fzn_backend.support.ranges import Ranges

LARGEST: Final = 2**48  # of any value, so that sums of very many still fit in a word
_LARGEST_COST: Final = 2**61
_LONGEST_RULE_TABLE: Final = 1024  # it is rewritten whenever the rule's weight changes


@final
class Node:
    """A variable, or the violation of a constraint that has an invariant of its own."""

    def __init__(self, subject: Variable | Constraint) -> None:
        self.subject: Final = subject
        self.terms: Final = (
            subject.terms if isinstance(subject, Sum) else terms_in(operands_of(subject))
        )
        self.low = subject.domain.low if isinstance(subject, Variable) else 0
        self.high = subject.domain.high if isinstance(subject, Variable) else LARGEST
        self.cost: Function | None = None
        self.allowed: Ranges | None = None if isinstance(subject, Variable) else [(0, 0)]
        self.number = -1
        self.level = 0  # above those of its inputs
        self.is_early = False  # it is evaluated before the costs, so that a move can fail fast
        self.has_table = False  # of what each of its values costs
        self.readers = 0
        self.is_read_by_leaf = False

    def is_leaf(self) -> bool:
        return self.has_table and not self.readers and isinstance(self.subject, Sum)

    def is_relay(self) -> bool:
        is_plain = isinstance(self.subject, Sum) and self.cost is None and self.allowed is None
        is_small = self.high - self.low < _LONGEST_RULE_TABLE and abs(self.low) < 2**30
        return is_plain and is_small and self.readers == 1 and self.is_read_by_leaf


@final
class Tally:
    """An all_different as a counter for each value. The counters are numbered like nodes."""

    def __init__(self, operands: list[Expression]) -> None:
        self.operands: Final = operands
        self.low: Final = min([operand.low() for operand in operands])
        self.width: Final = max([operand.high() for operand in operands]) - self.low + 1
        self.first_counter = -1


@final
class Nodes:
    """All nodes, numbered in this order: choices, inner nodes, leaves, and the tallies' counters.

    A *leaf* is a sum that nothing reads, with few enough values for a table of their costs. The
    last of the inner nodes are *relays*: sums that serve only one leaf, as its term.
    """

    def __init__(self, model: Model, constraints: list[Constraint]) -> None:
        self.of_variable: Final = [Node(x) for x in model.variables]
        self.tallies: Final[list[Tally]] = []
        for variable, function in model.objective.terms:
            self.of_variable[variable.index].cost = function
        checks = self._add_constraints(constraints)
        self.choices: Final = model.choices
        self.choice_count: Final = len(model.choices)
        defined = self._in_use(self.of_variable[self.choice_count :] + checks)
        self._find_stages(defined)
        self.all: Final = self.of_variable[: self.choice_count]
        _choose_tables(self.all + defined)
        leaves = [node for node in defined if node.is_leaf()]
        for leaf in leaves:
            for source in self.inputs_of(leaf.terms):
                source.is_read_by_leaf = True
        self.all.extend([node for node in defined if not (node.is_leaf() or node.is_relay())])
        self.first_relay: Final = len(self.all)
        self.all.extend([node for node in defined if node.is_relay()])
        self.first_leaf: Final = len(self.all)
        self.all.extend(leaves)
        for number, node in enumerate(self.all):
            node.number = number
        self._check_sizes(model.objective)
        self.count = len(self.all)
        for tally in self.tallies:
            tally.first_counter = self.count
            self.count += tally.width

    def inputs_of(self, terms: list[Term]) -> list[Node]:
        return [self.of_variable[variable.index] for variable, _ in terms]

    def _check_sizes(self, objective: Expression) -> None:
        ends = [end for node in self.all for end in (node.low, node.high)]
        ends += [tally.low for tally in self.tallies]
        for node in self.all:
            for operand in operands_of(node.subject):
                ends += [operand.low(), operand.high()]
        is_too_dear = max(-objective.low(), objective.high()) > _LARGEST_COST
        if is_too_dear or any(abs(end) > LARGEST for end in ends):
            raise UnsuitableError("the model's numbers are too large")

    def _add_constraints(self, constraints: list[Constraint]) -> list[Node]:
        checks: list[Node] = []
        counters = 0
        for constraint in constraints:
            if isinstance(constraint, Rule):
                self.of_variable[constraint.variable.index].allowed = constraint.allowed
                continue
            if isinstance(constraint, AllDifferent):
                if len(constraint.members) < 2:
                    continue
                tally = Tally(constraint.members)
                if is_worth_a_table(tally.width, 16 * len(tally.operands), counters):
                    self.tallies.append(tally)
                    counters += tally.width
                    continue
            checks.append(Node(constraint))
        return checks

    def _in_use(self, defined: list[Node]) -> list[Node]:
        for tally in self.tallies:
            for source in self.inputs_of(terms_in(tally.operands)):
                source.readers += 1
        used: list[Node] = []
        for node in reversed(defined):
            if node.readers or node.cost is not None or node.allowed is not None:
                used.append(node)
                for source in self.inputs_of(node.terms):
                    source.readers += 1
        return used[::-1]

    def _find_stages(self, defined: list[Node]) -> None:
        """Set the levels. Mark constraints and their inputs as early, unless they read a cost."""
        late: set[Node] = set()
        for node in defined:
            for source in self.inputs_of(node.terms):
                node.level = max(node.level, source.level + 1)
                if source.level and (source.cost is not None or source in late):
                    late.add(node)
            node.is_early = node.allowed is not None and node not in late
        for tally in self.tallies:
            for source in self.inputs_of(terms_in(tally.operands)):
                source.is_early = source not in late
        for node in reversed(defined):
            if node.is_early and node.level > 1:
                for source in self.inputs_of(node.terms):
                    source.is_early = True


def _choose_tables(nodes: list[Node]) -> None:
    """Nodes with the same cost and no rule share one table."""
    shared: set[Function] = set()
    cells = 0
    for node in nodes:
        length, cost = node.high - node.low + 1, node.cost
        if node.allowed is None and (cost is None or cost in shared):
            node.has_table = cost is not None
        elif node.allowed is None or length <= _LONGEST_RULE_TABLE:
            size = len(node.terms) + (len(cost.pieces) if cost else 0)
            node.has_table = is_worth_a_table(length, size, cells)
            cells += length * node.has_table
            if node.has_table and cost is not None and node.allowed is None:
                shared.add(cost)


def is_maximum(subject: Variable | Constraint) -> bool:
    return isinstance(subject, Operation) and subject.operator == "max"


def terms_in(expressions: list[Expression]) -> list[Term]:
    return [term for expression in expressions for term in expression.terms]


def operands_of(subject: Variable | Constraint) -> list[Expression]:
    if isinstance(subject, Global):
        return subject.operands()
    return subject.operands if isinstance(subject, Operation) else []
