"""The first solution is the warm start, or is near it."""

import io
import random
from itertools import product

import pytest

from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.solving.options import Options
from fzn_backend.solving.runner import run
from tests.cli_support import COMPLETE, UNSATISFIABLE, solutions, status

MODES = [{}, {"free": True}, {"processes": 2}]


def output_of(model, **options):
    run(parse_model(model), Options(**options), out := io.StringIO())
    return out.getvalue()


def colouring(size, edges, start, aim="satisfy", more=""):
    lines = [f"var 1..3: x{i} :: output_var;" for i in range(size)] + [more]
    lines += [f"constraint int_ne(x{i}, x{j});" for i, j in edges]
    names = ", ".join(f"x{i}" for i in range(len(start)))
    return "\n".join([*lines, f"solve :: warm_start([{names}], {list(start)}) {aim};"])


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_a_solution_comes_first_with_its_slacks_at_their_least(mode):
    slacks = """var 0..50: under :: output_var; var 0..50: over :: output_var; var 0..500: cost;
    constraint int_lin_eq([1, 1, 1, 1, -1], [x0, x1, x2, under, over], 5);
    constraint int_lin_le([3, 2, -1], [under, over, cost], 0);"""
    model = colouring(3, [(0, 1), (1, 2)], [3, 2, 3], "minimize cost", slacks)
    output = output_of(model, intermediate=True, **mode)
    first, last = solutions(output)[0], solutions(output)[-1]
    assert first == {"x0": 3, "x1": 2, "x2": 3, "under": 0, "over": 3}
    assert (last["under"], last["over"], status(output)) == (0, 0, COMPLETE)


@pytest.mark.parametrize("mode", MODES, ids=str)
def test_one_wrong_value_that_comes_first_is_the_only_change(mode):
    star = [(0, leaf) for leaf in range(1, 8)]
    (found,) = solutions(output_of(colouring(8, star, [2] * 8), **mode))
    assert [found[f"x{i}"] != 2 for i in range(8)] == [True] + [False] * 7


def test_no_change_of_a_repair_can_be_spared():
    rng, outcomes = random.Random(1), set()
    for _ in range(150):
        edges = [rng.sample(range(6), 2) for _ in range(rng.randint(4, 16))]
        start = [rng.choice([1, 1, 2, 2, 3, 3, 7]) for _ in range(rng.randint(3, 6))]
        legal = [x for x in product([1, 2, 3], repeat=6) if all(x[i] != x[j] for i, j in edges)]
        output = output_of(colouring(6, edges, start), free=True)
        if not legal:
            assert status(output) == UNSATISFIABLE
            outcomes.add("none")
            continue
        found = tuple(solutions(output)[0].values())
        changes = {x: {i for i, value in enumerate(start) if x[i] != value} for x in legal}
        assert not any(other < changes[found] for other in changes.values())
        outcomes.add("repaired" if changes[found] else "kept")
    assert outcomes == {"none", "repaired", "kept"}
