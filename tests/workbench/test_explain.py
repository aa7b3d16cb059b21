"""Each number that `explain` prints is recomputed here from the data."""

import itertools
import json
import random
import re
from collections import Counter

import pytest

from fzn_backend.errors import UserError
from tests.workbench.support import PROJECTS, write

ALLOCATION = """
include "soft_gcc.mzn";
int: students; int: projects;
array[1..students] of set of int: choices;
array[1..projects] of int: low; array[1..projects] of int: up;
array[1..students] of var 1..projects: project;
var 0..999: violation;
constraint forall(s in 1..students)(project[s] in choices[s]);
constraint soft_gcc(project, [p | p in 1..projects], low, up, violation);
solve :: int_search([violation] ++ project, input_order, indomain_min) minimize violation;
"""

ROSTER = """
include "soft_gcc.mzn";
enum Nurse = {N1, N2, N3, N4}; enum Day = {Mon, Tue}; enum Shift = {Off, Early, Late};
array[Nurse, Day] of set of Shift: can = [|
  {Off}, {Off, Early, Late} | {Early}, {Off, Early, Late} |
  {Early}, {Off, Early, Late} | {Off, Late}, {Off, Early, Late} |];
array[Nurse, Day] of var Shift: roster;
int: note :: output_only = 1;
constraint forall(n in Nurse, d in Day)(roster[n, d] in can[n, d]);
constraint roster[N1, Tue] = roster[N2, Tue] /\\ roster[N2, Tue] = roster[N3, Tue];
solve minimize sum(d in Day)(
  soft_gcc_weighted_violation(roster[.., d], [Early, Late], [1, 2], [1, 2], [5, 10], [2, 3]));
"""


def names_in(text):
    return re.split(r"(?:, | and )(?![^\[]*\])", text)


def checked_bottlenecks(report, domains, low, up):
    """Hold each printed bottleneck against the data, and return their (side, values, amount)."""
    found = []
    for amount, side, sentence, listed in re.findall(
        r"^  - (\d+) (over|short): (.*)(?:\n      (.*))?", report, re.MULTILINE
    ):
        words = re.search(r"values? (.*?),? (?:which holds?|needs?) (\d+)", sentence)
        values, capacity = set(names_in(words[1])), int(words[2])
        if side == "over":
            variables = {name for name, domain in domains.items() if domain <= values}
            assert capacity == sum(up[value] for value in values) == len(variables) - int(amount)
        else:
            variables = {name for name, domain in domains.items() if domain & values}
            assert capacity == sum(low[value] for value in values) == len(variables) + int(amount)
        assert set(names_in(listed) if listed else []) == variables
        assert len(variables) < 2 or f"these {len(variables)} variables" in sentence
        found.append((side, values, int(amount)))
    return found


@pytest.mark.parametrize("seed", range(3))
def test_an_allocation(command, seed):
    rng = random.Random(seed)
    choices = [set(rng.choices(range(1, 7), [9, 6, 3, 1, 1, 1], k=2)) for _ in range(12)]
    low = [rng.randint(1, 2) for _ in range(6)]
    up = [least + rng.randint(0, 1) for least in low]
    sets = [{"set": sorted(each)} for each in choices]
    data = {"students": 12, "projects": 6, "choices": sets, "low": low, "up": up}
    files = write("model.mzn", ALLOCATION), write("data.json", json.dumps(data))
    report = command("explain", *files, "--full").out

    def misses(assignment):
        taken = Counter(assignment)
        amounts = {p: max(low[p - 1] - taken[p], taken[p] - up[p - 1]) for p in range(1, 7)}
        return {project: amount for project, amount in amounts.items() if amount > 0}

    least = min(sum(misses(each).values()) for each in itertools.product(*choices))
    assert f"No assignment can avoid {least} of the {least}:" in report
    solution = json.loads(re.search(r"^project = (.*);", report, re.MULTILINE)[1])
    printed = re.findall(r"^  value (\d+) is (\d+) ", report, re.MULTILINE)
    assert {int(value): int(amount) for value, amount in printed} == misses(solution)
    domains = {f"project[{s}]": set(map(str, each)) for s, each in enumerate(choices, start=1)}
    low_of, up_of = (dict(zip("123456", bounds)) for bounds in (low, up))
    assert sum(each[2] for each in checked_bottlenecks(report, domains, low_of, up_of)) == least


