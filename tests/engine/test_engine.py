"""The engine without any constraint of its own: atoms, clauses and learning."""

import itertools
import random

import pytest

from fzn_backend.engine.atoms import negate
from fzn_backend.engine.engine import Engine
from fzn_backend.search.branching.branchers import MostActive, Phases, Remaining, Sequence
from fzn_backend.search.tree import EXHAUSTED, PAUSED, SOLVED, Tree
from fzn_backend.support.clock import Clock


def new_engine():
    return Engine(Clock(lambda: None))


def search_of(engine):
    phases = Phases(engine.domains)
    brancher = Sequence([MostActive(engine.activity, phases), Remaining(engine.domains, phases)])
    return Tree(engine, learns=True), brancher


@pytest.mark.parametrize("bound", [0, 1, -5, 2**36, 2**36 + 1, -(2**36) + 1, 2**62, -(2**62) + 1])
def test_an_atom_and_its_negation_split_a_domain(bound):
    engine = new_engine()
    x, domains = engine.new_variable(-(2**62), 2**62), engine.domains
    assert engine.decide(domains.at_least(x, bound))
    assert domains.min(x) == bound
    engine.backtrack(0)
    assert engine.decide(negate(domains.at_least(x, bound)))
    assert (domains.min(x), domains.max(x)) == (-(2**62), bound - 1)


@pytest.mark.parametrize("unit", [1, 10**12])
@pytest.mark.parametrize("seed", range(25))
def test_clauses_on_bounds_agree_with_enumeration(seed, unit):
    rng, engine = random.Random(seed), new_engine()
    domains = engine.domains
    views = [engine.new_variable(0, 5 * unit) for _ in range(4)]
    clauses = [
        [(rng.randrange(4), rng.randint(1, 5), rng.random() < 0.5) for _ in range(4)]
        for _ in range(rng.randint(40, 160))
    ]
    for clause in clauses:
        atoms = [(domains.at_least(views[x], bound * unit), sign) for x, bound, sign in clause]
        engine.add_clause([atom if sign else negate(atom) for atom, sign in atoms])
    engine.clauses.spread_watches()

    def satisfies(values):
        return all(any((values[x] >= b) == sign for x, b, sign in clause) for clause in clauses)

    tree, brancher = search_of(engine)
    if tree.run(brancher, 10**6) == SOLVED:
        assert satisfies([domains.min(view) // unit for view in views])
    else:
        assert not any(map(satisfies, itertools.product(range(6), repeat=4)))


def test_forgetting_clauses_keeps_a_proof_sound():
    """Nine pigeons in eight holes take enough conflicts to fill the clause store."""
    engine = new_engine()
    sits = [[engine.new_variable(0, 1) for _ in range(8)] for _ in range(9)]
    way_out = engine.new_variable(0, 1)
    for pigeon in sits:
        engine.add_clause([*pigeon, way_out])
    for hole in zip(*sits):
        for first, second in itertools.combinations(hole, 2):
            engine.imply(first, negate(second))
    tree, brancher = search_of(engine)
    assert tree.restart_under(negate(way_out))
    assert tree.run(brancher, 4_500) in (PAUSED, EXHAUSTED)
    assert tree.failures > 4_000
    assert tree.restart_under(way_out)
    assert tree.run(brancher, 10**6) == SOLVED
