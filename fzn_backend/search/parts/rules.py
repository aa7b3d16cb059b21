"""The engine's clauses and sums, restated on the options of the soft constraints' variables."""

from typing import Final, final

from fzn_backend.engine.atoms import TRUE, opposite, view_of
from fzn_backend.propagators.at_most_one import AtMostOne
from fzn_backend.propagators.cardinality.soft_gcc import SoftGcc
from fzn_backend.propagators.linear import Linear
from fzn_backend.propagators.pair_sum import PairSum
from fzn_backend.search.problem import Problem
from fzn_backend.search.soft.choices import Choices


@final
class Sum:
    """The amounts of the chosen options add up to at most `limit`."""

    def __init__(self, amounts: dict[int, list[int]], limit: int) -> None:
        self.amounts: Final = amounts  # by slot, and then by option
        self.limit: Final = limit


@final
class Rules:
    """A *slot* is a variable of `Choices` or, after those, a Boolean that no single one decides.

    A clause lists for each slot, as bits, the options that satisfy it. What cannot be put in
    these terms is left out, so the engine must check whatever is planned with them.
    """

    def __init__(self, problem: Problem, choices: Choices) -> None:
        self.domains: Final = problem.engine.domains
        self.sizes: Final[list[int]] = []  # how many options each slot has
        self.clauses: Final[list[dict[int, int]]] = []
        self.sums: Final[list[Sum]] = []
        self._functions: Final[
            dict[int, tuple[int, list[int]]]
        ] = {}  # view -> slot, value by option
        self._satisfying: Final[dict[int, tuple[int, int]]] = {}  # atom -> slot, options
        self._find_functions(problem, choices)
        for clause in problem.engine.clauses.of_the_model():
            self._add_clause(clause)
        self._add_sums(problem)

    def _find_functions(self, problem: Problem, choices: Choices) -> None:
        for slot in range(choices.views.size):
            options = range(choices.first_option.at(slot), choices.first_option.at(slot + 1))
            self.sizes.append(len(options))
            self._define(
                choices.views.at(slot), slot, [choices.values.at(each) for each in options]
            )
        for view, (x, table) in problem.lookups.items():
            if x in self._functions:
                slot, values = self._functions[x]
                self._define(view, slot, [table.get(value, 0) for value in values])
        for literal, (x, taken) in problem.values.meanings.items():
            if x in self._functions:
                slot, values = self._functions[x]
                self._define(literal, slot, [int(value == taken) for value in values])

    def _define(self, view: int, slot: int, values: list[int]) -> None:
        self.domains.clock.spend(40)
        if view not in self._functions:
            self._functions[view] = slot, values
            self._functions[opposite(view)] = slot, [1 - value for value in values]

    def _is_known(self, view: int) -> bool:
        """A Boolean that is new gets a slot."""
        low, high = int(self.domains.min(view)), int(self.domains.max(view))
        if view not in self._functions and high - low == 1:
            self._define(view, len(self.sizes), [low, high])
            self.sizes.append(2)
        return view in self._functions

    def _add_clause(self, atoms: list[int]) -> None:
        self.domains.clock.spend(40)
        clause: dict[int, int] = {}
        for atom in atoms:
            if self.domains.is_false(atom):
                continue
            if self.domains.is_true(atom) or not self._is_known(view_of(atom)):
                return
            if atom not in self._satisfying:
                slot, values = self._functions[view_of(atom)]
                threshold = int(self.domains.threshold(atom))
                bits = sum(1 << option for option, value in enumerate(values) if value > threshold)
                self._satisfying[atom] = slot, bits
            slot, bits = self._satisfying[atom]
            clause[slot] = clause.get(slot, 0) | bits
        if all(bits + 1 != 1 << self.sizes[slot] for slot, bits in clause.items()):
            self.clauses.append(clause)

    def _add_sums(self, problem: Problem) -> None:
        totals = {view >> 1 for view in [problem.objective, *problem.partial_sums]}
        totals.update([soft.propagator.z >> 1 for soft in problem.soft_constraints])
        for each in problem.engine.queue.propagators:
            if isinstance(each, Linear) and each.condition == TRUE:
                if totals.isdisjoint([view >> 1 for view in each.views]):
                    self._add_sum(list(each.weights), list(each.views), each.limit)
            elif isinstance(each, PairSum) and each.condition == TRUE:
                self._add_sum([1, 1], [each.x, each.y], each.limit)
            elif isinstance(each, AtMostOne):
                self._add_sum([1 for _ in each.literals], list(each.literals), 1)
            elif type(each) is SoftGcc and self.domains.max(each.z) == 0:
                self._add_hard_quotas(each)

    def _add_hard_quotas(self, gcc: SoftGcc) -> None:
        graph = gcc.graph
        for side in gcc.sides:
            assignment = side.matching.assignment
            for value in range(graph.value_count):
                edges = graph.incoming[
                    graph.first_incoming[value] : graph.first_incoming[value + 1]
                ]
                takers: list[int] = [gcc.literals[edge] for edge in edges]
                if assignment.excess_costs[value]:
                    self._add_sum([1 for _ in takers], takers, assignment.ubounds[value])
                if assignment.shortage_costs[value]:
                    self._add_sum([-1 for _ in takers], takers, -assignment.lbounds[value])

    def _add_sum(self, weights: list[int], views: list[int], limit: int) -> None:
        """A term of any other variable counts at its least. Each slot's least amount becomes 0."""
        amounts: dict[int, list[int]] = {}
        for weight, view in zip(weights, views, strict=True):
            if self._is_known(view):
                slot, values = self._functions[view]
                before = amounts.get(slot) or [0 for _ in values]
                amounts[slot] = [
                    old + weight * new for old, new in zip(before, values, strict=True)
                ]
            else:
                limit -= weight * int(self.domains.min(view))
        limit -= sum(min(row) for row in amounts.values())
        for slot, row in amounts.items():
            amounts[slot] = [amount - min(row) for amount in row]
        if sum(max(row) for row in amounts.values()) > limit and amounts:
            self.sums.append(Sum(amounts, limit))
        self.domains.clock.spend(100 * len(views))


