"""Holds any constraint against its definition, by enumeration.

It checks the solutions, the promised consistency at every node of some random searches, and that
the reason for each inference and each failure really implies it.
"""

import itertools

from fzn_backend.definitions import first_violation
from fzn_backend.dispatch.allowance import BY_SIZE
from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.engine.atoms import DECISION, negate
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import members

DOMAIN = "every value has a solution"
BOUNDS = "every bound has a solution within the other bounds"
SOUND = "no solution is lost"


class Sketch:
    """Writes the FlatZinc of one constraint on new variables with random domains."""

    def __init__(self, rng, has_pending_news=False):
        self.rng = rng
        self.has_pending_news = has_pending_news
        self.declarations = []

    def declare(self, domain):
        self.declarations.append(f"var {domain}: v{len(self.declarations)};")
        return f"v{len(self.declarations) - 1}"

    def sparse(self, low, high, most=4):
        values = range(low, high + 1)
        chosen = self.rng.sample(values, self.rng.randint(1, min(most, len(values))))
        return self.declare("{" + ", ".join(map(str, sorted(chosen))) + "}")

    def interval(self, low, high):
        ends = sorted(self.rng.randint(low, high) for _ in range(3))
        return self.declare(f"{ends[0]}..{ends[-1]}")

    def boolean(self):
        return self.declare("bool")

    def numbers(self, count, low, high):
        return [self.rng.randint(low, high) for _ in range(count)]

    def call(self, name, *arguments):
        listed = ", ".join(str(argument).replace("'", "") for argument in arguments)
        news = self._pending_news() if self.has_pending_news else []
        call = f"constraint {name}({listed});"
        return "\n".join([*self.declarations, *news, call, "solve satisfy;"])

    def _pending_news(self):
        """Clauses that narrow some variables, but only once propagation starts."""
        count = len(self.declarations)
        chosen = self.rng.sample(range(count), min(count, self.rng.randint(1, 2)))
        cause = self.boolean()
        news = []
        for index in chosen:
            if self.declarations[index].startswith("var bool"):
                news.append(f"bool_clause([v{index}], [{cause}])")
            else:
                name = self.rng.choice(["int_le_imp", "int_ne_imp", "int_eq_imp"])
                news.append(f"{name}({self.rng.randint(0, 2)}, v{index}, {cause})")
        return [f"constraint {item};" for item in [*news, f"bool_clause([{cause}], [])"]]


def brute_force(model):
    domains = [(0, 1) if x.is_bool else members(x.domain.ranges) for x in model.variables]
    return {row for row in itertools.product(*domains) if first_violation(model, row) is None}


class Trial:
    def __init__(self, text, encoding=BY_SIZE):
        self.text = text
        self.model = parse_model(text)
        self.loaded = LoadedModel(
            self.model, self.model.variables, Clock(lambda: None), 0, encoding
        )
        self.views = self.loaded.problem.shown
        self.values = self.loaded.problem.values
        self.engine = self.loaded.problem.engine
        self.domains = self.engine.domains
        for propagator in self.engine.queue.propagators:
            if hasattr(propagator, "backoff"):
                propagator.backoff.patience = 10**6  # so that it never skips a run
        self.solutions = brute_force(self.model)
        self.states = []  # the solutions, with a value for every view of the engine

    def check(self, consistency, rng, searches=3):
        if not self.engine.propagate():
            assert not self.solutions, self.text
            return
        self._collect_states()
        found = {tuple(state[view] for view in self.views) for state in self.states}
        assert found == self.solutions, self.text
        for _ in range(searches):
            self._search_at_random(consistency, rng)

    def current_domain(self, view):
        known = self.values.known(view)
        lost = {
            v for v, b in zip(known.values, known.literals, strict=True) if not self.domains.max(b)
        }
        return set(members(self.values.ranges(view))) - lost

    def _open_views(self):
        return [
            view for view in range(self.domains.view_count()) if not self.domains.is_fixed(view)
        ]

    def _collect_states(self):
        open_views = self._open_views()
        if not open_views:
            self.states.append(list(self.domains.minimums))
            return
        level = self.domains.level
        middle = (self.domains.min(open_views[0]) + self.domains.max(open_views[0])) // 2
        lower_half = self.domains.at_most(open_views[0], middle)
        for atom in (lower_half, negate(lower_half)):
            if self.engine.decide(atom) and self.engine.propagate():
                self._collect_states()
            self.engine.backtrack(level)

    def _search_at_random(self, consistency, rng):
        """Goes back only part of the way after a dead end, to try incremental state."""
        domains = self.domains
        for _ in range(8):
            self._check_consistency(consistency)
            open_views = self._open_views()
            if not open_views:
                self.engine.backtrack(rng.randint(0, domains.level))
                continue
            view, first_event = rng.choice(open_views), domains.trail.size
            atom = domains.at_least(view, rng.randint(domains.min(view) + 1, domains.max(view)))
            is_consistent = self.engine.decide(atom) and self.engine.propagate()
            if not is_consistent:
                self.engine.reasons.explain_failure()
                assert not self._states_meeting_premises(), self.text
            self._check_reasons(rng.choice([0, first_event]), rng)
            if not is_consistent:
                self.engine.backtrack(rng.randrange(domains.level))
        self.engine.backtrack(0)

    def _check_reasons(self, first_event, rng):
        trail, reasons = self.domains.trail, self.engine.reasons
        for event in range(first_event, trail.size):
            if trail.reason(event) == DECISION:
                continue
            for bound in {trail.new(event), rng.randint(trail.old(event) + 1, trail.new(event))}:
                reasons.explain_event(event, bound)
                assert all(premise < event for premise in reasons.why.events.to_list()), self.text
                for state in self._states_meeting_premises():
                    assert state[trail.view(event)] >= bound, self.text

    def _states_meeting_premises(self):
        why, trail = self.engine.reasons.why, self.domains.trail
        premises = list(zip(why.events.to_list(), why.bounds.to_list(), strict=True))
        why.truncate(0)
        assert all(event >= 0 and trail.new(event) >= bound for event, bound in premises), self.text
        return [
            state
            for state in self.states
            if all(state[trail.view(event)] >= bound for event, bound in premises)
        ]

    def _check_consistency(self, consistency):
        if consistency == SOUND:
            return
        domains = [self.current_domain(view) for view in self.views]
        allowed = domains if consistency == DOMAIN else [range(min(d), max(d) + 1) for d in domains]
        left = [row for row in self.solutions if all(map(_is_in, row, allowed))]
        for position, domain in enumerate(domains):
            promised = domain if consistency == DOMAIN else {min(domain), max(domain)}
            assert promised <= {row[position] for row in left}, self.text


def _is_in(value, values):
    return value in values
