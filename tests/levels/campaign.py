"""Holds what the solver prints for a random model against enumeration."""

import io
import json
import re
from contextlib import ExitStack
from unittest import mock

from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.solving import runner, shares
from fzn_backend.solving.levels import patience
from fzn_backend.solving.options import Options
from fzn_backend.solving.solver import Solver
from tests.cli_support import COMPLETE, SEPARATOR, UNSATISFIABLE, statistics, status
from tests.levels.generator import numbers_in

# MiniZinc flattens some models wrongly without these, whatever the solver.
_SAFE = "--no-half-reifications", "--no-chain-compression"


def check_through_minizinc(instance, minizinc):
    output = minizinc.output(instance.text, "-s", *_SAFE, *instance.flags)
    found = [json.loads(each) for each in re.findall(r"^x = (.*)$", output, re.M)]
    _check(instance, output, found)


def check_in_short_turns(instance, minizinc):
    """A small model ends in the first turn, unless the turns are cut down to a step or two."""
    flat = minizinc.output(instance.text, "-c", "--output-fzn-to-stdout", "-O-", *_SAFE)
    flags, out = instance.flags, io.StringIO()
    options = Options(
        all_solutions=True,
        statistics=True,
        verify=True,
        free="-f" in flags,
        processes=2 if "-p" in flags else 1,
        learning="--no-learning" not in flags,
    )
    with ExitStack() as patches:
        for patch in [
            (Solver, "_warm_up", lambda _: None),
            (patience, "LEAST_PATIENCE", 500),
            (patience, "PATIENCE", 0.02),
            (patience, "TRIALS_PER_CONSTRAINT", 0),
            (shares, "TURN", 500),
            (runner, "warn", lambda _: None),
        ]:
            patches.enter_context(mock.patch.object(*patch))
        runner.run(parse_model(flat), options, out)
    blocks = out.getvalue().split(SEPARATOR)[:-1]
    values = [dict(re.findall(r"^x(\d) = (-?\d+);", block, re.M)) for block in blocks]
    places = [str(place) for place in range(len(instance.domains))]
    # MiniZinc leaves a variable that it has fixed or merged out of the FlatZinc.
    if all(place in each for each in values for place in places):
        _check(instance, out.getvalue(), [[int(each[n]) for n in places] for each in values])
        return True
    return False


def _check(instance, output, found):
    possible = instance.all_costs()
    assert status(output) == (COMPLETE if possible else UNSATISFIABLE)
    assert all(map(instance.is_solution, found))
    costs = [instance.costs(x) for x in found]
    assert costs == sorted(set(costs), reverse=True), "each solution must be better"
    assert costs[-1:] == sorted(possible)[:1]
    blocks = [statistics(each) for each in output.split(SEPARATOR)]
    for block, own in zip(blocks, costs + costs[-1:]):
        _check_statistics(instance, block, own, possible)
    if possible and "levelBounds" in blocks[-1]:
        assert blocks[-1]["levelBounds"] == blocks[-1]["levelObjectives"]


def _check_statistics(instance, block, costs, possible):
    signs = [sign for sign, _ in instance.goals]
    if instance.is_weighted and "objective" in block:
        assert signs[0] * int(block["objective"]) == costs[0]
        assert signs[0] * int(block["objectiveBound"]) <= min(possible)[0]
        assert signs[0] * int(block["rootBound"]) <= min(possible)[0]
    elif not instance.is_weighted and "levelBounds" in block:
        values, bounds = numbers_in(block["levelObjectives"]), numbers_in(block["levelBounds"])
        assert tuple(sign * value for sign, value in zip(signs, values, strict=True)) == costs
        for level, (sign, bound) in enumerate(zip(signs, bounds, strict=True)):
            rivals = [each[level] for each in possible if each[:level] == costs[:level]]
            assert bound is None or sign * bound <= min(rivals)
