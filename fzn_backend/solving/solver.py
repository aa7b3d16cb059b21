"""Which search a problem and the user's options call for."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.engine.atoms import INFINITE_INT
from fzn_backend.search.branch_and_bound import branch_and_bound
from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.search.enumeration import Enumeration
from fzn_backend.search.progress import Progress
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import Tree
from fzn_backend.solving import shares
from fzn_backend.solving.branching import as_annotated
from fzn_backend.solving.context import Context
from fzn_backend.solving.options import Options
from fzn_backend.solving.roles import Role
from fzn_backend.solving.scheduler import Scheduler
from fzn_backend.solving.statistics import Achievements, Statistics
from fzn_backend.solving.stopping import Stop
from fzn_backend.solving.strategies import minimises_violation, select
from fzn_backend.solving.warm_start import Repair

if TYPE_CHECKING:
    from fzn_backend.solving.presolving import Presolved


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
        self.root_bound: int | None = None
        self.achievements: dict[str, Achievements] = {}  # by strategy
        self.start: Callable[[], None] = self._start_warm  # may give the search a first incumbent
        self._scheduler: Scheduler | None = None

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

    def statistics(self) -> Statistics:
        tree, presolved = self.tree, self.presolved
        counters = {
            "nodes": tree.nodes,
            "failures": tree.failures,
            "restarts": tree.restarts,
            "propagations": tree.engine.propagations,
            "peakDepth": tree.peak_depth,
        }
        return Statistics(
            counters, self.achievements, presolved.auditor.seconds if presolved else 0
        )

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
        self.start()
        if self.options.presolve and not self.enumerates() and not self.progress.is_closed():
            self._warm_up()
            if not self.progress.is_closed():
                self.presolve()
        return not self.progress.is_closed()

    def _start_warm(self) -> None:
        problem = self.problem
        if problem.warm_starts and self.options.learning and not self.enumerates():
            annotated = [] if self.is_free() else problem.annotated
            Repair(problem, self.tree, annotated).run(self.progress)

    def _warm_up(self) -> None:
        problem, tree, (least, most) = self.problem, self.tree, shares.WARM_UP_LIMITS
        # Presolve makes a constraint of each value that a soft constraint counts a variable for.
        size = len(self.loaded.flat.constraints)
        size += sum(soft.propagator.graph.edge_count for soft in problem.soft_constraints)
        work = min(least + shares.WARM_UP_PER_CONSTRAINT * size, most)
        if not (problem.is_optimisation and self.is_free()):
            work *= shares.LONGER_WARM_UP
        if self.is_free():
            self.scheduler(self.context(Role.WARM_UP)).run(work)
        elif not self._needs_scouts():
            tree.work_limit = tree.domains.clock.work + work
            self._follow_annotation()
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
        if self.options.verbose:
            from fzn_backend.presolve.summary import summarise

            for line in summarise(self.presolved.bridge.model, self.loaded.flat):
                log(f"model: {line}")
        if (self.is_free() or self._needs_scouts()) and progress.has_solution():
            self.context(Role.ALONE).proposals.extend_best()
        elif not tree.to_root():
            progress.close()

    def context(self, role: Role) -> Context:
        problem, log = self.problem, self.listener.log
        return Context(problem, self.tree, self.progress, self.presolved, role, log)

    def scheduler(self, context: Context) -> Scheduler:
        scheduler = select(context, self.options.without, self.achievements)
        if context.role in Role.ANY_SEARCH:
            context.log(f"strategies: {', '.join(each.name for each in scheduler.accounts)}")
        return scheduler

    def search(self, is_over: Callable[[], bool] | None = None) -> None:
        """Free search pauses between two turns if `is_over`, and a later call resumes it."""
        if self.enumerates():
            brancher = self._brancher([] if self.is_free() else self.problem.annotated)
            enumeration = Enumeration(self.problem, self.tree)
            enumeration.run(brancher, self._restarts(), self.progress.on_solution)
        elif self.is_free():
            self._search_freely(is_over)
        elif self._needs_scouts():
            self._search_with_scouts()
        elif not self._is_refuted():
            self._follow_annotation()

    def _search_freely(self, is_over: Callable[[], bool] | None) -> None:
        scheduler = self._scheduler = self._scheduler or self.scheduler(self.context(Role.ALONE))
        if not scheduler.run(is_over=is_over):
            raise Stop  # `--without` has left no strategy that could go on

    def _follow_annotation(self) -> None:
        brancher = self._brancher(self.problem.annotated)
        branch_and_bound(self.tree, self.progress, brancher, self._restarts())

    def _is_refuted(self) -> bool:
        """A relaxation may show at once what an annotation would take for ever to."""
        if self.problem.is_optimisation or self.presolved is None or not self.tree.failures:
            return False
        context = self.context(Role.REFUTER)
        found = context.progress = Progress(self.problem, lambda: None)  # its solutions stay unseen
        self.scheduler(context).run(self.tree.domains.clock.work)
        self.tree.to_root()
        self.tree.work_limit = INFINITE_INT
        if found.is_closed() and not found.has_solution():
            self.progress.close()
        return self.progress.is_closed()

    def _needs_scouts(self) -> bool:
        return self.options.learning and minimises_violation(self.context(Role.ALONE))

    def _search_with_scouts(self) -> None:
        from fzn_backend.solving.scouting import Scouting

        def hold_back() -> None:
            text = self.listener.solution_text()
            scouting.hold_back(lambda: self.listener.announce(text))
            self.audit_solution(scouts.progress)

        scouts = self.context(Role.ALONE)
        scouts.progress = Progress(self.problem, hold_back)
        if self.progress.has_solution():
            scouts.progress.adopt(self.progress.solution)
        annotated, active = self._brancher(self.problem.annotated), self._brancher([])
        scouting = Scouting(self.tree, self.progress, annotated, active, self.problem.restarts)
        scouting.run(self.scheduler(scouts))

    def _brancher(self, annotated: list[Brancher]) -> Brancher:
        return as_annotated(self.problem, annotated, self.options.learning)

    def _restarts(self) -> Restarts:
        if not self.options.learning:
            return Restarts("none")
        return Restarts("luby", 100) if self.is_free() else self.problem.restarts
