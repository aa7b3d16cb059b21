"""Detects positive cycles such as a < b and b < a, on which bounds would creep step by step."""

from typing import Final

from mypy_extensions import i64

from fzn_backend.engine.atoms import FROM_PROPAGATOR, KIND_MASK, View
from fzn_backend.engine.reasons import Reasons
from fzn_backend.engine.trail import NO_EVENT
from fzn_backend.support.vectors import Stack

_LONGEST_CYCLE: Final = 500


def refute_cycle(reasons: Reasons) -> bool:
    """Fail if the latest inferences let a bound raise itself, which it would do without end.

    It walks back from each inference to its latest premise, as long as raising that premise by k
    would raise the inferred bound by k. The result is False if it has failed.
    """
    domains, trail, why = reasons.domains, reasons.domains.trail, reasons.why
    event = trail.size - 1
    while event != NO_EVENT and trail.reason(event) & KIND_MASK != FROM_PROPAGATOR:
        event -= 1
    if event == NO_EVENT:
        return True
    bound = trail.new(event)
    side_conditions: list[tuple[View, i64]] = []
    reached: dict[View, i64] = {}
    why.omits_given = False
    while len(reached) < _LONGEST_CYCLE and trail.view(event) not in reached:
        reached[trail.view(event)] = bound
        why.truncate(0)
        reasons.explain_event(event, bound)
        latest = _latest(why.events)
        if latest < 0 or not reasons.passes_on(event, trail.view(why.events.at(latest))):
            why.omits_given = True
            return True
        for index in range(why.events.size):
            if index != latest:
                side_conditions.append((trail.view(why.events.at(index)), why.bounds.at(index)))
        event, bound = why.events.at(latest), why.bounds.at(latest)
    why.omits_given = True
    if reached.get(trail.view(event), bound) <= bound:
        return True
    for view, minimum in side_conditions:
        domains.blame_min(view, minimum)
    domains.blame_min(trail.view(event), bound)
    return domains.fail(domains.because())


def _latest(events: Stack) -> i64:
    latest: i64 = -1
    for index in range(events.size):
        if latest < 0 or events.at(index) > events.at(latest):
            latest = index
    return latest
