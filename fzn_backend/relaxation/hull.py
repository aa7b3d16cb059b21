"""The lower convex envelope of a piecewise linear cost, by the monotone chain algorithm."""

from fzn_backend.model.functions import Function


def lower_hull(function: Function | None, low: int, high: int) -> list[tuple[int, int]]:
    """Its corners from `low` to `high`, which are values of the domain. No function means 0."""
    if function is None:
        return [(low, 0), (high, 0)] if low < high else [(low, 0)]
    inner = [(x, y) for x, y in function.corners() if low < x < high]
    ends = [(low, function.at(low)), (high, function.at(high))]
    return lower_hull_of([ends[0], *inner, ends[1]] if low < high else ends[:1])


def lower_hull_of(points: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The points are in rising order."""
    hull: list[tuple[int, int]] = []
    for x, y in points:
        while len(hull) > 1 and not _is_below(hull[-2], hull[-1], x, y):
            hull.pop()
        hull.append((x, y))
    return hull


def _is_below(start: tuple[int, int], middle: tuple[int, int], x: int, y: int) -> bool:
    return (middle[1] - start[1]) * (x - start[0]) < (y - start[1]) * (middle[0] - start[0])
