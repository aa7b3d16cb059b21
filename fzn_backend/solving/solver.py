"""Which search a problem and the user's options call for."""

from math import inf
from typing import Final, Protocol

from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.search.branch_and_bound import branch_and_bound
from fzn_backend.search.branching.branchers import (
    Brancher,
    InOrder,
    MostActive,
    Remaining,
    Sequence,
)
from fzn_backend.search.enumeration import Enumeration
from fzn_backend.search.free.scheduler import Record, Scheduler
from fzn_backend.search.free.split import Split
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import Tree
from fzn_backend.solving.options import Options
from fzn_backend.solving.schedule import ALONE, Schedule, phases_for

# Presolve waits until the search has done about as much work as presolve would cost.
_LEAST_WARM_UP: Final = 2_000_000
_WARM_UP_PER_CONSTRAINT: Final = 1_000
_WARM_UP_PER_COUNTED_VARIABLE: Final = 2_000
_MOST_WARM_UP_WITH_QUOTAS: Final = 40_000_000
_FEW_GROUPS: Final = 3
_PATIENCE_WITHOUT_QUOTAS: Final = 4  # where it seldom pays, it waits that many times as long


class Listener(Protocol):
    def solution_text(self) -> str:
        """Of the solution that the engine is at."""

    def announce(self, text: str) -> None: ...

    def log(self, message: str) -> None: ...


