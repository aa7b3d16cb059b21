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
class LeastRegret(Brancher):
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
            regret = self._regret(domains, option)
            if regret < least:
                least, ties = regret, 0
            if regret == least:
                ties += 1
                if self.chance.below(ties) == 0:
                    best = choices.literals.at(option)
        return best

    def _regret(self, domains: Domains, option: i64) -> i64:
        choices = self.choices
        regret = choices.own_costs.at(option)
        for link in range(choices.first_link.at(option), choices.first_link.at(option + 1)):
            number = choices.linked_constraints.at(link)
            propagator = choices.propagators[number]
            propagator.catch_up(domains)
            weight = max(choices.weights.at(number), 1)
            regret += weight * min(propagator.regret(choices.linked_edges.at(link)), 1 << 30)
        return regret


@final
class ActiveByRegret(Brancher):
    """Activity picks the variable, and regret its value."""

    def __init__(self, problem: Problem, least_regret: LeastRegret, fallback: MostActive) -> None:
        self.least_regret: Final = least_regret
        self.fallback: Final = fallback
        choices = least_regret.choices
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
        best = self.least_regret.best_option(domains, self.owners[index])
        return atom if best == TRUE else best
