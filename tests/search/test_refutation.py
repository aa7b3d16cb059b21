"""Refuting decisions shortens an annotated search, and leaves its first solution as it is."""

import itertools
import random
from pathlib import Path

import pytest

from benchmarks.soft import generate
from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.search.branching.branchers import MostActive, Phases, Remaining, Sequence
from fzn_backend.search.refutation import reach_solution
from fzn_backend.search.tree import SOLVED, Tree
from fzn_backend.support.clock import Clock
from tests.cli_support import statistics

NODES, COLOURS = 9, 3


def first_colouring(edges):
    names = ", ".join(f"x{node}" for node in range(NODES))
    lines = [f"var 1..{COLOURS}: x{node};" for node in range(NODES)]
    lines += [f"constraint int_ne(x{a}, x{b});" for a, b in edges]
    lines.append(f"solve :: int_search([{names}], input_order, indomain_min, complete) satisfy;")
    model = parse_model("\n".join(lines))
    loaded = LoadedModel(model, [], Clock(lambda: None), 0)
    engine = loaded.problem.engine
    rest = Remaining(engine.domains, None)
    annotated = Sequence([*loaded.problem.annotated, rest])
    active = Sequence([MostActive(engine.activity, Phases(engine.domains)), rest])
    if reach_solution(Tree(engine, learns=True), annotated, active, failures=1) != SOLVED:
        return None
    return tuple(loaded.values_of(model.variables))


@pytest.mark.parametrize("seed", range(40))
def test_the_first_solution_is_the_first_in_the_annotations_order(seed):
    rng = random.Random(seed)
    edges = rng.sample(list(itertools.combinations(range(NODES), 2)), rng.randint(14, 18))
    colourings = itertools.product(range(1, COLOURS + 1), repeat=NODES)
    proper = (x for x in colourings if all(x[a] != x[b] for a, b in edges))
    assert first_colouring(edges) == next(proper, None)


def test_an_allocation_whose_optimum_is_above_the_matchings_bound(native, tmp_path):
    data = tmp_path / "students.json"
    data.write_text(generate.data_text("projects", 400, seed=2))
    output = native.output(Path(generate.__file__).with_name("projects") / "model.mzn", data)
    assert "violation = 48;" in output
    assert output.endswith("==========\n")


@pytest.mark.parametrize("annotation", ["", ":: restart_constant(1)"])
def test_restarts_are_followed_under_soft_constraints(native, annotation):
    model = f"""include "soft_gcc.mzn"; include "all_different.mzn";
    array[1..8] of var 1..8: q; var 0..20: z;
    constraint forall(d in -1..1)(all_different([q[i] + d * i | i in 1..8]));
    constraint soft_gcc(q[1..3], [1, 2], [2, 2], [2, 2], z);
    solve :: int_search(q, input_order, indomain_random) {annotation} minimize z;"""
    found = statistics(native.output(model, "-s"))
    restarts = int(found["restarts"]) - int(found["nSolutions"])  # each solution brings one
    assert (restarts > 2) == bool(annotation)
