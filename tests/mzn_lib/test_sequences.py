"""The rules on sequences and the one-sided functions against enumeration, through MiniZinc.

FZN_BACKEND_INSTANCES=1000 runs more instances than the default. The instances of one model draw
their x from the same few variables, so that one enumeration checks them all.
"""

import itertools
import os
import random
from collections import Counter

import pytest

INSTANCES = int(os.environ.get("FZN_BACKEND_INSTANCES", "20"))
INSTANCES_A_MODEL = 20
VALUES = [-3, 0, 1, 2]
HEADER = 'include "soft_gcc.mzn";\n'


def sliding_count(x, values, window, lbound, ubound):
    starts = range(len(x) - window + 1)
    counts = [sum(item in values for item in x[first : first + window]) for first in starts]
    return sum(max(0, lbound - count, count - ubound) for count in counts)


def run_lengths(x, values, shortest, longest):
    runs = [(on, len(list(run))) for on, run in itertools.groupby(item in values for item in x)]
    too_long = sum(max(0, length - longest) for on, length in runs if on)
    return too_long + sum(max(0, shortest - length) for on, length in runs[1:-1] if on)


def at_least(x, cover, lbound):
    return sum(max(0, least - x.count(value)) for value, least in zip(cover, lbound))


def at_most(x, cover, ubound):
    return sum(max(0, x.count(value) - most) for value, most in zip(cover, ubound))


def all_different(x):
    return sum(count - 1 for value, count in Counter(x).items() if value is not None)


def random_rules(rng):
    """Each definition, with its arguments after x."""
    values = set(rng.sample(VALUES, rng.choice([0, 1, 1, 2, 2, 2, 3, 3])))
    least, shortest = rng.randint(0, 3), rng.choice([0, 1, 2, 2, 3, 3, 4, 10, 12])
    cover = rng.sample(VALUES, rng.randint(1, 3))
    return [
        (sliding_count, [values, rng.randint(1, 5), least, least + rng.randint(0, 2)]),
        (run_lengths, [values, shortest, shortest + rng.randint(0, 2)]),
        (at_least, [cover, [rng.randint(0, 3) for _ in cover]]),
        (at_most, [cover, [rng.randint(0, 3) for _ in cover]]),
        (all_different, []),
    ]


def text_of(argument):
    return "<>" if argument is None else "{}" if argument == set() else str(argument)


@pytest.mark.parametrize("seed", range(0, INSTANCES, INSTANCES_A_MODEL))
def test_violations_equal_enumeration(solver, seed):
    rng = random.Random(seed)
    domains = {f"x{i}": rng.sample(VALUES, size) for i, size in enumerate([2, 2, 2, 3])}
    items = [f"var {set(domain)}: {name};" for name, domain in domains.items()]
    items.append("var opt 1..1: maybe;")
    domains["maybe"] = [1, None]
    assignments = [dict(zip(domains, values)) for values in itertools.product(*domains.values())]
    rows, shown = [[] for _ in assignments], []
    for _ in range(INSTANCES_A_MODEL):
        pool = [*list(domains)[: rng.choice([4, 4, 5])] * 3, *VALUES]
        x = rng.choices(pool, k=rng.choice([1, 2, 3, 4, 5, 6, 7, 8, 14]))
        for definition, arguments in random_rules(rng):
            name, z = f"soft_{definition.__name__}", f"z{len(shown)}"
            call = ", ".join([f"[{', '.join(map(str, x))}]", *map(text_of, arguments)])
            items.append(f"var int: {z}_function = {name}_violation({call});")
            shown.append(f"{z}_function")
            if definition in (sliding_count, run_lengths):
                # Together, the plain and the negated predicate leave z one value.
                items.append(f"var -1..999: {z}; constraint {name}({call}, {z});")
                items.append(f"constraint not {name}({call}, {z} - 1);")
                shown.append(z)
            for row, values in zip(rows, assignments):
                violation = definition([values.get(item, item) for item in x], *arguments)
                row += [violation] * (len(shown) - len(row))
    names = ", ".join(domains)
    items.append(f"array[int] of var int: z :: add_to_output = [{', '.join(shown)}];")
    items.append(f'output ["\\([{names}]) \\(z)"];')
    expected = [
        f"[{', '.join(map(text_of, values.values()))}] {row}"
        for values, row in zip(assignments, rows)
    ]
    assert solver.solutions(HEADER + "\n".join(items)) == sorted(expected)


def test_fixed_arguments_in_the_output(gecode):
    rng = random.Random(0)
    calls, expected = [], []
    for _ in range(INSTANCES):
        x = [*rng.choices([*VALUES, None][: rng.choice([4, 5])], k=rng.randint(0, 9)), 0]
        for definition, arguments in random_rules(rng):
            call = ", ".join([f"[{', '.join(map(text_of, x))}]", *map(text_of, arguments)])
            name, violation = f"soft_{definition.__name__}", definition(x, *arguments)
            calls += [f"{name}_violation({call})", f"{name}({call}, {violation - 1})"]
            calls.append(f"{name}({call}, {violation})")
            expected += [violation, 0, 1]
    assert gecode.solutions(f"{HEADER}output [show([{', '.join(calls)}])];") == [str(expected)]


def test_enums_booleans_and_any_index_sets(solver):
    model = """
        enum SHIFT = {Day, Night, Off}; enum DAY = {Mon, Tue, Wed};
        array[0..1, DAY] of var SHIFT: x;
        array[3..5] of var bool: on; array[1..0] of var 0..1: none;
        constraint array1d(x) = [Off, Night, Off, Day, Day, Day];
        constraint array1d(on) = [false, true, false];
        array[int] of var int: z = [
          soft_run_lengths_violation(x, {Day, Night}, 2, 2),
          soft_sliding_count_violation(x, {Off}, 3, 1, 1),
          soft_run_lengths_violation(on, {1}, 3, 3),
          soft_run_lengths_violation(none, {1}, 3, 3) + soft_all_different_violation(none),
        ];
        output ["\\(z) \\(soft_run_lengths_violation(fix(x), Day..Night, 2, 2))"];
    """
    assert solver.solutions(HEADER + model) == ["[2, 2, 2, 0] 2"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("soft_sliding_count(x, {1}, 0, 0, 1, 0)", "soft_sliding_count: window (0) is less than 1"),
        ("soft_sliding_count_violation(x, {1}, 2, -1, 1) = 0", "lbound is negative (-1)"),
        ("x[1] = 0 \\/ soft_sliding_count(x, {1}, 2, 2, 1, 0)", "lbound (2) exceeds ubound (1)"),
        ("soft_run_lengths(x, {1}, 0, -1, 0)", "soft_run_lengths: longest is negative (-1)"),
        ("soft_run_lengths_violation([1], {1}, 3, 2) = 0", "shortest (3) exceeds longest (2)"),
        ("soft_at_most_violation(x, [1, 1], [0, 0]) = 0", "violation: cover repeats the value 1"),
    ],
)
def test_modelling_errors(native, call, message):
    done = native.run(f"{HEADER}array[1..3] of var 0..1: x; constraint {call};")
    assert done.returncode != 0 and message in done.stderr
