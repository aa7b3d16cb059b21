"""Columns for the nonlinear functions of one variable, which stay within their convex hull."""

from itertools import pairwise
from typing import Final, final

from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Sum, Variable
from fzn_backend.relaxation.hull import lower_hull
from fzn_backend.relaxation.linear.encoding import Encoder, Valued
from fzn_backend.relaxation.linear.envelopes import Hull
from fzn_backend.relaxation.linear.lattices import Lattice
from fzn_backend.relaxation.linear.meanings import Corners, Segments
from fzn_backend.relaxation.linear.program import Form, Row, combination
from fzn_backend.relaxation.linear.reach import Reach
from fzn_backend.relaxation.linear.ties import End, TieRows
from fzn_backend.support.ranges import intersection, members, merge, size_of

_MOST_CORNERS = 200  # tests lower it, which they could not if it were Final


@final
class Nonlinear:
    """Three ways to fill in `encoding.bent`, for a variable whose value is given by a form."""

    def __init__(self, encoder: Encoder, variable: Variable, value: Form, reach: Reach) -> None:
        self._encoder: Final = encoder
        self._variable: Final = variable
        self._value: Final = value
        self._allowed: Final = reach.ranges
        self._premises: Final = reach.premises

    def by_segments(self, cost: Function, encoding: Valued) -> bool:
        """A column for each segment of a convex cost. Minimising fills the cheapest first."""
        hull = lower_hull(cost, self._allowed[0][0], self._allowed[-1][1])
        if not _is_all_of(hull, cost):
            return False
        program = self._encoder.program
        balance, total = combination([(1, self._value)], -hull[0][0]), Form(hull[0][1])
        meaning = Segments(self._premises, self._variable, [])
        for (start, height), (end, next_height) in pairwise(hull):
            column = program.add_column(0, end - start)
            balance.add_column(column, -1)
            total.add_column(column, (next_height - height) // (end - start))
            meaning.segments.append((column, start, end))
            program.whole.push(column)
        program.meanings.append(meaning)
        program.add(Row(balance, 0, 0, self._premises))
        encoding.bent[cost] = total
        return True

    def by_corners(self, functions: list[Function], encoding: Valued, ties: TieRows) -> bool:
        """Any functions, by a convex combination of breakpoints. False if those are too many."""
        variable, program, allowed = self._variable, self._encoder.program, self._allowed
        low, high = variable.domain.low, variable.domain.high
        corners = [x for function in functions for x, _ in function.corners()]
        corners += [low + 1, high - 1, *[end for ends in allowed for end in ends]]
        points = members(intersection(merge([(x, x) for x in corners]), allowed))
        if len(points) > _MOST_CORNERS:
            return False
        weights, balance = self._encoder.select(points, 1), combination([(1, self._value)])
        program.meanings.append(Corners(self._premises, variable, weights))
        if len(points) < size_of(allowed):
            program.fractional.update(weights.values())
        for function in functions:
            encoding.bent[function] = Form()
            for point, column in weights.items():
                encoding.bent[function].add_column(column, function.at(point))
        for point, column in weights.items():
            balance.add_column(column, -point)
        program.add_row(balance, 0, 0)
        if isinstance(variable, Sum):
            for end, inwards in (low, 1), (high, -1):
                if end in weights and any(_bends_beside(f, end, inwards) for f in functions):
                    ties.add(End(variable, weights[end], end == low))
        return True

    def by_envelopes(self, functions: list[Function], encoding: Valued, lattice: Lattice) -> None:
        """A column for each function, and the sides of its hull as rows once they are broken."""
        encoder, premises = self._encoder, self._premises + lattice.premises
        low, high = self._allowed[0][0], self._allowed[-1][1]
        for function in functions:
            result = encoding.bent[function] = encoder.function_column(self._variable, function)
            corners = [low, high, *[x for x, _ in function.corners()]]
            near = {each for x in corners for each in (lattice.at_most(x), lattice.at_least(x))}
            points = sorted([x for x in near if low <= x <= high])
            encoder.clock.spend(200 * len(corners))
            for sign in [1, -1] if len(points) > 1 else []:
                signed = [(x, sign * function.at(x)) for x in points]
                hull = Hull(self._value, combination([(sign, result)]), signed, premises)
                encoder.program.separators.append(hull)


def _bends_beside(function: Function, end: int, inwards: int) -> bool:
    return function.at(end) + function.at(end + 2 * inwards) != 2 * function.at(end + inwards)


def _is_all_of(hull: list[tuple[int, int]], function: Function) -> bool:
    """Whether the function is convex, and so equals its hull."""
    segment = 0
    for x, y in function.corners():
        if hull[0][0] < x < hull[-1][0]:
            while hull[segment + 1][0] < x:
                segment += 1
            (start, height), (end, next_height) = hull[segment], hull[segment + 1]
            if (y - height) * (end - start) != (next_height - height) * (x - start):
                return False
    return True
