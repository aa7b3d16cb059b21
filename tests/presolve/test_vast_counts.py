"""Presolve writes a term for each variable and counted value, so it must know when to stop."""

import pytest

from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.presolve.pipeline import presolve
from tests.local.problems import Text


def counting(name, variables, values, domain, copies=1):
    text, cover = Text(), list(range(1, values + 1))
    takers = text.array("x", variables, domain)
    limits = [[0] * values, [2] * values] if "low_up" in name else [[1] * values]
    for _ in range(copies):
        text.post(name, takers, cover, *limits)
    text.costs.append(takers[0])
    return parse_model(text.finish())


@pytest.mark.parametrize("kind", ["", "_closed", "_low_up", "_low_up_closed"])
@pytest.mark.parametrize(("size", "copies"), [(3000, 1), (1000, 6)])
def test_vast_counts_are_left_to_the_engine(kind, size, copies):
    work = []

    def spend(amount):
        work.append(amount)
        assert len(work) < 1000

    flat = counting(f"fzn_global_cardinality{kind}", size, size, f"1..{size}", copies)
    assert presolve(flat, spend) is None


def test_only_values_that_can_be_taken_are_held_against_a_count():
    flat = counting("fzn_global_cardinality_low_up", 3000, 3000, "3000..9000")
    assert presolve(flat, lambda _: None) is not None
