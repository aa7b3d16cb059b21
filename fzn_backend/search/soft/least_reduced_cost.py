"""Branching that listens to the matchings."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY, TRUE, Atom, view_of
from fzn_backend.engine.chance import Chance
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.vectors import filled
from fzn_backend.search.branching.branchers import Brancher, MostActive
from fzn_backend.search.problem import Problem
from fzn_backend.search.soft.choices import Choices


@final
class LeastReducedCost(Brancher):
    """Gives each variable in turn the value that raises the least violations least."""

    def __init__(self, domains: Domains, choices: Choices, chance: Chance) -> None:
        self.choices: Final = choices
        self.chance: Final = chance
        self._next_cell: Final = domains.new_cell(0)

    def choose(self, domains: Domains) -> Atom:
        views = self.choices.views
        variable = domains.cell(self._next_cell)
        while variable < views.size and domains.is_fixed(views.at(variable)):
            variable += 1
        domains.set_cell(self._next_cell, variable)
        return i64(TRUE) if variable == views.size else self.best_option(domains, variable)

    def best_option(self, domains: Domains, variable: i64) -> Atom:
        choices = self.choices
        best: Atom = TRUE
        least = INFINITY
        ties: i64 = 0
        for option in range(
            choices.first_option.at(variable), choices.first_option.at(variable + 1)
        ):
            if not domains.is_open(choices.literals.at(option)):
                continue
            reduced_cost = self._reduced_cost(domains, option)
            if reduced_cost < least:
                least, ties = reduced_cost, 0
            if reduced_cost == least:
                ties += 1
                if self.chance.below(ties) == 0:
                    best = choices.literals.at(option)
        return best

    def _reduced_cost(self, domains: Domains, option: i64) -> i64:
        choices = self.choices
        reduced_cost = choices.own_costs.at(option)
        for link in range(choices.first_link.at(option), choices.first_link.at(option + 1)):
            number = choices.linked_constraints.at(link)
            propagator = choices.propagators[number]
            propagator.catch_up(domains)
            weight = min(max(choices.weights.at(number), 1), 1 << 20)
            reduced_cost += weight * min(
                propagator.reduced_cost(choices.linked_edges.at(link)), 1 << 30
            )
        return reduced_cost


@final
class ActiveByReducedCost(Brancher):
    """Activity picks the variable, and the reduced costs its value."""

    def __init__(
        self, problem: Problem, least_reduced_cost: LeastReducedCost, fallback: MostActive
    ) -> None:
        self.least_reduced_cost: Final = least_reduced_cost
        self.fallback: Final = fallback
        choices = least_reduced_cost.choices
        self.owners = filled(problem.engine.domains.view_count() >> 1, -1)
        for variable in range(choices.views.size):
            self.owners[choices.views.at(variable) >> 1] = variable
            first, end = choices.first_option.at(variable), choices.first_option.at(variable + 1)
            for option in range(first, end):
                self.owners[choices.literals.at(option) >> 1] = variable

    def choose(self, domains: Domains) -> Atom:
        atom = self.fallback.choose(domains)
        index = view_of(atom) >> 1
        if atom == TRUE or index >= len(self.owners) or self.owners[index] < 0:
            return atom
        best = self.least_reduced_cost.best_option(domains, self.owners[index])
        return atom if best == TRUE else best
