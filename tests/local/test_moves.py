"""What each kind of move promises."""

import random
from collections import Counter
from math import inf

import pytest

from fzn_backend.local.blame import Blame
from fzn_backend.local.move import NO_HINT
from fzn_backend.local.moves.augmenting import AugmentingPath
from fzn_backend.local.moves.changes import CycleSwitch, KempeChain
from fzn_backend.local.moves.ejection import EjectionChain
from fzn_backend.local.moves.exchanges import LineMoveKind
from fzn_backend.local.moves.grids import grids_of
from fzn_backend.local.moves.kind import MoveKind
from fzn_backend.local.moves.rematching import Rematched
from fzn_backend.local.moves.sliding import windows_of
from fzn_backend.local.network import Network
from fzn_backend.support.random_generator import RandomGenerator
from tests.local.problems import Text, games, golfers, sequence, stays, timetable
from tests.local.support import any_value, idle_clock, medium_text, models, search_on
from tests.presolve.plain_model import cost_of, is_in, presolved


def drafts(search, rng, tries, allowance=inf):
    """Each move with the choices after it, from any anchor and with any hint."""
    network = search.walk.network
    move, choices = network.move, network.choices()
    for record in search.walk.selection.records:
        for _ in range(tries):
            move.size, move.allowance = 0, allowance
            move.hint = rng.choice((NO_HINT, NO_HINT, rng.choice(choices)))
            if record.kind.propose(rng.randrange(len(choices))):
                changes = {move.choices[k]: move.targets[k] for k in range(move.size)}
                assert len(changes) == move.size, record.kind.name
                yield record.kind, [changes.get(k, value) for k, value in enumerate(choices)]


def test_moves_stay_in_the_domains_and_exchanges_keep_the_counts():
    rng, tally = random.Random(0), Counter()
    found = [model for _, model in models(medium_text, 25) if model.objective.high() < 10**9]
    for model in [
        *found,
        *[presolved(each(rng)) for each in (golfers, sequence, timetable, games)],
    ]:
        search = search_on(model)
        before = [any_value(choice, rng) for choice in model.choices]
        search.walk.go_to(before)
        for kind, after in drafts(search, rng, 5):
            assert all(map(is_in, after, [choice.allowed for choice in model.choices])), kind.name
            is_whole = isinstance(kind, LineMoveKind) and min(kind.grid.choices) >= 0
            assert not is_whole or sorted(after) == sorted(before), kind.name
            tally[type(kind)] += after != before
    kinds = {*MoveKind.__subclasses__(), *LineMoveKind.__subclasses__()} - {LineMoveKind}
    assert set(+tally) == kinds


def colouring(rng):
    text = Text()
    colours = text.array("colour", 14, "1..5")
    for _ in range(18):
        text.post("int_ne", *rng.sample(colours, 2))
    text.post("fzn_all_different_int", colours[:4])
    text.costs += colours
    return text.finish()


def crowded_timetable(rng):
    return timetable(rng, 6, 5, 3)


def solved(text):
    model = presolved(text)
    search = search_on(model)
    while search.best_cost() is None:
        search.run(1)
    search.walk.go_to(search.walk.best_choices())
    return model, search


@pytest.mark.parametrize(
    ("kind_of_move", "text_of", "length"),
    [
        (KempeChain, colouring, 3),
        (KempeChain, crowded_timetable, 2),
        (AugmentingPath, colouring, 1),
        (AugmentingPath, games, 2),
    ],
)
def test_a_chain_leads_from_a_solution_to_a_solution(kind_of_move, text_of, length):
    rng = random.Random(1)
    search = solved(text_of(rng))[1]
    start, network, lengths = search.walk.best_choices(), search.walk.network, set()
    for kind, _ in drafts(search, rng, 30):
        if isinstance(kind, kind_of_move):
            lengths.add(network.move.size)
            network.attempt(inf)
            network.keep()
            assert network.evaluation.broken.size == 0
            network.load(start)
    assert length in lengths


