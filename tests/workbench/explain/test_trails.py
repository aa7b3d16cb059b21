"""Evidence from one solution: the data behind a term, what is missed, and the nearest solution."""

import itertools
import json
import random

import pytest

from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import read_nodes
from fzn_backend.workbench.planning.explain import causes
from fzn_backend.workbench.planning.explain.conflict_search import ConflictSearch
from fzn_backend.workbench.planning.explain.report import text as report
from fzn_backend.workbench.planning.explain.tracing.expressions import Bound
from fzn_backend.workbench.planning.explain.tracing.valuation import Valuation
from fzn_backend.workbench.planning.explain.tracing.values import Unknown, shown
from tests.workbench.explain.support import explained, gecode

JOBS = """enum JOB = {Cut, Sew, Pack}; array[JOB] of int: takes = [4, 3, 2]; int: due = 6;
    array[JOB] of var 0..50: start; var 0..50: end;
    predicate before(var int: a, int: gap, var int: b) = a + gap <= b;
    constraint :: "one table" disjunctive(start[Cut..Sew], takes[Cut..Sew]);
    constraint start[Cut] <= 0 /\\ before(start[Sew], takes[Sew], start[Pack]);
    constraint forall(j in JOB)(start[j] + takes[j] <= end);
"""
OWN = "function int: twice(int: n) = 2 * n;"
GLOBALS = [
    "all_different(x)",
    "all_different_except_0(x)",
    "all_different_except(x, {1})",
    "count(x, 1, x[1])",
    "at_most(1, x, 2)",
    "at_least(2, x, 0)",
    "exactly(1, x, 1)",
    "maximum(x[1], x[2..3])",
    "minimum(x[1], x[2..3])",
    "cumulative(x, [2, 1, 0], [1, 2, 2], 2)",
    "disjunctive(x, [1, 2, 0])",
    "table(x, array2d(1..2, 1..3, [0, 1, 2, 2, 2, 1]))",
    "global_cardinality(x, [0, 1], [1, 2])",
    "global_cardinality(x, [0, 2], [0, 1], [1, 2])",
    "nvalue(x) = 2",
]


@pytest.fixture(autouse=True)
def no_reason_is_short(monkeypatch):
    monkeypatch.setattr(causes, "FEW_RULES", 0)


def evaluated(text, x):
    data = [json.dumps(["x", [["1", "2", "3"]], list(map(str, x))])]
    solution = Valuation(Outline({"model.mzn": OWN}), data, {}, "")
    return shown(solution.evaluator.value(Bound(read_nodes(text), {})))


def random_number(rng, depth):
    if not depth:
        return rng.choice(["x[1]", "x[2]", "-x[3]", "7", "twice(3)"])
    a, b, c = (random_number(rng, depth - 1) for _ in range(3))
    test = f"{a} {rng.choice(['<', '<=', '=', '!=', '>='])} {b}"
    joined = f"{test} {rng.choice(['->', '<-', '<->', 'xor', chr(92) + '/'])} not ({c} in 0..7)"
    forms = [f"{a} - {b} + {c}", f"{a} - {b} * {c}", f"({a}) div 3 * 2", f"({a}) mod -4"]
    forms += [f"max({a}, abs({b}))", f"min([{a}, {b}] ++ x[2..3])", f"bool2int({joined})"]
    forms += [f"if {test} then {c} else 1 endif", f"(let {{ int: n = {a} }} in n * n - {b})"]
    forms += [f"sum(i, j in 1..3 where i < j)(x[i] * j + {a})", f"card({{{a}, {b}}} diff 0..7)"]
    return rng.choice(forms)


def test_expressions_are_evaluated_as_minizinc_does():
    rng = random.Random(0)
    texts = [random_number(rng, 2) for _ in range(200)]
    shows = ", ".join(f'show({text}), "\\n"' for text in texts)
    printed = gecode(f"{OWN} array[1..3] of int: x = [5, -8, 2]; output [{shows}];").split()
    assert [evaluated(text, [5, -8, 2]) for text in texts] == printed[: len(texts)]


def test_globals_are_evaluated_as_minizinc_does():
    cases = " /\\ ".join(f"(which = {n} -> {text})" for n, text in enumerate(GLOBALS))
    printed = gecode(
        f"""array[1..3] of var 0..2: x; var 0..{len(GLOBALS) - 1}: which; constraint {cases};
        output ["\\([which] ++ x)\\n"];""",
        "-a",
    )
    holding = {tuple(json.loads(line)) for line in printed.splitlines() if line[0] == "["}
    points = itertools.product(range(len(GLOBALS)), *[range(3)] * 3)
    assert holding == {(n, *x) for n, *x in points if evaluated(GLOBALS[n], x) == "true"}


@pytest.mark.parametrize("text", ["x[4]", "circuit(x)", "x[1] div 0", "y", "{1} < {2}", "[|1|]"])
def test_what_cannot_be_evaluated_has_no_value(text):
    with pytest.raises(Unknown):
        evaluated(text, [1, 2, 3])


