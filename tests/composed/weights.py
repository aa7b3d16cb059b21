"""The weights of an objective."""

from itertools import cycle
from math import sqrt

from tests.composed.terms import FLOAT, Constant, term_of


def _whole(rng):
    return term_of(rng.choice((1, 1, 2, 3, 5, 7, 10, 100)))


def _cents(rng):
    return term_of(rng.randint(1, 999) / rng.choice((10, 100)))


def _irrational(rng):
    square, divisor = rng.choice((2, 3, 5, 7, 11)), rng.choice((1, 1, 3, 10))
    return Constant(FLOAT, f"(sqrt({square}) / {divisor})", sqrt(square) / divisor)


def _fraction(rng):
    above, below = rng.randint(1, 9), rng.choice((3, 6, 7, 9))
    return Constant(FLOAT, f"({above} / {below})", above / below)


def _near_fraction(rng):
    return term_of(round(_fraction(rng).constant, rng.choice((6, 9, 11, 12, 12, 13))))


def _tiny(rng):
    return term_of(rng.choice((1e-9, 2e-9, 1e-8, 1e-6, 0.5, 1.0, 3.0)))


def _far_apart(rng):
    return term_of(rng.choice((1e-9, 1e-9, 1e-7, 1.0, 1e3, 1e5, 1e5)))


def _mixed(rng):
    return rng.choice((_cents, _irrational, _fraction, _near_fraction, _tiny))(rng)


def _shares(parts):
    """They add up to 1, but not once each of them is rounded."""
    text, total = " + ".join(map(str, parts)), sum(part.constant for part in parts)
    shares = cycle(Constant(FLOAT, f"({part} / ({text}))", part.constant / total) for part in parts)
    return lambda _rng: next(shares)


def draw_palette(rng, length):
    """A function that draws positive weights, for arrays of about this length."""
    if rng.random() < 0.75:
        return _whole
    shares = _shares([rng.choice((_cents, _irrational))(rng) for _ in range(length)])
    return rng.choice(
        (_cents, _irrational, _fraction, _near_fraction, _tiny, _far_apart, _mixed, shares)
    )


def is_whole(palette):
    return palette is _whole


def suits_only_cells(palette):
    """Where two such weights meet on a variable, MiniZinc's floats lose the smaller one."""
    return palette is _far_apart
