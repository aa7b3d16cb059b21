"""Models of a few constraints, small enough to enumerate and full of edge cases."""

from fzn_backend.definitions import holds
from fzn_backend.flatzinc.items import Constraint
from tests.differential.annotations import random_search
from tests.differential.builder import Builder
from tests.differential.builtins import BUILTINS
from tests.differential.case import LARGEST_VALUE, Case
from tests.differential.global_constraints import GLOBALS

EXTREMES = (2**31, 2**32, 2**37, 2**38, 10**9, 2**61, LARGEST_VALUE, LARGEST_VALUE)


def add_constraint(build, makers, attempts):
    """Add a random constraint: the first attempt that the planted values satisfy, or the last."""
    name, make = build.rng.choice(makers)
    known, room = len(build.declarations), build.room
    for _ in range(attempts):
        del build.declarations[known:], build.planted[known:]
        build.room = room
        constraint = Constraint(name, make(build), build.chance(0.15), 0, 0)
        if holds(constraint, build.planted):
            break
    build.constraints.append(constraint)


def small_case(rng):
    centres = (0,)
    if rng.random() < 0.25:
        extreme = rng.choice(EXTREMES)
        centres = rng.choice(((0, extreme), (0, -extreme), (0, 0, extreme, -extreme)))
    build = Builder(rng, rng.choice((20, 60, 200)), centres, oddity=rng.choice((0.03, 0.1, 0.25)))
    attempts = 1 if build.chance(0.1) else 6
    for _ in range(rng.choice((1, 1, 2, 2, 3, 3, 4, 6))):
        add_constraint(build, GLOBALS if build.chance(0.3) else BUILTINS, attempts)
    goal = rng.choice(("satisfy", "satisfy", "satisfy", "minimize", "maximize"))
    objective = 0 if goal == "satisfy" else build.integer()
    hidden_share = rng.choice((0, 0, 0.3, 0.7))
    for declared in list(build.declarations):
        if build.chance(hidden_share):
            build.redeclare(declared.variable, output=False)
        if build.chance(0.002) and not declared.variable.is_bool:
            build.redeclare(declared.variable, values=(), equal_to=None)
    rng.shuffle(build.constraints)
    return Case(
        tuple(build.declarations),
        tuple(build.constraints),
        goal,
        objective,
        random_search(build),
        names_arrays=build.chance(0.3),
        outputs_an_array=build.chance(0.3),
    )