def test_a_trail_follows_the_tight_rules_back_to_the_data():
    found = explained(f"{JOBS} solve minimize 5 * max(0, end - due);")
    (trail,) = found.trails
    assert trail.term.details == ["end = 9", "due = 6"]
    assert [(step.text, step.figures, step.facts) for step in trail.steps] == [
        ("start[Pack] + takes[Pack] <= end", "7 + 2 <= 9", {}),
        ("start[Sew] + takes[Sew] <= start[Pack]", "4 + 3 <= 7", {}),
        ("disjunctive(start[Cut..Sew], takes[Cut..Sew])", "", {"start[Cut]": "0"}),
    ]
    assert (trail.steps[2].name, trail.steps[2].blocks) == ("one table", "start[Sew] = 3")
    assert "tight: 7 + 2 <= 9" in found.as_text() and "tight: 7 + 2 &lt;= 9" in found.as_html()


def test_a_declared_bound_is_followed_into_its_data():
    found = explained("""array[1..2, 1..2] of int: takes = [| 1, 2 | 5, 4 |];
        int: least = max(j in 1..2)(sum(takes[j, ..])); var least..99: end; solve minimize end;""")
    declaration, definition = found.trails[0].steps
    assert declaration.facts == {"least": "9"}
    assert definition.facts == {"takes[2, 1]": "5", "takes[2, 2]": "4"}


def test_a_maximum_lists_what_is_missed_and_what_is_in_its_way():
    found = explained("""set of int: SHIFT = 1..3; array[SHIFT] of int: hours = [4, 5, 9];
        array[1..2, SHIFT] of var bool: on; constraint forall(s in SHIFT)(sum(on[.., s]) <= 1);
        array[1..2] of var int: load = [sum(s in SHIFT)(hours[s] * on[e, s]) | e in 1..2];
        constraint load[1] <= 4 /\\ load[2] <= 5 /\\ not on[2, 1];
        solve maximize sum(e in 1..2, s in SHIFT)(on[e, s]);""")
    (cost,) = found.costs
    assert (cost.missed_by, [term.indices["s"] for term in cost.missed]) == ("s", ["3"])
    assert "s = 3, worth 1: hours[3] = 9" in found.as_text()
    (step,) = found.trails[0].steps
    assert (step.text, step.figures, step.blocks) == ("load[1] <= 4", "13 <= 4", "on[1, 3] = true")


def test_the_nearest_solution_to_a_limit(monkeypatch):
    # No other conflict is sought, so none can be left in doubt.
    monkeypatch.delattr(ConflictSearch, "_others")
    found = explained(
        f'{JOBS} constraint :: "deadline" due >= end; solve minimize start[Sew] + end;'
    )
    nearest = found.nearest
    assert (nearest.rule.name, nearest.limit, nearest.value, nearest.bound) == ("deadline", 6, 9, 9)
    assert nearest.trails[0].steps[0].figures == "7 + 2 <= 9" and found.conflict_is_minimal
    assert "is proved to be 9, which is 3 over 6" in " ".join(found.as_text().split())
    assert "which is 3 over 6" in found.as_html()


def test_a_long_conflict_is_told_by_its_nearest_solution(monkeypatch):
    monkeypatch.setattr(report, "MANY_RULES", 0)
    monkeypatch.setattr("fzn_backend.workbench.planning.explain.nearest.FEW_RULES", 0)
    found = explained("""array[1..7] of var 0..99: y; constraint y[1] >= 1;
        constraint y[7] < 7;
        constraint forall(i in 1..2)(y[i] < y[i + 1]);
        constraint forall(i in 3..6)(y[i] < y[i + 1]);""")
    assert (found.goal, found.nearest.value, found.nearest.goal) == ("satisfy", 7, "minimize")
    assert "model.mzn:4  4 rules: y[i] < y[i + 1]" in found.as_text()


def test_a_cheaper_choice_is_shown_with_its_price():
    found = explained("""array[1..3] of int: price = [9, 5, 1]; var 1..3: pick; var 0..9: twos;
        constraint count([pick], 2, twos); constraint 4 * (pick > 1) <= 3;
        solve minimize price[pick];""")
    (step,) = found.trails[0].steps
    assert (step.blocks, step.figures) == ("pick = 3", "4 * (3 > 1) <= 3")
    assert step.facts == {"price[3]": "1"}


def test_a_local_name_is_worked_out_once():
    """Otherwise this takes 2 to the power of 40 steps."""
    items = "; ".join(f"var int: v{n + 1} = v{n} + v{n}" for n in range(40))
    variables = {"v0": ([], ["1"])}
    solution = Valuation(Outline({"model.mzn": "var 0..1: v0;"}), [], variables, "")
    assert solution.evaluator.value(Bound(read_nodes(f"let {{ {items} }} in v40"), {})) == 2**40
