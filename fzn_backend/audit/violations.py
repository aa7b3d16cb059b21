"""How far an assignment is from satisfying a constraint of the model."""

from fzn_backend.model.constraints import AllDifferent, Constraint, Cumulative, Regular, Rule
from fzn_backend.model.evaluation import value_of
from fzn_backend.support.ranges import Ranges, first_range_reaching


def nearest(ranges: Ranges, value: int) -> int:
    """The member of the ranges that is closest to the value. There must be one."""
    index = first_range_reaching(ranges, value)
    if index == len(ranges):
        return ranges[-1][1]
    above = max(ranges[index][0], value)
    if index > 0 and value - ranges[index - 1][1] < above - value:
        return ranges[index - 1][1]
    return above


def contains(ranges: Ranges, value: int) -> bool:
    return bool(ranges) and nearest(ranges, value) == value


def violation(constraint: Constraint, values: list[int]) -> int:
    """0 if it holds. Other globals always count as holding, since no bound relies on them."""
    if isinstance(constraint, Rule):
        value = values[constraint.variable.index]
        return abs(nearest(constraint.allowed, value) - value)
    if isinstance(constraint, AllDifferent):
        distinct = {value_of(operand, values) for operand in constraint.members}
        return len(constraint.members) - len(distinct)
    if isinstance(constraint, Regular):
        states = states_visited(constraint, values)
        unread = len(constraint.word) + 1 - len(states)
        return unread + 1 if unread or not contains(constraint.accepting, states[-1]) else 0
    return _overload(constraint, values) if isinstance(constraint, Cumulative) else 0


def _overload(cumulative: Cumulative, values: list[int]) -> int:
    """By how much the load is above the capacity, summed over the times at which it changes."""
    changes: dict[int, int] = {}
    for start, duration, need in zip(cumulative.starts, cumulative.durations, cumulative.needs):
        time, length = value_of(start, values), max(value_of(duration, values), 0)
        for when, sign in (time, 1), (time + length, -1):
            changes[when] = changes.get(when, 0) + sign * value_of(need, values)
    capacity, load, excess = value_of(cumulative.capacity[0], values), 0, 0
    for time in sorted(changes):
        load += changes[time]
        excess += max(load - capacity, 0)
    return excess


def states_visited(regular: Regular, values: list[int]) -> list[int]:
    """The start, and the state after each letter, up to the first letter that is rejected."""
    states = [regular.start]
    for letter in regular.word:
        state = regular.automaton.after(states[-1], value_of(letter, values))
        if not state:
            break
        states.append(state)
    return states
