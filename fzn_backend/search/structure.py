"""The graph of variables and hard constraints, from which neighbourhoods are read."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.engine.vectors import filled, packed
from fzn_backend.search.problem import Problem

_WIDEST_LINK: Final = 200  # a wider constraint connects everything, and so says nothing


@final
class Structure:
    """The first nodes are the engine's variables, and the rest are constraints."""

    def __init__(self, problem: Problem) -> None:
        domains = problem.engine.domains
        self.clock: Final = domains.clock
        scopes = problem.hard_scopes()
        variable_count = domains.view_count() >> 1
        self.links = vec[vec[i64]]([vec[i64]() for _ in range(variable_count)])
        for scope in scopes:
            self.clock.spend(10 * len(scope))
            variables = [view >> 1 for view in scope if not domains.is_fixed(view)]
            if 1 < len(variables) <= _WIDEST_LINK:
                for variable in variables:
                    self.links[variable] = append(self.links[variable], len(self.links))
                self.links = append(self.links, packed(variables))
        self.decision_nodes: Final = packed([view >> 1 for view in problem.decisions])
        self.positions = filled(len(self.links), -1)
        for position, view in enumerate(problem.decisions):
            self.positions[view >> 1] = position
