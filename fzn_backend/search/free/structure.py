"""The graph of variables and hard constraints, from which neighbourhoods are read."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from fzn_backend.engine.vectors import IndexSet, filled, packed
from fzn_backend.search.problem import Problem


@final
class Structure:
    """The first nodes are the engine's variables, and the rest are constraints."""

    def __init__(self, problem: Problem) -> None:
        domains = problem.engine.domains
        self.clock: Final = domains.clock
        scopes = problem.hard_scopes()
        variable_count = domains.view_count() >> 1
        self.links = vec[vec[i64]]([vec[i64]() for _ in range(variable_count)])
        # The sums that make up the objective connect everything, and so say nothing.
        sums = {view >> 1 for view in [problem.objective, *problem.partial_sums]}
        for scope in scopes:
            self.clock.spend(10 * len(scope))
            variables = [view >> 1 for view in scope if not domains.is_fixed(view)]
            if len(variables) > 1 and sums.isdisjoint(variables):
                for variable in variables:
                    self.links[variable] = append(self.links[variable], len(self.links))
                self.links = append(self.links, packed(variables))
        self.decision_nodes: Final = packed([view >> 1 for view in problem.decisions])
        self.positions = filled(len(self.links), -1)
        for position, view in enumerate(problem.decisions):
            self.positions[view >> 1] = position

    def parts(self) -> list[list[int]]:
        """The positions of the decisions, grouped by what is connected."""
        seen = IndexSet(len(self.links))
        parts: list[list[int]] = []
        for start in self.decision_nodes:
            index = seen.size
            seen.add(start)
            part: list[int] = []
            while index < seen.size:
                node = seen.at(index)
                index += 1
                if self.positions[node] >= 0:
                    part.append(self.positions[node])
                for other in self.links[node]:
                    seen.add(other)
                self.clock.spend(len(self.links[node]))
            if part:
                parts.append(sorted(part))
        return parts
