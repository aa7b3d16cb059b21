"""Cliques of choices that are kept apart in pairs, against enumeration."""

import os
import random
from collections import Counter
from itertools import combinations, product

import pytest

from fzn_backend.dispatch.allowance import ENCODINGS
from tests.presolve.plain_model import presolved
from tests.search.support import presolved_solver, solutions_left

COUNT = int(os.environ.get("FZN_BACKEND_INSTANCES", "150"))


class Tasks:
    """FlatZinc, and beside each constraint a plain check of it."""

    def __init__(self, domains):
        self.domains = domains
        self.variables = [f"var {set(values)}: x{i};" for i, values in enumerate(domains)]
        self.constraints, self.checks = [], []

    def differ(self, i, j, offset=0):
        self.constraints.append(f"int_lin_ne([1, -1], [x{i}, x{j}], {offset})")
        self.checks.append(lambda x: x[i] - x[j] != offset)

    def precede(self, i, j, gap):
        self.constraints.append(f"int_lin_le([1, -1], [x{i}, x{j}], {-gap})")
        self.checks.append(lambda x: x[i] + gap <= x[j])

    def take_turns(self, i, j, first, second):
        ways = [f"b{len(self.variables) + side}" for side in range(2)]
        self.variables += [f"var bool: {way};" for way in ways]
        self.constraints += [
            f"int_lin_le_reif([1, -1], [x{i}, x{j}], {-first}, {ways[0]})",
            f"int_lin_le_reif([1, -1], [x{j}, x{i}], {-second}, {ways[1]})",
            f"bool_clause([{ways[0]}, {ways[1]}], [])",
        ]
        self.checks.append(lambda x: x[i] + first <= x[j] or x[j] + second <= x[i])

    def share(self, tasks, durations, needs, capacity):
        starts = ", ".join(f"x{i}" for i in tasks)
        self.constraints.append(f"fzn_cumulative([{starts}], {durations}, {needs}, {capacity})")
        rows = list(zip(tasks, durations, needs))
        self.checks.append(
            lambda x: all(
                sum(need for i, length, need in rows if x[i] <= time < x[i] + length) <= capacity
                for time in x
            )
        )

    def text(self):
        constraints = [f"constraint {each};" for each in self.constraints]
        return "\n".join([*self.variables, *constraints, "solve satisfy;"])

    def solutions(self):
        return {x for x in product(*self.domains) if all(check(x) for check in self.checks)}


def random_tasks(rng):
    count, longest = rng.randint(3, 4), rng.choice((1, 2, 3))
    tasks = Tasks([rng.sample(range(-1, 3 + 2 * longest), rng.randint(3, 5)) for _ in range(count)])
    lengths = [rng.randint(1, longest) for _ in range(count)]
    if rng.random() < 0.3:
        users = rng.choices(range(count), k=count) if rng.random() < 0.2 else range(count)
        durations = [length - (rng.random() < 0.1) for length in lengths]
        tasks.share(users, durations, [rng.randint(1, 4) for _ in users], 4)
    for pair in combinations(range(count), 2):
        i, j = rng.sample(pair, 2)
        way = rng.choices(("turns", "differ", "precede", "none"), (12, 12 * (longest == 1), 2, 1))
        error = rng.choice((-1, 1)) * (rng.random() < 0.1)
        if way == ["turns"]:
            tasks.take_turns(i, j, lengths[i] + error, lengths[j])
        elif way == ["differ"]:
            tasks.differ(i, j, error)
        elif way == ["precede"]:
            tasks.precede(i, j, lengths[i] + error)
    return tasks


def test_no_solution_overlaps_in_a_clique_and_the_engine_keeps_them_all():
    tally = Counter()
    for seed in range(COUNT):
        rng = random.Random(seed)
        tasks = random_tasks(rng)
        solutions = tasks.solutions()
        for clique in presolved(tasks.text()).cliques:
            members = [choice.source.index for choice in clique.choices]
            for x in solutions:
                spans = sorted((x[i], x[i] + length) for i, length in zip(members, clique.lengths))
                assert all(one[1] <= other[0] for one, other in combinations(spans, 2)), seed
            tally["tasks" if max(clique.lengths) > 1 else "values"] += bool(solutions)
        solver = presolved_solver(tasks.text(), rng.choice(list(ENCODINGS)))
        assert solutions_left(solver, len(tasks.domains)) == solutions, seed
    assert min(tally["tasks"], tally["values"]) > COUNT // 10, tally


@pytest.mark.parametrize("spelling", ["differ", "take turns", "two resources"])
def test_fourteen_tasks_in_room_for_thirteen_are_refuted_without_search(spelling):
    length = 1 if spelling == "differ" else 3
    tasks = Tasks([range(12 * length + 1)] * 14)
    if spelling == "two resources":
        for needs in [6] * 7 + [5] * 7, [5] * 7 + [6] * 7:
            tasks.share(range(14), [length] * 14, needs, 10)
    for i, j in combinations(range(14), 2):
        if spelling == "differ":
            tasks.differ(i, j)
        elif spelling == "take turns":
            tasks.take_turns(i, j, length, length)
    assert not presolved_solver(tasks.text()).tree.to_root()


def test_the_rows_and_columns_of_a_latin_square_are_found():
    tasks = Tasks([range(6)] * 36)
    for i, j in combinations(range(36), 2):
        if i // 6 == j // 6 or i % 6 == j % 6:
            tasks.differ(i, j)
    assert [len(clique.choices) for clique in presolved(tasks.text()).cliques] == [6] * 12