class Solver:
    """`prepare`, then `search`, which returns when complete. To stop it, a callback raises."""

    def __init__(self, loaded: LoadedModel, options: Options, listener: Listener) -> None:
        self.loaded = loaded
        self.problem = loaded.problem
        self.options = options
        self.listener = listener
        self.tree = Tree(self.problem.engine, options.learning)
        self.progress = Progress(self.problem, lambda: listener.announce(listener.solution_text()))
        self.split = Split()
        self.root_bound: int | None = None
        self.deadline = inf  # only for several processes, as one must not depend on the time
        self.records: dict[str, Record] = {}  # by strategy
        self.worker_counters: dict[int, dict[str, int]] = {}
        self.worker_records: dict[int, dict[str, tuple[int, int, int]]] = {}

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

    def achievements(self) -> dict[str, tuple[int, int, int]]:
        """Each strategy's work, better solutions and better bounds, over all processes."""
        totals = {name: (r.work, r.solutions, r.bounds) for name, r in self.records.items()}
        for records in self.worker_records.values():
            for name, (work, solutions, bounds) in records.items():
                before = totals.get(name, (0, 0, 0))
                totals[name] = (before[0] + work, before[1] + solutions, before[2] + bounds)
        return totals

    def forget_counts(self) -> None:
        """For a worker, whose parent has counted all that came before the fork."""
        tree = self.tree
        tree.nodes = tree.failures = tree.restarts = tree.engine.propagations = 0
        self.records.clear()

    def enumerates(self) -> bool:
        wants_several = self.options.all_solutions or (self.options.solution_limit or 1) > 1
        return wants_several and not self.problem.is_optimisation

    def is_free(self) -> bool:
        problem = self.problem
        asks_for_lns = problem.is_optimisation and bool(problem.relaxable)
        return self.options.learning and (
            self.options.free or asks_for_lns or not problem.annotated or self.is_parallel()
        )

    def is_parallel(self) -> bool:
        return self.options.processes > 1 and self.options.learning and not self.enumerates()

    def prepare(self) -> bool:
        """Propagate, search a little, and presolve. False if that completes the search."""
        problem, engine = self.problem, self.problem.engine
        engine.clauses.spread_watches()
        if not engine.propagate():
            self.tree.failures += 1
            return False
        self.root_bound = engine.domains.min(problem.objective)
        self.progress.raise_bound(self.root_bound)
        if self.options.presolve and not self.enumerates():
            self._warm_up()
            if not self.progress.is_closed():
                self._presolve()
            if not self.progress.is_closed() and self._has_new_soft_constraints():
                self._warm_up()
        return not self.progress.is_closed()

    def _warm_up(self) -> None:
        problem, tree, clock = self.problem, self.tree, self.tree.domains.clock
        work = _LEAST_WARM_UP + _WARM_UP_PER_CONSTRAINT * len(self.loaded.flat.constraints)
        counted = sum(len(soft.views) for soft in problem.soft_constraints)
        work += _WARM_UP_PER_COUNTED_VARIABLE * counted
        if counted:
            work = min(work, _MOST_WARM_UP_WITH_QUOTAS)
        if not (problem.is_optimisation and self.is_free()):
            work *= _PATIENCE_WITHOUT_QUOTAS
        if self.is_free():
            schedule = self._schedule(ALONE, self.progress)
            schedule.add_dives()
            scheduler = self._scheduler(schedule)
            for part in 2, 8, 8:  # or one strategy might use it all
                scheduler.run(work // part)
        elif not self._needs_scouts():
            tree.work_limit = clock.work + work
            branch_and_bound(
                tree, self.progress, self._brancher(problem.annotated), self._restarts()
            )
        tree.work_limit = INFINITE_INT

    def _presolve(self) -> None:
        if not self.tree.to_root():
            self.progress.close()
            return
        views = self.tree.domains.view_count()
        bridge = self.loaded.presolve()
        if self.options.verbose:
            self._log_summary()
        if bridge is None:
            return
        if bridge.model.is_infeasible or not self.tree.to_root():
            self.progress.close()
            return
        if (
            self.is_free()
            and self.progress.has_solution()
            and self.tree.domains.view_count() > views
        ):
            from fzn_backend.solving.proposals import Proposals

            Proposals(bridge, self.tree, self.progress, phases_for(self.problem)).extend_best()

    def _has_new_soft_constraints(self) -> bool:
        """A few of them may settle the problem at once, before any relaxation is set up."""
        bridge = self.loaded.bridge
        return bridge is not None and 0 < len(bridge.model.quota_groups) <= _FEW_GROUPS

    def _log_summary(self) -> None:
        from fzn_backend.presolve.summary import summarise

        bridge, lines = self.loaded.bridge, ["nothing is recognised: the numbers are too large"]
        for line in lines if bridge is None else summarise(bridge.model, self.loaded.flat):
            self.listener.log(f"model: {line}")

    def free_search(self, worker: int, progress: Progress | None = None) -> Scheduler:
        schedule = self._schedule(worker, progress or self.progress)
        schedule.deadline, schedule.split = self.deadline, self.split
        schedule.add_all()
        return self._scheduler(schedule)

    def _schedule(self, worker: int, progress: Progress) -> Schedule:
        self.tree.to_root()
        return Schedule(
            self.problem, self.loaded.bridge, self.tree, progress, worker, self.listener.log
        )

    def _scheduler(self, schedule: Schedule) -> Scheduler:
        return Scheduler(self.tree, schedule.progress, schedule.strategies, self.records)

    def search(self) -> None:
        problem, tree, progress = self.problem, self.tree, self.progress
        if self.enumerates():
            brancher = self._brancher([] if self.is_free() else problem.annotated)
            Enumeration(problem, tree).run(brancher, self._restarts(), progress.on_solution)
        elif self.is_free():
            self.free_search(ALONE).run()
        elif self._needs_scouts():
            self._search_with_scouts()
        elif not self._is_refuted():
            branch_and_bound(tree, progress, self._brancher(problem.annotated), self._restarts())

    def _is_refuted(self) -> bool:
        """A relaxation may show at once what an annotation would take for ever to."""
        if self.problem.is_optimisation or self.loaded.bridge is None or not self.tree.failures:
            return False
        schedule = self._schedule(ALONE, Progress(self.problem, lambda: None))
        schedule.add_relaxations()
        self._scheduler(schedule).run(self.tree.domains.clock.work)
        self.tree.to_root()
        self.tree.work_limit = INFINITE_INT
        if schedule.progress.is_closed() and not schedule.progress.has_solution():
            self.progress.close()
        return self.progress.is_closed()

    def _needs_scouts(self) -> bool:
        problem = self.problem
        minimises_violation = problem.is_optimisation and bool(problem.soft_constraints)
        return self.options.learning and minimises_violation

    def _search_with_scouts(self) -> None:
        from fzn_backend.solving.scouting import Scouting

        def hold_back() -> None:
            text = self.listener.solution_text()
            scouting.hold_back(lambda: self.listener.announce(text))

        annotated, active = self._brancher(self.problem.annotated), self._brancher([])
        scouting = Scouting(self.tree, self.progress, annotated, active)
        scouting.run(self.free_search(ALONE, Progress(self.problem, hold_back)))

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
