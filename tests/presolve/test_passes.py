"""The presolved model against the FlatZinc, whose solutions are found by enumeration."""

import os
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations, product

import pytest

from fzn_backend.flatzinc.items import Variable
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.model.evaluation import evaluate, value_of
from fzn_backend.presolve.pipeline import presolve
from tests.differential.case import LARGEST_VALUE, flatzinc, terms_of
from tests.differential.enumeration import NotEnumerable, enumerate_solutions
from tests.differential.small_models import small_case
from tests.medium.generate import problem_of
from tests.medium.spelling.model import Model as Spelling
from tests.presolve.plain_model import (
    assignment_count,
    assignments,
    cost_of,
    costs_by_solution,
    is_in,
    is_kept,
    presolved,
)
from tests.presolve.random_penalties import penalty_case, priced_case

COUNT = int(os.environ.get("FZN_BACKEND_INSTANCES", "300"))
MOST_ASSIGNMENTS = 1000


@pytest.mark.parametrize(
    ("generate", "expected"),
    [
        (small_case, []),
        (priced_case, ["exact"]),
        (
            penalty_case,
            ["exact", "decisions defined", "merged choices", "quota groups", "sorted sets"],
        ),
    ],
)
def test_the_model_means_what_the_flatzinc_does(generate, expected):
    tally = Counter()
    for seed in range(COUNT):
        rng = random.Random(seed)
        case = generate(rng)
        try:
            check(case, rng, tally, is_exact=generate is not small_case)
        except NotEnumerable:
            continue
        except Exception as error:
            error.add_note(f"seed {seed}:\n{flatzinc(case)}")
            raise
    assert tally["solutions"] > COUNT * 2 // 3, tally
    assert all(tally[feature] >= COUNT // 60 for feature in expected), tally


def check(case, rng, tally, is_exact):
    """It is not exact if the objective has a domain, which the model leaves out."""
    case = replace(case, declarations=[replace(d, output=True) for d in case.declarations])
    names = [variable.name for variable in case.outputs]
    solutions = enumerate_solutions(case).solutions
    if any(abs(value) > LARGEST_VALUE for values in solutions for value in values):
        return
    flat = parse_model(flatzinc(case))
    give_hints(flat, rng)
    model = presolve(flat, lambda work: None)
    if model is None:
        return
    sign, least = -1 if case.goal == "maximize" else 1, {}
    for values, objective in solutions.items():
        by_name = dict(zip(names, values))
        choices = tuple(choice_in(by_name, choice) for choice in model.choices)
        least[choices] = min(least.get(choices, sign * objective), sign * objective)
        check_solution(model, choices, by_name, sign * objective)
    tally["solutions"] += bool(solutions)
    if model.is_infeasible or assignment_count(model) > MOST_ASSIGNMENTS:
        return
    if is_exact:
        assert costs_by_solution(model) == least
        tally["exact"] += 1
    for choices in assignments(model):
        check_structure(model, choices)
    tally["decisions defined"] += len(least) < len(solutions)
    tally["merged choices"] += any(choice.literals for choice in model.choices)
    tally["quota groups"] += bool(model.quota_groups)
    tally["sorted sets"] += bool(model.sorted_sets)


def give_hints(flat, rng):
    """`defines_var` is absent, or right, or names any variable."""
    habit = rng.choice(("none", "last", "last", "any"))
    for constraint in flat.constraints if habit != "none" else ():
        variables = [term for term in terms_of(constraint) if isinstance(term, Variable)]
        if variables:
            constraint.defines = variables[-1] if habit == "last" else rng.choice(variables)


def choice_in(solution, choice):
    if not choice.literals:
        return int(solution[choice.source.name])
    taken = [value for value, source in choice.literals.items() if solution[source.name]]
    assert len(taken) <= 1
    return sum(taken)


def check_solution(model, choices, solution, objective):
    cost = cost_of(model, choices)
    assert cost is not None, f"a solution is lost: {solution}"
    assert cost <= objective
    assert (objective - model.objective.constant) % model.cost_unit() == 0 or cost < objective
    paid = {each: each.weight * solution[each.source.name] for each in model.costs}
    assert model.offset + sum(paid.values()) <= objective
    for count in [count for group in model.quota_groups for count in group.counts]:
        takers = sum(choices[x.index] == value for x, value in zip(count.choices, count.values))
        shortage, excess = max(count.lbound - takers, 0), max(takers - count.ubound, 0)
        violation = count.shortage_cost * shortage + count.excess_cost * excess
        assert count.least + violation <= sum(paid[each] for each in count.costs)


def check_structure(model, choices):
    """What holds of any values of the choices, be they a solution or not."""
    values = evaluate(model, list(choices))
    assert all(is_in(values[x.index], x.domain.ranges) for x in model.variables)
    paid = [each.weight * value_of(each.expression, values) for each in model.costs]
    assert model.offset + sum(paid) == value_of(model.objective, values)
    for group in model.quota_groups:
        takers = [taker for count in group.counts for taker in zip(count.choices, count.values)]
        assert len(set(takers)) == len(takers)
    counted = [cost for group in model.quota_groups for n in group.counts for cost in n.costs]
    assert len(set(counted)) == len(counted)
    for each in model.sorted_sets:
        indices = [choice.index for choice in each.choices]
        is_rising = all(choices[a] < choices[b] for a, b in pairwise(indices))
        assert all(is_kept(rule, values) for rule in each.rules) == is_rising
        for order in permutations(indices):
            moves = dict(zip(indices, order))
            moved = [choices[moves.get(index, index)] for index in range(len(choices))]
            assert cost_of(model, moved, each.rules) == cost_of(model, choices, each.rules)


def test_every_spelling_of_a_problem_has_its_optimum():
    compared = 0
    for seed in range(COUNT // 3):
        spelling = Spelling(problem_of(seed, tiny=True), seed)
        model = presolved(spelling.text)
        if assignment_count(model) <= MOST_ASSIGNMENTS:
            costs = [spelling.cost(x) for x in product(*spelling.problem.domains)]
            objectives = [spelling.objective_for(cost) for cost in costs if cost is not None]
            sign = 1 if spelling.scale > 0 else -1
            least = min([sign * objective for objective in objectives], default=None)
            assert min(costs_by_solution(model).values(), default=None) == least, seed
            compared += 1
    assert compared > COUNT // 6