def test_a_roster_with_enums(command):
    report = command("explain", write("roster.mzn", ROSTER)).out
    _, monday, tuesday = report.split("Quotas on ")
    assert "X_INTRODUCED" not in report
    assert monday.startswith("roster[.., Mon]: violation 12\n")
    assert "value Late is 1 short: has 1, needs 2, at a cost of 10" in monday
    can = [{"Off"}, {"Early"}, {"Early"}, {"Off", "Late"}]
    domains = {f"roster[N{nurse}, Mon]": each for nurse, each in enumerate(can, start=1)}
    needed = {"Early": 1, "Late": 2}
    found = checked_bottlenecks(monday, domains, needed, needed)
    assert sorted(found) == [("over", {"Early"}, 1), ("short", {"Late"}, 1)]

    # Three nurses work together on Tuesday, which the quotas alone would not mind.
    assert tuesday.startswith("roster[.., Tue]: violation 3\n")
    assert "The rest of the model causes 3 of the 3." in tuesday
    assert "No assignment" not in tuesday


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        (
            "x[5] in {1} /\\ x[7] = 1 /\\ soft_all_different([x[i] | i in {5, 7}], z)",
            "can only take value 1, which holds 1\n      x[5] and x[7]",
        ),
        ("soft_all_different(x ++ [wide], z)", "No assignment can avoid 1 of the 1"),
        ("soft_gcc_var(x, [1, 2, 3], [0, 0, 2], [1, 1, 2], z)", "can avoid 2 of the 2"),
        ("soft_at_least(maybe, [Red], [3], z)", "can take it\n      maybe[Red] and maybe[Blue]"),
        ("absent(maybe[Red]) /\\ soft_at_least(maybe, [Red], [3], z)", "it\n      maybe[Blue]"),
        ("soft_at_most([v + 1 | v in x], [2, 3], [1, 1], z)", "entry 1 (from x[5])"),
        ("soft_at_most(x, [1, 2], [2, 2], z)", "Every quota is met."),
        ("forall(v in x)(v = 2) /\\ z = soft_gcc_violation(x, [2], [0], [1])", "2 is 2 over"),
    ],
)
def test_other_forms(command, constraint, expected):
    model = f"""
        include "soft_gcc.mzn";
        enum Colour = {{Red, Blue}};
        array[5..7] of var 1..2: x; array[Colour] of var opt Colour: maybe;
        var 0..1000000000: wide; var 0..9: z;
        constraint {constraint};
        solve minimize z;
    """
    assert expected in command("explain", write("model.mzn", model)).out


@pytest.mark.parametrize(
    "fixing",
    [
        "constraint roster[Ann, Tue] = Off;",
        "constraint forall(n in Nurse)(roster[n, Tue] = Off);",
        "roster = [|Work, Off|Work, Work|];",
    ],
)
def test_a_slice_keeps_its_names_when_entries_are_fixed(command, fixing):
    model = f"""
        include "soft_gcc.mzn";
        enum Nurse = {{Ann, Bo}}; enum Day = {{Mon, Tue}}; enum Shift = {{Off, Work}};
        array[Nurse, Day] of var Shift: roster; array[Day] of var 0..2: z; {fixing}
        constraint forall(d in Day)(soft_at_least(roster[.., d], [Work], [2], z[d]));
        solve minimize sum(z);
    """
    report = command("explain", write("model.mzn", model)).out
    assert re.search(r"Quotas on roster\[.., Tue\]: violation \d\n  value Work is", report)


@pytest.mark.parametrize("extra", ["violation < 2", "violation < 0"])
def test_a_model_without_a_solution_says_so(command, extra):
    with pytest.raises(UserError, match="has no solution"):
        command("explain", write("model.mzn", f"{PROJECTS} constraint {extra};"))
