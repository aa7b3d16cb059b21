"""The values that each variable can reach, by interval arithmetic through the rules.

The narrower a variable's range, the closer its functions are to their convex hull.
"""

from typing import Final, final

from fzn_backend.model.constraints import Constraint, Rule
from fzn_backend.model.functions import Function, piece_reaching
from fzn_backend.model.variables import Sum, Variable
from fzn_backend.support.ranges import Ranges, intersection

_MOST_PREMISES: Final = 8  # with more, the audit would seldom have a sample that keeps to all


@final
class Reach:
    """A variable takes one of these values wherever the premises hold."""

    def __init__(self, ranges: Ranges, premises: list[Constraint]) -> None:
        self.ranges: Final = ranges
        self.premises: Final = premises
        self.low: Final = ranges[0][0]
        self.high: Final = ranges[-1][1]


def reach_of(variable: Variable, rule: Rule | None, known: dict[Variable, Reach]) -> Reach:
    """`known` has the reach of the defined variables before it."""
    own = Reach(variable.domain.ranges, []) if rule is None else Reach(rule.allowed, [rule])
    if not isinstance(variable, Sum):
        return own
    low = high = 0
    premises = dict.fromkeys(own.premises)
    for each, function in variable.terms:
        least, most, reach = function.low, function.high, known.get(each)
        if reach is not None and reach.premises:
            least, most = _heights_between(function, reach.low, reach.high)
            if (least, most) != (function.low, function.high):
                premises.update(dict.fromkeys(reach.premises))
        low, high = low + least, high + most
    ranges = intersection([(low, high)], own.ranges)
    if not ranges or ranges == own.ranges or len(premises) > _MOST_PREMISES:
        return own
    return Reach(ranges, list(premises))


def _heights_between(function: Function, low: int, high: int) -> tuple[int, int]:
    pieces = function.pieces
    heights: list[int] = []
    for first, last, slope, offset in pieces[piece_reaching(pieces, low) :]:
        if first <= high:
            heights += [slope * max(first, low) + offset, slope * min(last, high) + offset]
    return min(heights), max(heights)
