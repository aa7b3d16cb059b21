"""A differential run that finds nothing means something only if it can find something."""

import random

import pytest

from fzn_backend.definitions.evaluation import DEFINITIONS
from fzn_backend.flatzinc.items import Variable
from tests.differential.answers import falsehood, read_answer
from tests.differential.builtins import BUILTINS
from tests.differential.case import Case, Declaration, call, flatzinc
from tests.differential.enumeration import enumerate_solutions
from tests.differential.global_constraints import GLOBALS
from tests.differential.shrink import shrink
from tests.differential.small_models import small_case

X, Y = (Variable(index, name, False, None, False) for index, name in enumerate("xy"))
DECLARATIONS = (Declaration(X, (1, 2, 3)), Declaration(Y, (1, 2, 3), output=False))
X_BELOW_Y = (call("int_lt", X, Y),)


def printed(values, status):
    return "".join(f"x = {value};\n----------\n" for value in values) + status


@pytest.mark.parametrize(
    ("goal", "output", "verdict"),
    [
        ("satisfy", printed([2, 1], "=========="), None),
        ("satisfy", printed([2], ""), None),
        ("satisfy", printed([2], "=========="), "a solution is missing: (1,)"),
        ("satisfy", printed([1, 1, 2], "=========="), "a solution is printed twice"),
        ("satisfy", printed([3], ""), "not a solution: (3,)"),
        ("satisfy", "=====UNSATISFIABLE=====", "false UNSATISFIABLE"),
        ("maximize", printed([1, 2], "=========="), None),
        ("maximize", printed([1], "=========="), "false optimum: 1 instead of 2"),
        ("minimize", printed([1, 2], ""), "the objective does not improve: [1, 2]"),
    ],
)
def test_each_kind_of_lie_is_caught(goal, output, verdict):
    case = Case(DECLARATIONS, X_BELOW_Y, goal, 0 if goal == "satisfy" else X)
    assert falsehood(case, read_answer(case, output), enumerate_solutions(case)) == verdict


def test_every_defined_constraint_is_generated():
    generated = {name.removeprefix("fzn_") for name, _ in BUILTINS + GLOBALS}
    assert {name.removeprefix("fzn_") for name in DEFINITIONS} <= generated


def test_a_seed_always_gives_the_same_model():
    assert flatzinc(small_case(random.Random(7))) == flatzinc(small_case(random.Random(7)))


def test_shrinking_keeps_only_what_the_failure_needs():
    def multiplies(case):
        return any(constraint.name == "int_times" for constraint in case.constraints)

    cases = (small_case(random.Random(seed)) for seed in range(1000))
    case = next(case for case in cases if multiplies(case) and len(case.constraints) > 2)
    shrunk = shrink(case, multiplies)
    assert (len(shrunk.constraints), shrunk.declarations, shrunk.search) == (1, (), ())
