"""The convex hull below a cost, against every chord."""

import random
from itertools import combinations

from fzn_backend.presolve.function_pool import FunctionPool
from fzn_backend.relaxation.hull import lower_hull


def is_below(point, start, end):
    (x, y), (left, left_height), (right, right_height) = point, start, end
    return (y - left_height) * (right - left) < (right_height - left_height) * (x - left)


def test_its_corners_are_the_points_below_all_chords():
    pool = FunctionPool(lambda work: None)
    for seed in range(300):
        rng = random.Random(seed)
        pieces = [(x, x, 0, rng.randint(0, rng.choice((1, 9)))) for x in range(8)]
        _, function = pool.of_pieces(pool.domain([(0, 7)]), pieces)
        low, high = sorted(rng.choices(range(8), k=2))
        points = [(x, function.at(x)) for x in range(low, high + 1)]
        hidden = {b for a, b, c in combinations(points, 3) if not is_below(b, a, c)}
        assert lower_hull(function, low, high) == [p for p in points if p not in hidden], seed
