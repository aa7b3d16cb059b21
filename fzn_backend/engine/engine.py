"""The engine's interface: posting, propagation to a fixpoint, decisions and backjumps."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.activity import Activity
from fzn_backend.engine.analysis import Analysis
from fzn_backend.engine.atoms import DECISION, GIVEN, Atom, View, negate, view_of
from fzn_backend.engine.clauses import PERMANENT, Clauses, clause_reason
from fzn_backend.engine.cycles import refute_cycle
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.outbox import Outbox
from fzn_backend.engine.propagator import NONE_WAITING, Propagator, Queue
from fzn_backend.engine.reasons import Reasons
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import Stack

_RUNS_BETWEEN_CYCLE_CHECKS: Final = 5_000
_RUNS_BEFORE_PROMOTION: Final = 100


@final
class Engine:
    """Owns the domains, the clauses, the propagation queue and conflict analysis.

    Variables, clauses and propagators are added at the root, before or between searches. A search
    then calls `decide` and `propagate`, and after a failure `analysis.learn` and `backjump`.
    """

    def __init__(self, clock: Clock) -> None:
        self.domains: Final = Domains(clock)
        self.clauses: Final = Clauses(self.domains)
        self.queue: Final = Queue(self.domains)
        self.reasons: Final = Reasons(self.domains, self.clauses, self.queue)
        self.activity: Final = Activity(self.domains)
        self.analysis: Final = Analysis(self.reasons, self.activity)
        self.is_infeasible = False
        self.propagations: i64 = 0
        self.outbox: Final = Outbox()
        self._events_seen: i64 = 0
        self._new_clause: Final = Stack()
        self._places_in_clause: Final = Stack()
        self._make_room_for_variable()

    def new_variable(self, low: i64, high: i64) -> View:
        self._make_room_for_variable()
        self.domains.clock.spend(20)
        if low > high:
            self.is_infeasible = True
            return self.domains.new_variable(0, 0)
        return self.domains.new_variable(low, high)

    def _make_room_for_variable(self) -> None:
        self.activity.add_variable()
        for _ in range(2):
            self.queue.add_view()
            self.clauses.watches.add_view()
            self._places_in_clause.push(0)

    def require(self, atom: Atom) -> None:
        if not self.domains.make_true(atom, GIVEN):
            self.is_infeasible = True

    def add_clause(self, atoms: list[int], glue: i64 = PERMANENT) -> None:
        domains, clause = self.domains, self._new_clause
        clause.clear()
        for atom in atoms:
            if domains.is_true(atom):
                return
            if not domains.is_false(atom):
                self._include(atom)
        self._add_new_clause(glue)

    def _add_new_clause(self, glue: i64) -> None:
        clause = self._new_clause
        self.domains.clock.spend(20 + clause.size)
        if clause.size == 0:
            self.is_infeasible = True
        elif clause.size == 1:
            self.require(clause.at(0))
        else:
            self.clauses.add(clause, glue)

    def _include(self, atom: Atom) -> None:
        """Add an atom to the new clause, keeping only the weakest of each view."""
        clause, view = self._new_clause, view_of(atom)
        place = self._places_in_clause.at(view)
        if place >= clause.size or view_of(clause.at(place)) != view:
            self._places_in_clause.items[view] = clause.size
            clause.push(atom)
        elif self.domains.threshold(atom) < self.domains.threshold(clause.at(place)):
            clause.items[place] = atom

    def imply(self, premise: Atom, conclusion: Atom) -> None:
        domains, clause = self.domains, self._new_clause
        if domains.is_open(premise) and domains.is_open(conclusion):
            clause.clear()
            self._include(negate(premise))
            self._include(conclusion)
            self._add_new_clause(PERMANENT)
        elif domains.is_true(premise):
            self.require(conclusion)
        elif domains.is_false(conclusion):
            self.require(negate(premise))

    def post(self, propagator: Propagator) -> None:
        # The propagator starts from the current bounds, so it must not hear of older changes.
        if not self._announce_events():
            self.is_infeasible = True
        self.domains.clock.spend(50)
        self.queue.add(propagator)

    def propagate(self) -> bool:
        """Run clauses and propagators until nothing changes. False means failure."""
        domains, queue = self.domains, self.queue
        next_check = self.propagations + _RUNS_BETWEEN_CYCLE_CHECKS
        start, patience = self.propagations, len(queue.propagators) + _RUNS_BEFORE_PROMOTION
        while not self.is_infeasible and self._announce_events():
            if self.propagations - start == patience:
                # Cheap propagators may be creeping towards a failure that a dear one sees at once.
                patience *= 2
                queue.promote()
            if self.propagations == next_check:
                next_check += _RUNS_BETWEEN_CYCLE_CHECKS
                if not refute_cycle(self.reasons):
                    break
                self._forget_events_at_root()
            number = queue.pop()
            if number == NONE_WAITING:
                self._forget_events_at_root()
                return True
            self.propagations += 1
            domains.clock.spend(10)
            if not queue.propagators[number].propagate(domains):
                break
        if domains.level == 0:
            self.is_infeasible = True
        return False

    def _announce_events(self) -> bool:
        domains, trail = self.domains, self.domains.trail
        while self._events_seen < trail.size:
            event = self._events_seen
            self._events_seen += 1
            view, old, new = trail.view(event), trail.old(event), trail.new(event)
            domains.clock.spend(10)
            if not self.clauses.propagate(view, old, new):
                return False
            self.queue.wake(view, old, new)
        return True

    def _forget_events_at_root(self) -> None:
        if self.domains.level == 0:
            self.domains.forget_root_events()
            self._events_seen = 0

    def decide(self, atom: Atom) -> bool:
        """Open a level and assume the atom. Propagation must be complete."""
        self.domains.open_level()
        return self.domains.make_true(atom, DECISION)

    def backtrack(self, level: i64) -> None:
        if level < self.domains.level:
            self.domains.backtrack(level)
            self.activity.backtrack(level)
            self.queue.clear()
            self._events_seen = self.domains.trail.size

    def backjump(self) -> bool:
        """Keep the clause that `analysis` learned, go back to where it is unit, and apply it."""
        analysis = self.analysis
        self.backtrack(analysis.jump_level)
        self.outbox.offer(analysis.clause, analysis.glue)
        reason: i64 = GIVEN
        if analysis.clause.size > 1:
            self.clauses.forget_if_full()
            reason = clause_reason(self.clauses.add(analysis.clause, analysis.glue))
        return self.domains.make_true(analysis.clause.at(0), reason)
