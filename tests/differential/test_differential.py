"""A quick run of each kind of model. `python -m tests.differential` runs for longer."""

import pytest

from tests.differential.campaign import check_seeds


@pytest.mark.parametrize(
    ("kind", "count", "label"),
    [
        ("small", 2000, "small models"),
        ("medium", 10, "medium models, against Gecode"),
        ("minizinc", 6, "MiniZinc models, against Gecode"),
    ],
)
def test_no_answer_differs_from_the_reference(kind, count, label):
    tally, failures = check_seeds(range(count), kind)
    assert not failures, "\n".join(map(str, failures))
    assert tally[label] >= 0.6 * count
    assert not tally["MiniZinc models that Gecode could not run"]
