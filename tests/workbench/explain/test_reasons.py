"""Each reason is solved again by Gecode, with only the rules that it names."""

import itertools
import random
from collections import Counter

import pytest

from fzn_backend.workbench.planning.explain import sharpening
from tests.workbench.explain.support import can_beat, explained, gecode

WARD = """array[1..4, 1..6] of var 0..1: works; array[1..6] of int: need = [1, 3, 3, 1, 3, 2];
    array[1..6] of var 0..4: short"""
WARD_RULES = """
    constraint :: "one weekend" forall(n in 1..4)(
        max(works[n, 2], works[n, 3]) + max(works[n, 5], works[n, 6]) <= 1);
    constraint :: "contract" forall(n in 1..4)(sum(works[n, ..]) <= 4);
    constraint :: "leave" works[1, 1] = 0;
"""
COVERS = {
    "soft": """constraint forall(d in 1..6)(soft_at_least(works[.., d], [1], [need[d]], short[d]));
        solve minimize 100 * sum(short) + works[2, 1];""",
    "by hand": "solve minimize sum(d in 1..6)(100 * max(0, need[d] - sum(works[.., d])));",
}


@pytest.mark.parametrize("cover", COVERS)
def test_a_reason_names_only_what_forces_the_cost(cover):
    found = explained(f"{WARD}; {WARD_RULES} {COVERS[cover]}", suggest=cover == "soft")
    (reason,) = found.reasons
    assert (found.objective, reason.bound, found.unexplained) == (300, 300, 0)
    assert len(reason.terms) == 4 and not can_beat(WARD, reason)
    assert {rule.name for rule in reason.rules if rule.name != rule.text} == {"one weekend"}
    if found.suggestions is not None:
        assert {(each.rule.name, each.objective, each.gain) for each in found.suggestions} == {
            ("one weekend", 100, 200)
        }
        others = WARD_RULES.replace("(n in 1..4)(\n", "(n in 2..4)(\n")
        assert "_objective = 100" in gecode(
            f"{WARD}; {others} {COVERS[cover]}", "--output-objective", "--output-mode", "dzn"
        )


def test_a_long_reason_has_a_main_cause(monkeypatch):
    monkeypatch.setattr(sharpening, "_FEW_RULES", 0)
    ward = WARD.replace("[1, 3, 3, 1, 3, 2]", "[1, 3, 3, 3, 3, 2]")
    rest = 'constraint :: "rest" forall(n in 1..4)(works[n, 3] + works[n, 4] <= 1);'
    found = explained(f"{ward}; {WARD_RULES} {rest} {COVERS['by hand']}")
    (reason,) = found.reasons
    cause = reason.main_cause
    assert (reason.bound, cause.bound) == (found.objective, 300) and found.objective > 300
    assert {rule.name for rule in cause.rules} == {"one weekend"}
    assert not can_beat(ward, reason) and not can_beat(ward, cause)
    assert "main cause is model.mzn:4" in found.as_text()
    assert "main cause is model.mzn:4" in found.as_html()


def test_a_reason_that_only_counting_shows():
    """Twelve nurses have 120 shifts for 126 places. Each check needs a relaxation's bound."""
    found = explained("""array[1..12, 1..14] of var 0..1: works;
        constraint forall(n in 1..12)(sum(works[n, ..]) <= 10);
        solve minimize sum(d in 1..14)(max(0, 9 - sum(works[.., d])));""")
    (reason,) = found.reasons
    assert (reason.bound, len(reason.terms), len(reason.rules)) == (6, 14, 12)


def test_independent_causes_are_separate_reasons():
    """Neither cost alone is forced above 0."""
    boxes = "array[1..3] of var 0..4: early; array[1..3] of var 0..4: late"
    found = explained(f"""{boxes}; constraint forall(i in 1..3)(early[i] + late[i] >= 2 * i - 2);
        solve minimize 2 * sum(early) + 3 * sum(late);""")
    assert [(r.name, r.bound, [rule.indices for rule in r.rules]) for r in found.reasons] == [
        ("early and late", 8, [{"i": "3"}]),
        ("early and late", 4, [{"i": "2"}]),
    ]
    assert not any(can_beat(boxes, reason) for reason in found.reasons)


def test_a_reason_for_a_goal_to_maximise():
    pair = "var 1..5: x; var 1..5: y"
    found = explained(f"{pair}; constraint x != y; constraint x > 1; solve maximize x + y;")
    (reason,) = found.reasons
    assert (reason.bound, [rule.text for rule in reason.rules]) == (9, ["x != y"])
    assert not can_beat(pair, reason, "maximize")
    assert "Why it cannot be higher" in found.as_text()


@pytest.mark.parametrize("seed", range(2))
def test_bottlenecks_agree_with_the_data(seed):
    rng = random.Random(seed)
    choices = [set(rng.choices(range(1, 7), [9, 6, 3, 1, 1, 1], k=2)) for _ in range(12)]
    low = {project: rng.randint(1, 2) for project in range(1, 7)}
    up = {project: least + rng.randint(0, 1) for project, least in low.items()}
    declarations = f"""array[1..12] of set of int: choices = {choices};
        array[1..12] of var 1..6: project; var 0..99: z"""
    found = explained(f"""{declarations}; constraint forall(s in 1..12)(project[s] in choices[s]);
        constraint soft_gcc(project, {[*low]}, {[*low.values()]}, {[*up.values()]}, z);
        solve minimize z;""")

    def violation(assignment):
        taken = Counter(assignment)
        return sum(max(0, low[p] - taken[p], taken[p] - up[p]) for p in low)

    (reason,) = found.reasons
    assert reason.bound == min(map(violation, itertools.product(*choices)))
    assert reason.bound == sum(each.amount for each in reason.bottlenecks)
    for each in reason.bottlenecks:
        values = {int(value.removeprefix("value ")) for value in each.values}
        is_in = values.issuperset if each.kind == "excess" else values.intersection
        students = [f"project[{s}]" for s, own in enumerate(choices, start=1) if is_in(own)]
        quota = sum((up if each.kind == "excess" else low)[value] for value in values)
        assert (each.variables, each.capacity) == (students, quota)
        assert each.amount == abs(len(students) - quota)
