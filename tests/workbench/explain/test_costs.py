"""Each model fixes its decisions by rules, so that every cost can be worked out by hand."""

import pytest

from tests.workbench.explain.support import explained

FIXED = """enum N = {Ann, Bo, Cy}; enum S = {Off, Day, Night}; array[N] of var S: s;
array[1..3] of var 0..9: x; constraint s = [Day, Day, Off] /\\ x = [2, 0, 5];
array[int] of int: price = [4, 4, 1];
"""


def amounts(found):
    assert sum(cost.cost for cost in found.costs) + found.constant == pytest.approx(found.objective)
    return {cost.name: [(term.text, term.cost) for term in cost.terms] for cost in found.costs}


def test_every_spelling_of_a_sum():
    found = explained(f"""{FIXED}
        var int: wishes = sum(n in N where n != Cy)(3 * (s[n] != Night));
        var int: late; constraint :: "lateness" late = sum([max(0, v - 1) | v in x]);
        var int: both = wishes + 10 * late;
        solve minimize 100 + 2 * both - x[3] + sum(p in price)(p * x[1]) % a comment; with ) in it
            + (sum(i in 1..3 where x[i] > 1)(7)) :: "opened"
            + let {{ int: w = 5 }} in count(n in N)(s[n] = Off) * w + sum(i in 1..2)(6 - x[i]);
    """)
    assert found.constant == 100
    assert amounts(found) == {
        "lateness": [("max(0, x[3] - 1)", 80), ("max(0, x[1] - 1)", 20)],
        "x": [("x[1]", 8), ("x[1]", 8), ("x[3]", -5), ("x[1]", 2)],
        "opened": [("(x[1] > 1) * (7)", 7), ("(x[3] > 1) * (7)", 7)],
        "wishes": [("s[Ann] != Night", 6), ("s[Bo] != Night", 6)],
        "6 - x[i]": [("6 - x[2]", 6), ("6 - x[1]", 4)],
        "s[n] = Off": [("s[Cy] = Off", 5)],
    }
    assert [cost.place for cost in found.costs if cost.name == "wishes"] == ["model.mzn:5"]


def test_soft_constraints_say_which_quota_they_miss():
    found = explained(f"""{FIXED}
        array[1..2] of var 0..9: z; array[N] of var opt S: maybe; var 0..9: free;
        constraint :: "nights" forall(i in 1..2)(x[i] > 0 -> soft_at_least(s, [Night], [i], z[i]));
        constraint absent(maybe[Ann]) /\\ soft_at_most(s, [Off], [0], free);
        solve minimize 10 * sum(z) + soft_gcc_weighted_violation(maybe, [Day], [3], [3], [7], [1])
            + soft_run_lengths_violation(s, {{Day}}, 0, 1);
    """)
    nights, days, runs = found.costs
    assert (nights.name, nights.cost, days.cost, runs.cost) == ("nights", 10, 7, 1)
    assert [term.details for term in nights.terms + days.terms] == [
        ["in s, Night is 1 short (has 0, needs 1)"],
        ["in maybe, Day is 1 short (has 2, needs 3)"],
    ]
    assert found.other_misses == ["in s, Off is 1 over (has 1, holds 0)"]
    assert [a.values for a in found.arrays if a.name == "maybe"] == [["<>", "Day", "Day"]]


def test_a_quota_within_its_allowance_is_not_called_missed():
    found = explained(f"""{FIXED} var 0..9: extra; var int: total;
        constraint soft_all_different(s, 1 + extra) /\\ total = 5 * extra + x[1];
        solve minimize total;""")
    assert amounts(found) == {"extra": [], "total": [("x[1]", 2)]}
    assert found.other_misses == []


def test_decimal_weights_and_a_goal_to_maximise():
    found = explained(f"""{FIXED} array[0..9] of float: worth = array1d(0..9, [i / 4 | i in 0..9]);
        solve maximize 0.1 * x[1] + worth[x[3]] - sum(n in N)(s[n] = Day) / 8 + 0.5;""")
    assert (found.objective, found.bound, found.constant) == (1.7, 1.7, 0.5)
    assert amounts(found) == {
        "worth[x[3]]": [("worth[x[3]]", 1.25)],
        "s[n] = Day": [("s[Ann] = Day", -0.125), ("s[Bo] = Day", -0.125)],
        "x": [("x[1]", 0.2)],
    }
