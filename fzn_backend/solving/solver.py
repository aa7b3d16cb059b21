"""Which search a problem and the user's options call for."""

from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING, Final, Protocol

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

if TYPE_CHECKING:
    from fzn_backend.solving.presolving import Presolved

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
        if loaded.problem.is_optimisation and options.learning:
            from fzn_backend.solving.costs import list_costs

            list_costs(loaded)
        self.options = options
        self.listener = listener
        self.tree = Tree(self.problem.engine, options.learning)
        self.publish: Callable[[], None] = lambda: listener.announce(listener.solution_text())
        self.progress = Progress(self.problem, self._on_solution)
        self.presolved: Presolved | None = None
        self.split = Split()
        self.root_bound: int | None = None
        self.deadline = inf  # only for several processes, as one must not depend on the time
        self.records: dict[str, Record] = {}  # by strategy
        self.worker_counters: dict[int, dict[str, int]] = {}
        self.worker_audit_seconds: dict[int, float] = {}
        self.worker_records: dict[int, dict[str, tuple[int, int, int]]] = {}

    def _on_solution(self) -> None:
        self.publish()
        self.audit_solution(self.progress)

    def audit_solution(self, progress: Progress) -> None:
        if self.presolved is not None:
            self.presolved.auditor.note_solution(progress)

    def audit_proof(self) -> None:
        """To be called once the search is complete, before that is claimed."""
        if self.presolved is not None:
            self.presolved.auditor.check_proof(self.progress)

    def audit_seconds(self) -> float:
        """Of the process that has spent most on it. A worker's include those before the fork."""
        own = 0.0 if self.presolved is None else self.presolved.auditor.seconds
        return max([own, *self.worker_audit_seconds.values()])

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
                self.presolve()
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

    def presolve(self) -> None:
        from fzn_backend.solving.presolving import presolve_and_post

        tree, progress, log = self.tree, self.progress, self.listener.log
        if not tree.to_root():
            progress.close()
            return
        self.presolved = presolve_and_post(self.loaded, tree, progress, self.options.seed, log)
        if self.presolved is None:
            return
        bridge = self.presolved.bridge
        if self.options.verbose:
            from fzn_backend.presolve.summary import summarise

            for line in summarise(bridge.model, self.loaded.flat):
                log(f"model: {line}")
        if self.is_free() and progress.has_solution():
            from fzn_backend.solving.proposals import Proposals

            Proposals(bridge, tree, progress, phases_for(self.problem)).extend_best()
        elif not tree.to_root():
            progress.close()

    def _has_new_soft_constraints(self) -> bool:
        """A few of them may settle the problem at once, before any relaxation is set up."""
        presolved = self.presolved
        return presolved is not None and 0 < len(presolved.bridge.model.quota_groups) <= _FEW_GROUPS

    def free_search(self, worker: int, progress: Progress | None = None) -> Scheduler:
        schedule = self._schedule(worker, progress or self.progress)
        schedule.deadline, schedule.split = self.deadline, self.split
        schedule.add_all()
        return self._scheduler(schedule)

    def _schedule(self, worker: int, progress: Progress) -> Schedule:
        self.tree.to_root()
        return Schedule(
            self.problem, self.presolved, self.tree, progress, worker, self.listener.log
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
        if self.problem.is_optimisation or self.presolved is None or not self.tree.failures:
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
            self.audit_solution(found)

        found = Progress(self.problem, hold_back)
        annotated, active = self._brancher(self.problem.annotated), self._brancher([])
        scouting = Scouting(self.tree, self.progress, annotated, active, self.problem.restarts)
        scouting.run(self.free_search(ALONE, found))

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
