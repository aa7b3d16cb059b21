"""Every incremental evaluation against the plain definition, after random moves and undos."""

import os
import random
from collections import Counter
from math import inf

import pytest

from fzn_backend.errors import UnsuitableError
from fzn_backend.local.curves import Curves
from fzn_backend.local.invariants.invariant import Incremental, Invariant
from fzn_backend.local.invariants.opaque import ByDefinition
from fzn_backend.local.network import Network
from fzn_backend.model.functions import Domain, Function
from tests.local.problems import golfers, tables, timetable
from tests.local.support import (
    any_value,
    check_state,
    idle_clock,
    medium_text,
    models,
    penalty_text,
    plain_energy,
    small_text,
)
from tests.presolve.plain_model import presolved

COUNT = int(os.environ.get("FZN_BACKEND_INSTANCES", "300"))


def wander(model, rng, steps):
    network = Network(model, model.constraints, idle_clock())
    for rule in range(len(network.evaluation.weights)):
        network.evaluation.set_weight(rule, float(rng.randint(1, 5)))
    check_state(network, model)
    for _ in range(steps):
        before, energy = network.choices(), plain_energy(network)
        expected = list(before)
        network.move.size = 0
        for choice in rng.sample(model.choices, min(rng.randint(1, 4), len(before))):
            expected[choice.index] = any_value(choice, rng)
            assert network.move.put(choice.index, expected[choice.index])
        if rng.random() < 0.3:
            probe_and_retract(network, model, rng)
        rise = network.attempt(rng.choice((inf, inf, 0.0)))
        if rise == inf or rng.random() < 0.4:
            network.undo()
            assert network.choices() == before
        else:
            network.keep()
            assert network.choices() == expected
            tolerance = 1e-9 * max(abs(energy), abs(rise), 1)
            assert rise == pytest.approx(plain_energy(network) - energy, abs=tolerance)
        check_state(network, model)
    return network


def probe_and_retract(network, model, rng):
    """Probes of the move and of further changes, which must leave no trace."""
    move, size = network.move, network.move.size
    network.probe(0)
    moved = {move.choices[index] for index in range(size)}
    for choice in [x for x in model.choices if x.index not in moved][:2]:
        start = move.size
        move.put(choice.index, any_value(choice, rng))
        network.probe(start)
        breach = network.worst_breach()
        assert breach < 0 or network.evaluation.rule_of[breach] >= 0
    while network.probes.size:
        network.retract()
    move.size = size


def invariants_in(network):
    return {type(invariant).__name__ for invariant in network.invariants.all}


def wander_in_all(text_of, count):
    tally = Counter()
    for seed, model in models(text_of, count):
        try:
            tally.update(invariants_in(wander(model, random.Random(seed), 20)))
            tally["models"] += 1
        except UnsuitableError as reason:
            if "too large" not in str(reason):
                raise
        except Exception as error:
            error.add_note(f"seed {seed}:\n{text_of(seed)}")
            raise
    return tally


def test_every_constraint_of_flatzinc():
    tally = wander_in_all(small_text, 4 * COUNT)
    tally += wander_in_all(lambda seed: tables(random.Random(seed)), 10)
    kinds = {*Invariant.__subclasses__(), *Incremental.__subclasses__()} - {Incremental}
    kinds.remove(ByDefinition)  # no constraint of ours needs that
    assert all(tally[each.__name__] for each in kinds), tally


def test_counts_and_penalties():
    assert wander_in_all(penalty_text, COUNT)["models"] > COUNT // 2


def test_medium_models_in_every_spelling():
    assert wander_in_all(medium_text, COUNT // 10)["models"] > COUNT // 20


@pytest.mark.parametrize("text_of", [golfers, timetable])
def test_pairs_and_tallies_of_sums(text_of):
    rng = random.Random(0)
    assert wander(presolved(text_of(rng)), rng, 300).version > 100


def test_a_steep_piece_far_from_zero_fits_in_a_table():
    pieces = [(0, 998, 0, 0), (999, 1000, 2**59, -999 * 2**59)]
    curves = Curves()
    curve = curves.of(Function(0, Domain([(0, 1000)]), pieces))
    assert [curves.at(curve, value) for value in (998, 999, 1000)] == [0, 0, 2**59]


def test_numbers_that_could_overflow_are_refused():
    model = presolved(f"var 0..{2**55}: x; var 0..9: y; constraint int_ne(x, y); solve minimize x;")
    with pytest.raises(UnsuitableError, match="too large"):
        Network(model, model.constraints, idle_clock())
