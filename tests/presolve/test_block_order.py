"""A block's choices follow their rules, in whatever order they were declared."""

import random
from itertools import pairwise

import pytest

from tests.presolve.plain_model import presolved


@pytest.mark.parametrize("seed", range(10))
def test_days_that_were_declared_early_go_back_to_their_places(seed):
    rng = random.Random(seed)
    rows = [[f"x{row}_{day}" for day in range(14)] for row in range(3)]
    early = [cell for row in rows for cell in rng.sample(row[4:], 2)]
    cells = early + [cell for row in rows for cell in row if cell not in early]
    rules = [f"int_ne({a}, {b})" for row in rows for a, b in pairwise(row)]
    rules += [f"int_lin_ne([1, 1, 1, 1], [{','.join(row[::4])}], 3)" for row in rows]
    rules.append("int_lin_ne([1, 1, 1, 1, 1], [x0_0, x0_1, x1_0, x1_1, x2_0], 3)")
    model = presolved(
        "".join(f"var 0..2: {cell};" for cell in cells)
        + "".join(f"constraint {rule};" for rule in rules)
        + "solve satisfy;"
    )
    assert sorted([choice.source.name for choice in block] for block in model.blocks) == rows
