"""Set variables, which the library turns into Booleans."""

import itertools

import pytest


def subsets(elements):
    sizes = range(len(elements) + 1)
    return [set(chosen) for size in sizes for chosen in itertools.combinations(elements, size)]


def declaration(name, elements):
    return f"var set of {{{', '.join(map(str, elements))}}}: {name};"


CONDITIONS = {
    "s = t": lambda s, t, i: s == t,
    "s != t": lambda s, t, i: s != t,
    "s subset t": lambda s, t, i: s <= t,
    "s superset t": lambda s, t, i: s >= t,
    "s < t": lambda s, t, i: sorted(s) < sorted(t),
    "t <= s": lambda s, t, i: sorted(t) <= sorted(s),
    "i in s": lambda s, t, i: i in s,
    "card(s union t) = i": lambda s, t, i: len(s | t) == i,
    "t = t intersect s": lambda s, t, i: t <= s,
    "card(s diff t) = i": lambda s, t, i: len(s - t) == i,
    "array_union([s, {2}, t]) = {i, 2}": lambda s, t, i: s | t | {2} == {i, 2},
    "{i, 2 * i} = t": lambda s, t, i: {i, 2 * i} == t,
    "all_disjoint([s, t, {3}])": lambda s, t, i: not s & t and 3 not in s,
    "partition_set([s, t, {5}], {-1, 2, 5})": lambda s, t, i: not s & t and s | t == {-1, 2},
    "2 in s symdiff t": lambda s, t, i: 2 in s ^ t,
    "[s, t][i] = {2}": lambda s, t, i: [s, t][i - 1] == {2},
    "[{}, {-1, 2}][i] = s": lambda s, t, i: [set(), {-1, 2}][i - 1] == s,
}
SOLUTION = '"\\([e | e in fix(s)]) \\([e | e in fix(t)]) \\(i)"'


@pytest.mark.parametrize("condition", CONDITIONS)
def test_as_a_constraint(native, condition):
    model = f"""
        include "globals.mzn";
        var set of {{-1, 2}}: s; var set of 1..2: t; var 1..2: i;
        constraint {condition};
        output [{SOLUTION}];
    """
    assert native.solutions(model) == sorted(
        f"{sorted(s)} {sorted(t)} {i}"
        for s, t, i in itertools.product(subsets([-1, 2]), subsets([1, 2]), [1, 2])
        if CONDITIONS[condition](s, t, i)
    )


@pytest.mark.parametrize(("of_s", "of_t"), [([-1, 2, 3], [1, 2]), ([], [2]), ([2], []), ([], [])])
def test_reified(native, of_s, of_t):
    model = f"""
        include "globals.mzn";
        {declaration("s", of_s)} {declaration("t", of_t)} var 1..2: i;
        array[1..{len(CONDITIONS)}] of var 0..1: truth;
        constraint truth = [{", ".join(f"bool2int({text})" for text in CONDITIONS)}];
        output [{SOLUTION}, " \\(truth)"];
    """
    assert native.solutions(model) == sorted(
        f"{sorted(s)} {sorted(t)} {i} {[int(holds(s, t, i)) for holds in CONDITIONS.values()]}"
        for s, t, i in itertools.product(subsets(of_s), subsets(of_t), [1, 2])
    )


@pytest.mark.parametrize(
    ("choice", "first"),
    [
        ("indomain_min", "{A}"),
        ("indomain_max", "{D}"),
        ("outdomain_min", "{D}"),
        ("outdomain_max", "{A}"),
    ],
)
def test_set_search(native, choice, first):
    model = f"""
        enum E = {{A, B, C, D}};
        var set of E: s;
        constraint card(s) = 1;
        solve :: set_search([s], input_order, {choice}) satisfy;
    """
    assert f"s = {first};" in native.output(model)


def test_warm_start(native):
    model = "var set of 1..3: s; solve :: warm_start([s], [{1, 3}]) satisfy;"
    assert "[true,false,true]" in native.flatzinc(model)


def test_a_model_may_ask_for_the_booleans(native):
    model = """
        include "nosets.mzn";
        array[1..2] of var set of 2..3: s;
        constraint setarray2bools(s) = [true, false, false, true];
        constraint not set2bools(s[1], 0..2)[0];
        output [show(array1d(set2bools(s[2], 1..3)))];
    """
    assert native.solutions(model) == ["[false, false, true]"]


@pytest.mark.parametrize("rule", ["all_disjoint(s)", "partition_set(s, 1..4)"])
def test_disjoint_sets_are_one_constraint_for_each_element(native, rule):
    model = f'include "globals.mzn"; array[1..3] of var set of 1..4: s; constraint {rule};'
    assert len(native.constraints(model)) == 4
