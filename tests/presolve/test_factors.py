"""Multiples of a sum are one sum, whatever holes the domains have."""

import random
from itertools import product

from tests.presolve.plain_model import costs_by_solution, presolved


def priced(domains, tables, weights):
    """The greater of two lines over a sum of lookups, with the weights multiplied in."""
    lines = [f"var {{{','.join(map(str, domain))}}}: x{i};" for i, domain in enumerate(domains)]
    lines += [f"var int: {name};" for name in ("y0", "y1", "y2", "one", "other", "cost")]
    rules = [f"array_int_element(x{i}, {table}, y{i})" for i, table in enumerate(tables)]
    for name, weight in zip(("one", "other"), weights):
        rules.append(f"int_lin_eq({[weight] * 3 + [-1]}, [y0, y1, y2, {name}], {weight})")
    rules += ["int_max(one, other, cost)", "fzn_all_different_int([x0, x1, x2])"]
    return "".join([*lines, *[f"constraint {rule};" for rule in rules], "solve minimize cost;"])


def test_the_greater_of_two_lines_is_a_function_of_one_sum():
    for seed in range(200):
        rng = random.Random(seed)
        domains = [sorted(rng.sample(range(1, 13), rng.randint(2, 4))) for _ in range(3)]
        tables = [[rng.choice((0, 0, 1, -1)) for _ in range(12)] for _ in range(3)]
        for domain, table in zip(domains, tables):
            table[domain[0] - 1], table[domain[-1] - 1] = 0, rng.choice((1, -1))
            if len(domain) > 2:  # Not all on one line, which would keep its slope.
                table[domain[-2] - 1] = rng.choice((0, table[domain[-1] - 1]))
        weights = -rng.choice((4, 12, 60, 100)), rng.choice((1, 2, 6))
        model = presolved(priced(domains, tables, weights))
        expected = {}
        for values in product(*domains):
            surplus = sum(table[value - 1] for table, value in zip(tables, values)) - 1
            if len(set(values)) == 3:
                expected[values] = max(weight * surplus for weight in weights)
        assert costs_by_solution(model) == expected, seed
        assert len(model.variables) <= 3 + 1, seed
