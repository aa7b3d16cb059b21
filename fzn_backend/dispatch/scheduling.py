"""Posts cumulative and disjunctive, as timetabling or pairwise orders, with edge finding."""

from typing import Final

from fzn_backend.dispatch.builder import Builder
from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.permutations import post_all_different
from fzn_backend.dispatch.sums import is_at_most, post_at_most
from fzn_backend.engine.atoms import negate
from fzn_backend.propagators.cumulative import Cumulative
from fzn_backend.propagators.edge_finding import EdgeFinding, energy_fits_in_a_word
from fzn_backend.propagators.word_range import LARGEST

_MOST_TASKS_TO_ORDER: Final = 150
_MOST_TASKS_FOR_EDGES: Final = 2_000


def cumulative(call: Call) -> None:
    call.require_same_length({0: "the array of starts", 1: "that of durations", 2: "that of needs"})
    builder, capacity = call.builder, call.view(3)
    starts, durations, needs = call.views(0), call.views(1), call.views(2)
    if not starts:
        return
    _require_natural(builder, [*durations, *needs, capacity])
    for duration, need in zip(durations, needs, strict=True):
        post_at_most(builder, [(1, need), (-1, capacity)], 0, builder.at_least(duration, 1))
    busy = [
        task
        for task in range(len(starts))
        if builder.high(durations[task]) > 0 and builder.high(needs[task]) > 0
    ]
    starts, durations = [starts[task] for task in busy], [durations[task] for task in busy]
    needs = [needs[task] for task in busy]
    builder.engine.post(Cumulative(starts, durations, needs, capacity))
    _post_edge_finding(builder, starts, durations, needs, capacity)


def disjunctive(call: Call) -> None:
    _post_disjunctive(call, is_strict=False)


def disjunctive_strict(call: Call) -> None:
    _post_disjunctive(call, is_strict=True)


def _post_disjunctive(call: Call, is_strict: bool) -> None:
    """Order each pair of tasks by a Boolean, which suits learning. Many tasks get timetabling."""
    call.require_same_length({0: "the array of starts", 1: "that of durations"})
    builder, starts, durations = call.builder, call.views(0), call.views(1)
    _require_natural(builder, durations)
    may_vanish = [builder.low(duration) == 0 for duration in durations]
    needs, capacity = [builder.constant(1) for _ in starts], builder.constant(1)
    _post_edge_finding(builder, starts, durations, needs, capacity)
    if len(starts) > _MOST_TASKS_TO_ORDER and not (is_strict and any(may_vanish)):
        builder.engine.post(Cumulative(starts, durations, needs, capacity))
        return
    for task in range(len(starts)):
        for other in range(task):
            before = [(1, starts[task]), (1, durations[task]), (-1, starts[other])]
            after = [(1, starts[other]), (1, durations[other]), (-1, starts[task])]
            if may_vanish[task] or may_vanish[other]:
                ways = [is_at_most(builder, before, 0), is_at_most(builder, after, 0)]
                if not is_strict:
                    ways += [
                        builder.at_most(durations[task], 0),
                        builder.at_most(durations[other], 0),
                    ]
                builder.engine.add_clause(ways)
            else:
                is_before = builder.variable(0, 1)
                post_at_most(builder, before, 0, is_before)
                post_at_most(builder, after, 0, negate(is_before))


def strengthen_clique(builder: Builder, starts: list[int], lengths: list[int]) -> None:
    """Add all_different or edge finding for tasks that other constraints keep apart in pairs."""
    if len(starts) < builder.allowance.thresholds.fewest_for_hall_sets or max(lengths) > LARGEST:
        return
    if max(lengths) == 1:
        post_all_different(builder, starts)
    else:
        durations, one = [builder.constant(length) for length in lengths], builder.constant(1)
        _post_edge_finding(builder, starts, durations, [one] * len(starts), one)


def _post_edge_finding(
    builder: Builder, starts: list[int], durations: list[int], needs: list[int], capacity: int
) -> None:
    fewest, domains = builder.allowance.thresholds.fewest_for_hall_sets, builder.domains
    if fewest <= len(starts) <= _MOST_TASKS_FOR_EDGES and energy_fits_in_a_word(
        domains, starts, durations, needs, capacity
    ):
        for backwards in False, True:
            builder.engine.post(EdgeFinding(domains, starts, durations, needs, capacity, backwards))


def _require_natural(builder: Builder, views: list[int]) -> None:
    for view in views:
        builder.engine.require(builder.at_least(view, 0))
