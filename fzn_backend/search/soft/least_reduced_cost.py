"""Value selection by reduced cost: try the value that adds least to the bound on the cost."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY, TRUE, Atom, view_of
from fzn_backend.engine.domains import Domains
from fzn_backend.model.functions import Function
from fzn_backend.propagators.cardinality.soft_gcc import SoftGcc
from fzn_backend.search.branching.branchers import Brancher, MostActive
from fzn_backend.search.problem import Problem
from fzn_backend.support.vectors import Stack, filled

_MOST_VALUES: Final = 2_000
_LARGEST_COST: Final = 1 << 40  # larger ones count as equal, so that no sum wraps
_LARGEST_WEIGHT: Final = 1 << 20


@final
class LeastReducedCost(Brancher):
    """Gives each variable of the soft constraints in turn the value that costs least.

    Each value is an *option*, with a cost of its own and an edge in each soft constraint on the
    variable. Variable k has the options from first_option[k] until first_option[k + 1].
    """

    def __init__(self, problem: Problem, own_costs: dict[int, Function], unit: int) -> None:
        """`own_costs` are by view. All costs are multiples of `unit`."""
        values = problem.values
        self.random: Final = problem.random
        self.views: Final = Stack()
        self.first_option: Final = Stack()
        self.literals: Final = Stack()
        self._own_costs: Final = Stack()
        self._first_edge: Final = Stack()
        self._edges: Final = Stack()  # pairs of a soft constraint and its edge
        self._weights: Final = Stack()
        self._next_cell: Final = values.domains.new_cell(0)
        softs = problem.soft_constraints
        self._propagators: Final = vec[SoftGcc]([soft.propagator for soft in softs])
        weights = {view: weight for weight, view in problem.costs}
        edges: dict[int, list[tuple[int, dict[int, int], int]]] = {}
        for number, soft in enumerate(softs):
            weight = weights.get(soft.propagator.z, soft.weight) // unit
            self._weights.push(min(max(weight, 1), _LARGEST_WEIGHT))
            for position, view in enumerate(soft.views):
                if values.count(view) <= _MOST_VALUES:
                    by_value, elsewhere = soft.edges_of(position)
                    edges.setdefault(view, []).append((number, by_value, elsewhere))
        for view in [view for view in problem.decisions if view in edges] + list(edges):
            if view in edges:
                self._add_variable(problem, view, edges.pop(view), own_costs.get(view), unit)
        self.first_option.push(self.literals.size)
        self._first_edge.push(self._edges.size)

    def _add_variable(
        self,
        problem: Problem,
        view: int,
        edges: list[tuple[int, dict[int, int], int]],
        costs: Function | None,
        unit: int,
    ) -> None:
        self.views.push(view)
        self.first_option.push(self.literals.size)
        for value in problem.values.possible(view):
            self.literals.push(problem.values.equals(view, value))
            cost = 0 if costs is None else (costs.at(value) - costs.low) // unit
            self._own_costs.push(min(max(cost, 0), _LARGEST_COST))
            self._first_edge.push(self._edges.size)
            for number, by_value, elsewhere in edges:
                self._edges.push(number)
                self._edges.push(by_value.get(value, elsewhere))
        problem.engine.domains.clock.spend(200)

    def choose(self, domains: Domains) -> Atom:
        views = self.views
        variable = domains.cell(self._next_cell)
        while variable < views.size and domains.is_fixed(views.at(variable)):
            variable += 1
        domains.set_cell(self._next_cell, variable)
        return i64(TRUE) if variable == views.size else self.best_option(domains, variable)

    def best_option(self, domains: Domains, variable: i64) -> Atom:
        best: Atom = TRUE
        least = INFINITY
        ties: i64 = 0
        for option in range(self.first_option.at(variable), self.first_option.at(variable + 1)):
            if not domains.is_open(self.literals.at(option)):
                continue
            reduced_cost = self._reduced_cost(domains, option)
            if reduced_cost < least:
                least, ties = reduced_cost, 0
            if reduced_cost == least:
                ties += 1
                if self.random.below(ties) == 0:
                    best = self.literals.at(option)
        return best

    def _reduced_cost(self, domains: Domains, option: i64) -> i64:
        reduced_cost = self._own_costs.at(option)
        for place in range(self._first_edge.at(option), self._first_edge.at(option + 1), 2):
            number = self._edges.at(place)
            propagator = self._propagators[number]
            propagator.catch_up(domains)
            rise = min(propagator.reduced_cost(self._edges.at(place + 1)), 1 << 30)
            reduced_cost = min(reduced_cost + self._weights.at(number) * rise, 1 << 60)
        return reduced_cost


@final
class ActiveByReducedCost(Brancher):
    """VSIDS picks the variable, and the reduced costs pick its value."""

    def __init__(self, domains: Domains, cheapest: LeastReducedCost, fallback: MostActive) -> None:
        self.cheapest: Final = cheapest
        self.fallback: Final = fallback
        self.owners = filled(domains.view_count() >> 1, -1)
        for variable in range(cheapest.views.size):
            self.owners[cheapest.views.at(variable) >> 1] = variable
            first, end = cheapest.first_option.at(variable), cheapest.first_option.at(variable + 1)
            for option in range(first, end):
                self.owners[cheapest.literals.at(option) >> 1] = variable

    def choose(self, domains: Domains) -> Atom:
        atom = self.fallback.choose(domains)
        index = view_of(atom) >> 1
        if atom == TRUE or index >= len(self.owners) or self.owners[index] < 0:
            return atom
        best = self.cheapest.best_option(domains, self.owners[index])
        return atom if best == TRUE else best
