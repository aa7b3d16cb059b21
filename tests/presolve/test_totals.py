"""The totals that families of counts and loads imply, against enumeration."""

import os
import random
from itertools import product

from tests.search.support import presolved_solver, solutions_left

COUNT = int(os.environ.get("FZN_BACKEND_INSTANCES", "150"))


def packing(domains, loads):
    """Each load is a bin, the weights of the items that count for it, and its two limits."""
    variables = [f"var {set(bins)}: x{item};" for item, bins in enumerate(domains)]
    constraints = []
    for number, (place, weights, low, high) in enumerate(loads):
        variables.append(f"var {low}..{high}: load{number};")
        names = [f"in{number}_{item}" for item in weights]
        for item, name in zip(weights, names):
            variables.append(f"var bool: is_{name}; var 0..1: {name};")
            constraints.append(f"int_eq_reif(x{item}, {place}, is_{name})")
            constraints.append(f"bool2int(is_{name}, {name})")
        terms = ", ".join([*names, f"load{number}"])
        constraints.append(f"int_lin_eq({[*weights.values(), -1]}, [{terms}], 0)")
    return "\n".join([*variables, *[f"constraint {c};" for c in constraints], "solve satisfy;"])


def random_loads(rng, items, bins):
    usual = {item: rng.choice((1, 1, 2, 3, -1)) for item in items}
    for place in rng.sample(bins, rng.randint(2, len(bins))) * rng.randint(1, 2):
        weights = {i: w + (rng.random() < 0.05) for i, w in usual.items() if rng.random() < 0.9}
        yield place, weights, rng.randint(-2, 1), rng.randint(2, 6)


def test_the_engine_keeps_every_solution():
    added_up = 0
    for seed in range(COUNT):
        rng = random.Random(seed)
        bins = range(rng.randint(0, 1), 4)
        domains = [rng.sample(bins, rng.randint(2, len(bins))) for _ in range(rng.randint(3, 5))]
        loads = list(random_loads(rng, range(len(domains)), bins))
        solutions = {
            x
            for x in product(*domains)
            if all(
                low <= sum(w for item, w in weights.items() if x[item] == place) <= high
                for place, weights, low, high in loads
            )
        }
        solver = presolved_solver(packing(domains, loads))
        added_up += bool(solutions) and len(solver.loaded.variables.builder.equations) > len(loads)
        assert solutions_left(solver, len(domains)) == solutions, seed
    assert added_up > COUNT // 5


def test_items_that_outweigh_the_bins_are_refuted_without_search():
    weights = {item: 10 + item for item in range(20)}
    room = sum(weights.values()) // 6 - 1
    text = packing([range(6)] * 20, [(place, weights, 0, room) for place in range(6)])
    assert not presolved_solver(text).tree.to_root()
