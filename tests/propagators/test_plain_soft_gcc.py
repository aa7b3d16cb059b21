"""The plain filtering against enumeration, and the solver's propagator against the plain one."""

import itertools
import random

import pytest

from fzn_backend.engine.atoms import negate
from fzn_backend.propagators.cardinality.plain_soft_gcc import filter_soft_gcc
from tests.propagators import harness


def random_quotas(rng, variable_count, values):
    """Bounds of 0 are frequent, and the last value has no quota."""
    domains = [set(rng.sample(values, rng.randint(1, 3))) for _ in range(variable_count)]
    lbound = {v: rng.choice([0, 0, 1, 2, 3]) for v in values}
    ubound = {v: lbound[v] + rng.choice([0, 0, 1, 2]) for v in values}
    lbound[values[-1]], ubound[values[-1]] = 0, variable_count
    return domains, lbound, ubound


def test_the_plain_filtering_equals_enumeration():
    rng = random.Random(0)
    for _ in range(500):
        domains, lbound, ubound = random_quotas(rng, rng.randint(0, 5), range(4))
        violations = {
            x: sum(max(0, lbound[v] - x.count(v), x.count(v) - ubound[v]) for v in lbound)
            for x in itertools.product(*domains)
        }
        least = min(violations.values())
        assert filter_soft_gcc(domains, lbound, ubound, least - 1) is None
        for z_max in range(least, least + 3):
            solutions = [x for x, violation in violations.items() if violation <= z_max]
            supported = [set(column) for column in zip(*solutions)]
            assert filter_soft_gcc(domains, lbound, ubound, z_max) == (least, supported)


@pytest.mark.parametrize("seed", range(40))
def test_the_propagator_filters_as_the_plain_one_at_every_node(seed, monkeypatch):
    monkeypatch.setattr(harness, "brute_force", lambda model: None)  # too large for that
    rng = random.Random(seed)
    values = range(rng.randint(4, 10))
    domains, lbound, ubound = random_quotas(rng, rng.randint(6, 20), values)
    z_max = filter_soft_gcc(domains, lbound, ubound, 999)[0] + rng.randint(0, 3)
    sketch, cover = harness.Sketch(rng), list(values[:-1])
    x, z = [sketch.declare(domain) for domain in domains], sketch.declare(f"0..{z_max}")
    quotas = [[bound[v] for v in cover] for bound in (lbound, ubound)]
    trial = harness.Trial(sketch.call("soft_gcc", x, cover, *quotas, z))
    engine, (*views, z_view) = trial.engine, trial.views
    for _ in range(40):
        assert engine.propagate()  # domain consistency leaves no dead end
        least, expected = filter_soft_gcc(domains, lbound, ubound, z_max)
        domains = [trial.current_domain(view) for view in views]
        assert (trial.domains.min(z_view), domains) == (least, expected)
        open_positions = [i for i, domain in enumerate(domains) if len(domain) > 1]
        if open_positions and rng.random() < 0.9:
            position = rng.choice(open_positions)
            value = rng.choice(sorted(domains[position]))
            assert engine.decide(negate(trial.values.equals(views[position], value)))
            domains[position].remove(value)
        else:
            engine.backtrack(rng.randint(0, trial.domains.level))
            domains = [trial.current_domain(view) for view in views]