@final
class Part:
    """Slots that rules connect, in the order in which to fill them, and those rules."""

    def __init__(self) -> None:
        self.slots: Final[list[int]] = []
        self.clauses: Final[list[dict[int, int]]] = []
        self.sums: Final[list[Sum]] = []


def split_into_parts(rules: Rules, variable_count: int) -> list[Part]:
    """A Boolean's slot follows the last variable that it shares a clause with."""
    leaders = list(range(len(rules.sizes)))

    def leader_of(slot: int) -> int:
        while leaders[slot] != slot:
            leaders[slot] = leaders[leaders[slot]]
            slot = leaders[slot]
        return slot

    places = [slot if slot < variable_count else -1 for slot in leaders]
    for scope in [list(clause) for clause in rules.clauses] + [
        list(each.amounts) for each in rules.sums
    ]:
        first = leader_of(min(scope))
        for slot in scope:
            leaders[leader_of(slot)] = first
    for clause in rules.clauses:
        last = max([-1, *[slot for slot in clause if slot < variable_count]])
        for slot in clause:
            if slot >= variable_count:
                places[slot] = max(places[slot], last)
    parts = {leader_of(slot): Part() for slot in range(variable_count)}
    unused = Part()
    for _, slot in sorted([(place, slot) for slot, place in enumerate(places)]):
        parts.get(leader_of(slot), unused).slots.append(slot)
    for clause in rules.clauses:
        parts.get(leader_of(min(clause)), unused).clauses.append(clause)
    for each in rules.sums:
        parts.get(leader_of(min(each.amounts)), unused).sums.append(each)
    return list(parts.values())
