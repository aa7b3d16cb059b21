"""Merged clauses against the clauses as written, and packed functions against their tables."""

import random
from itertools import pairwise, product

from fzn_backend.model.functions import Domain, Function, fewest_pieces
from fzn_backend.support.ranges import ranges_of
from tests.local.problems import Text
from tests.presolve.plain_model import costs_by_solution, presolved

VALUES = range(1, 5)
TESTS = {
    "int_eq_reif": lambda x, v: x == v,
    "int_ne_reif": lambda x, v: x != v,
    "int_le_reif": lambda x, v: x <= v,
}


def random_clauses(rng):
    """The text, and each clause as two of: a position, a test, its value, and whether it holds."""
    text, clauses = Text(), []
    x = text.array("x", 3, "1..4")
    for _ in range(rng.randint(1, 8)):
        clause = [
            (rng.randrange(3), rng.choice(list(TESTS)), rng.randint(1, 3), rng.random() < 0.6)
            for _ in range(2)
        ]
        flags = [(text.define("bool", name, x[at], v), holds) for at, name, v, holds in clause]
        positive, negative = ([flag for flag, h in flags if h == sign] for sign in (True, False))
        if negative or rng.random() < 0.5:
            text.post("bool_clause", positive, negative)
        else:
            text.post("array_bool_or", positive, "true")
        clauses.append(clause)
    text.post("fzn_backend_table", x, [cell for row in product(VALUES, repeat=3) for cell in row])
    text.costs += x
    return text.finish(), clauses


def test_the_rules_allow_just_what_the_clauses_do():
    compared = 0
    for seed in range(200):
        text, clauses = random_clauses(random.Random(seed))
        model = presolved(text)
        expected = {
            x
            for x in product(VALUES, repeat=3)
            if all(any(TESTS[name](x[at], v) == h for at, name, v, h in each) for each in clauses)
        }
        if len(model.choices) == 3:
            assert set(costs_by_solution(model)) == expected, seed
            compared += 1
    assert compared > 100


def test_clauses_that_forbid_a_rectangle_become_one_rule():
    text = Text()
    x, y = text.array("x", 2, "1..6")
    for a, b in product((4, 5, 6), (1, 2)):
        unequal = [text.define("bool", "int_ne_reif", *each) for each in ((x, a), (y, b))]
        text.post("array_bool_or", unequal, "true")
    text.costs.append(text.lookup(x, [3, 1, 4, 1, 5, 0]))
    text.costs.append(text.lookup(y, [0, 7, 1, 8, 2, 8]))
    assert len(presolved(text.finish()).constraints) == 1


def test_a_function_on_a_domain_with_holes_keeps_its_heights():
    rng = random.Random(0)
    for _ in range(500):
        values = sorted(rng.sample(range(30), rng.randint(1, 20)))
        cuts = sorted({0, 30, *rng.sample(range(30), 3)})
        drawn = [(a, b - 1, rng.choice((0, 0, 1, -2)), rng.randrange(3)) for a, b in pairwise(cuts)]
        table = {v: s * v + c for a, b, s, c in drawn for v in values if a <= v <= b}
        domain = Domain(ranges_of(values))
        pieces = fewest_pieces(domain, drawn)
        assert pieces == fewest_pieces(domain, [(v, v, 0, height) for v, height in table.items()])
        function = Function(0, domain, pieces)
        usual, differences = function.sparse()
        assert {v: function.at(v) for v in values} == table
        assert {v: usual + differences.get(v, 0) for v in values} == table
        assert len(differences) == min(sum(h != u for h in table.values()) for u in table.values())
