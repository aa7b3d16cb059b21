"""Each family of cuts pays where it should, and the audit catches an unsound one."""

import random
from itertools import product
from operator import mul
from unittest import mock

import pytest

from fzn_backend.errors import AuditError, UnsuitableError
from fzn_backend.relaxation.cuts.derivations import CliqueCut, KnapsackCut, SplitCut
from fzn_backend.relaxation.cuts.knapsack_hull import separating_face
from fzn_backend.relaxation.linear.program import Form, Row
from fzn_backend.solving.linear_programming import LinearProgramming
from tests.relaxation.allocations import Allocation, amounts, knapsacks, open_shifts, workers
from tests.relaxation.support import COUNT, idle_clock
from tests.relaxation.test_rows import audited, bound_after, check_all_assignments
from tests.search.support import strategies_for

FAMILIES = [
    (CliqueCut, open_shifts),
    (CliqueCut, workers),
    (KnapsackCut, knapsacks),
    (SplitCut, amounts),
]


def cuts_for(made, family):
    try:
        relaxation, audit = audited(made.flatzinc())
    except UnsuitableError:
        return [], None
    found = []
    relaxation.audit_rows = lambda rows, cuts: found.extend(cuts)
    while not relaxation.advance(1 << 100):
        pass
    return [cut for cut in found if isinstance(cut, family)], audit


def tightened(cut, rng=None):
    """With a limit that is lower by one, or else with one coefficient raised."""
    row, form = cut.row, Form()
    for column, coefficient in zip(row.columns, row.coefficients):
        form.add_column(column, coefficient)
    if rng:
        form.add_column(rng.choice(list(row.columns)), 1)
    row = Row(form, None, row.high - (rng is None), row.premises)
    if isinstance(cut, CliqueCut):
        return CliqueCut(row, cut.literals, cut.constraints)
    if isinstance(cut, KnapsackCut):
        return KnapsackCut(row, cut.source, cut.is_high)
    return SplitCut(row, cut.split, cut.scale, cut.sources, cut.sides)


@pytest.mark.parametrize(("family", "kind"), FAMILIES)
def test_a_tightened_cut_is_caught_unless_it_still_holds(family, kind):
    caught = 0
    for seed in range(COUNT // 8):
        rng = random.Random(seed)
        made = kind(rng)
        cuts, audit = cuts_for(made, family) if made.optimum() is not None else ([], None)
        for cut in cuts:
            audit.check_new_rows([cut.row], [cut])
            for wrong in tightened(cut), tightened(cut, rng):
                try:
                    audit.check_new_rows([wrong.row], [wrong])
                except AuditError:
                    caught += 1
        if cuts:
            check_all_assignments(audit)
    assert caught >= 4


def test_a_clique_with_a_stranger_is_caught():
    made = Allocation([range(1, 4)] * 4)
    for i, j in (0, 1), (1, 2), (0, 2), (2, 3):
        made.post("int_ne", made.xs[i], made.xs[j])
    made.pay([1] * 4, made.xs, None)
    relaxation, audit = audited(made.flatzinc())
    model, form = relaxation.model, Form()

    def clique_of(count):
        form.terms.clear()
        for encoding in relaxation.encodings[:count]:
            form.add_column(encoding.columns[1], 1)
        literals = [(choice, 1) for choice in model.choices[:count]]
        return CliqueCut(Row(form, None, 1), literals, model.constraints)

    audit.check_new_rows([], [clique_of(3)])
    with pytest.raises(AuditError, match="clique"):
        audit.check_new_rows([], [clique_of(4)])


@pytest.mark.parametrize(("family", "kind"), FAMILIES)
def test_a_run_drops_a_relaxation_with_an_unsound_cut(family, kind, monkeypatch, capsys):
    monkeypatch.delenv("FZN_BACKEND_STRICT_AUDIT")
    audit_rows = LinearProgramming._audit_rows

    def faulty(self, rows, cuts):
        audit_rows(self, rows, [tightened(cut) if isinstance(cut, family) else cut for cut in cuts])

    for seed in range(15):
        made = kind(random.Random(seed))
        if made.optimum() is not None:
            progress, scheduler, _ = strategies_for(made.flatzinc())
            with mock.patch.object(LinearProgramming, "_audit_rows", faulty):
                for account in [each for each in scheduler.accounts if each.name == "lp"]:
                    scheduler.give_turn(account)
                    while account in scheduler.accounts and account.strategy.needs():
                        scheduler.give_turn(account)
                scheduler.run()
            assert (progress.bound, progress.best) == (made.optimum(), made.optimum())
    assert "the linear relaxation is dropped, as a" in capsys.readouterr().err


def test_a_face_holds_for_every_packing_and_is_found_for_points_outside():
    found = 0
    for seed in range(COUNT):
        rng = random.Random(seed)
        weights = [rng.randint(1, 3_000_000) for _ in range(rng.randint(2, 7))]
        capacity = max(*weights, sum(weights) // 2)
        packings = [
            x for x in product((0, 1), repeat=len(weights)) if sum(map(mul, x, weights)) <= capacity
        ]
        inside = [sum(column) / 3 for column in zip(*rng.choices(packings, k=3))]
        face = separating_face(weights, capacity, inside, idle_clock())
        assert sum(map(mul, face, inside)) < 1.002, seed
        point = [min(1.0, capacity / sum(weights) * rng.uniform(0.8, 1.2)) for _ in weights]
        face = separating_face(weights, capacity, point, idle_clock())
        assert all(sum(map(mul, face, packing)) < 1.0001 for packing in packings), seed
        found += sum(map(mul, face, point)) > 1
    assert found > COUNT // 2


@pytest.mark.parametrize("kind", [knapsacks, open_shifts, amounts])
def test_the_root_mostly_reaches_the_optimum(kind):
    models = [kind(random.Random(seed)) for seed in range(20)]
    optima = [(made, optimum) for made in models if (optimum := made.optimum()) is not None]
    reached = sum(bound_after(made.flatzinc(), 1, best + 1) == best for made, best in optima)
    assert reached >= 0.6 * len(optima)