def test_a_cycle_switch_can_exchange_many_games_of_two_teams():
    rng = random.Random(1)
    model, search = solved(games(rng))
    switches = [x for kind, x in drafts(search, rng, 30) if isinstance(kind, CycleSwitch)]
    start = search.walk.best_choices()
    assert all(sorted(after) == sorted(start) for after in switches)
    legal = [after for after in switches if cost_of(model, after) is not None]
    assert max(sum(a != b for a, b in zip(after, start)) for after in legal) >= 6


def test_the_matching_deals_the_rooms_anew():
    rng = random.Random(1)
    search = solved(crowded_timetable(rng))[1]
    start, dealt = search.walk.best_choices(), 0
    for kind, after in drafts(search, rng, 60):
        if isinstance(kind, Rematched):
            assert len(set(zip(after[:12], after[12:]))) == 12
            dealt += after[:12] != start[:12] and after[12:] != start[12:]
    assert dealt > 20


def test_an_ejection_chain_moves_whole_stays_and_makes_room_for_them():
    rng = random.Random(0)
    model, search = solved(stays(rng, patients=6))
    start = [room for room in (1, 1, 2, 2, 3, 3) for _ in range(3)]
    search.walk.go_to(start)
    network, lengths = search.walk.network, set()
    for rule in range(len(network.evaluation.weights)):
        network.evaluation.set_weight(rule, 1000.0)
    for kind, after in drafts(search, rng, 40, allowance=500.0):
        assert network.choices() == start
        if isinstance(kind, EjectionChain) and "groups" in kind.name and " 0 " not in kind.name:
            assert cost_of(model, after) is not None
            assert after[::3] == after[1::3] == after[2::3]
            lengths.add(network.move.size)
    assert {6, 9} <= lengths


@pytest.mark.parametrize("seed", range(6))
def test_the_windows_foresee_the_exact_change_in_cost(seed):
    rng = random.Random(seed)
    model = presolved(sequence(rng))
    network = Network(model, model.constraints, idle_clock())
    windows = windows_of(grids_of(model.choices)[0], model, network)
    for _ in range(40):
        x = [any_value(choice, rng) for choice in model.choices]
        network.load(x)
        a, b, c = sorted(rng.sample(range(len(x) + 1), 3))
        n = rng.randint(1, min(b - a, c - b))
        for rise, after in [
            (windows.reversal_rise(a, c), x[:a] + x[a:c][::-1] + x[c:]),
            (windows.rotation_rise(a, b, c), x[:a] + x[b:c] + x[a:b] + x[c:]),
            (
                windows.swap_rise(a, b, n),
                x[:a] + x[b : b + n] + x[a + n : b] + x[a : a + n] + x[b + n :],
            ),
        ]:
            assert rise == cost_of(model, after) - cost_of(model, x)


def test_costs_that_do_not_slide_get_no_windows():
    model = presolved(timetable(random.Random(0), 8, 9, 2))
    network = Network(model, model.constraints, idle_clock())
    assert [windows_of(grid, model, network) for grid in grids_of(model.choices)] == [None] * 3


def test_blame_finds_who_has_too_much_and_hints_at_what_is_missing():
    text = Text()
    x = text.array("x", 6, "1..4")
    text.post("int_lin_le", [1] * 3, [text.equal(each, 2) for each in x[:3]], 1)
    text.post("int_lin_le", [-1] * 3, [text.equal(each, 3) for each in x[3:]], -2)
    text.post("fzn_all_different_int", [x[0], x[2], x[3]])
    text.costs.append(text.variable("0..0"))
    model = presolved(text.finish())
    network = Network(model, model.constraints, idle_clock())
    blame = Blame(network, RandomGenerator(0))

    def culprits(choices):
        network.load(choices)
        found = set()
        for _ in range(60):
            network.move.hint = NO_HINT
            found.add((blame.culprit(), network.move.hint))
        return found

    assert culprits([2, 2, 1, 3, 3, 1]) == {(0, NO_HINT), (1, NO_HINT)}
    assert culprits([2, 1, 1, 3, 1, 1]) == {(4, 3), (5, 3)}
    assert culprits([1, 1, 1, 3, 3, 1]) == {(0, NO_HINT), (2, NO_HINT)}
    assert culprits([2, 1, 1, 3, 3, 1]) == {(-1, NO_HINT)}
