"""Which search a problem and the user's options call for."""

from collections.abc import Callable
from typing import Final, final

from fzn_backend.search.branch_and_bound import branch_and_bound
from fzn_backend.search.branching.branchers import (
    Brancher,
    InOrder,
    MostActive,
    Remaining,
    Sequence,
)
from fzn_backend.search.enumeration import Enumeration
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.refutation import reach_solution
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import Tree
from fzn_backend.solving.options import Options
from fzn_backend.solving.schedule import free_search, phases_for


@final
class Solver:
    """`search` returns once it is complete. To stop it sooner, a callback raises."""

    def __init__(self, problem: Problem, options: Options, on_solution: Callable[[], None]) -> None:
        self.problem: Final = problem
        self.options: Final = options
        self.tree: Final = Tree(problem.engine, options.learning)
        self.progress: Final = Progress(problem, on_solution)
        self.root_bound: int | None = None
        self.worker_counters: Final[dict[int, dict[str, int]]] = {}

    def counters(self) -> dict[str, int]:
        tree, others = self.tree, self.worker_counters.values()
        counters = {
            "nodes": int(tree.nodes),
            "failures": int(tree.failures),
            "restarts": int(tree.restarts),
            "propagations": int(tree.engine.propagations),
        }
        for name in counters:
            counters[name] += sum(other[name] for other in others)
        counters["peakDepth"] = max(
            [int(tree.peak_depth), *[other["peakDepth"] for other in others]]
        )
        return counters

    def propagate_root(self) -> bool:
        engine = self.problem.engine
        engine.clauses.spread_watches()
        if not engine.propagate():
            self.tree.failures += 1
            return False
        self.root_bound = engine.domains.min(self.problem.objective)
        self.progress.raise_bound(self.root_bound)
        return True

    def enumerates(self) -> bool:
        wants_several = self.options.all_solutions or (self.options.solution_limit or 1) > 1
        return wants_several and not self.problem.is_optimisation

    def is_free(self) -> bool:
        problem = self.problem
        asks_for_lns = problem.is_optimisation and bool(problem.relaxable)
        return self.options.learning and (
            self.options.free or asks_for_lns or not problem.annotated
        )

    def is_parallel(self) -> bool:
        return self.options.processes > 1 and self.options.learning and not self.enumerates()

    def search(self) -> None:
        problem, tree, progress = self.problem, self.tree, self.progress
        if self.enumerates():
            brancher = self._brancher([] if self.is_free() else problem.annotated)
            Enumeration(problem, tree).run(brancher, self._restarts(), progress.on_solution)
        elif self.is_free():
            free_search(problem, tree, progress).run()
        else:
            brancher = self._brancher(problem.annotated)
            if self._probes() and not reach_solution(tree, brancher, self._brancher([])):
                progress.close()
            else:
                branch_and_bound(tree, progress, brancher, self._restarts())

    def _probes(self) -> bool:
        problem = self.problem
        minimises_violation = problem.is_optimisation and bool(problem.soft_constraints)
        return self.options.learning and minimises_violation and problem.restarts.kind == "none"

    def _brancher(self, annotated: list[Brancher]) -> Brancher:
        problem = self.problem
        domains, phases = problem.engine.domains, phases_for(problem)
        branchers = problem.warm_starts + annotated
        if self.options.learning:
            branchers.append(MostActive(problem.engine.activity, phases))
        first = (
            [*problem.decisions, problem.objective] if problem.is_optimisation else problem.shown
        )
        preferred = phases if self.options.learning else None
        branchers += [InOrder(domains, first, preferred), Remaining(domains, preferred)]
        return Sequence(branchers)

    def _restarts(self) -> Restarts:
        if not self.options.learning:
            return Restarts("none")
        return Restarts("luby", 100) if self.is_free() else self.problem.restarts
