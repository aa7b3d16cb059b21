"""Every soft predicate and function against enumeration, through MiniZinc.

FZN_BACKEND_INSTANCES=1000 runs more instances than the default.

Starting MiniZinc costs more than solving, so one model holds many cases. Its variable `active`
picks one, and parks the others on a solution. Each constraint is still posted unconditionally.
"""

import os
from dataclasses import dataclass

import pytest

from tests.mzn_lib.random_instances import ENOUGH, PREDICATES, WITH_A_FUNCTION, random_instance

INSTANCES = int(os.environ.get("FZN_BACKEND_INSTANCES", "12"))
INSTANCES_A_MODEL = 4


@dataclass
class Case:
    items: list  # of the model
    when_active: str
    when_parked: str
    shown: list  # the variables that a solution prints
    solutions: list  # their values


def literal(value):
    return "<>" if value is None else str(value).lower()


def declare_variables(instance, prefix):
    names, items, parked = [], [], []
    for i, domain in enumerate(instance.domains):
        names.append(f"{prefix}_x{i}")
        present = {value for value in domain if value is not None}
        items.append(f"var {'opt ' if None in domain else ''}{present}: {names[-1]};")
        parked.append(f"{names[-1]} = {domain[0]}")
    return names, items, " /\\ ".join(parked)


def plain_case(instance, predicate, prefix):
    """The predicate must hold, with z around the least violation, where filtering happens."""
    x, items, parked = declare_variables(instance, prefix)
    least, z = instance.least_violation(predicate), f"{prefix}_z"
    items.append(f"var {least - 1}..{ENOUGH}: {z};")
    items.append(f"constraint {predicate}({instance.arguments(predicate, x)}, {z});")
    solutions = [
        [*assignment, limit]
        for assignment in instance.assignments()
        for limit in range(instance.violation(predicate, assignment), least + 2)
    ]
    return Case(items, f"{z} <= {least + 1}", f"{parked} /\\ {z} = {ENOUGH}", [*x, z], solutions)


def defined_case(instance, prefix):
    """What x and a slack define: each reified predicate, and each function, plain and reified."""
    x, items, parked = declare_variables(instance, prefix)
    slack = f"{prefix}_slack"
    items.append(f"var 0..1: {slack};")
    least = {predicate: instance.least_violation(predicate) for predicate in PREDICATES}

    def results(predicate, violation, slack_value):
        limit = least[predicate] + slack_value
        of_function = [violation, violation > limit] if predicate in WITH_A_FUNCTION else []
        return [violation <= limit, *of_function]

    shown = [*x, slack]
    for predicate in PREDICATES:
        arguments, limit = instance.arguments(predicate, x), f"{least[predicate]} + {slack}"
        definitions = [("bool", f"{predicate}({arguments}, {limit})")]
        if predicate in WITH_A_FUNCTION:
            call = f"{predicate}_violation({arguments})"
            definitions += [("int", call), ("bool", f"{call} > {limit}")]
        for kind, expression in definitions:
            shown.append(f"{prefix}_r{len(shown)}")
            items.append(f"var {kind}: {shown[-1]}; constraint {shown[-1]} = ({expression});")

    solutions = []
    for assignment in instance.assignments():
        for slack_value in (0, 1):
            solutions.append([*assignment, slack_value])
            for predicate in PREDICATES:
                violation = instance.violation(predicate, assignment)
                solutions[-1] += results(predicate, violation, slack_value)
    return Case(items, "true", f"{parked} /\\ {slack} = 0", shown, solutions)


def cases_of(seed):
    instance = random_instance(seed)
    for number, predicate in enumerate(PREDICATES):
        yield plain_case(instance, predicate, f"s{seed}_{number}")
    yield defined_case(instance, f"s{seed}")


def model_of(cases):
    lines = ['include "soft_gcc.mzn";', f"var 0..{len(cases) - 1}: active;"]
    for number, case in enumerate(cases):
        text = " ".join([str(number), *(f"\\({name})" for name in case.shown)])
        lines += [
            *case.items,
            f"constraint active = {number} -> ({case.when_active});",
            f"constraint active != {number} -> ({case.when_parked});",
            f'output [if fix(active) = {number} then "{text}" else "" endif];',
        ]
    lines.append("solve :: int_search([active], input_order, indomain_min) satisfy;")
    return "\n".join(lines)


@pytest.fixture
def without_learning(native):
    return native.with_flags("--no-learning")


@pytest.mark.parametrize("fixture", ["native", "without_learning", "gecode"])
@pytest.mark.parametrize("first_seed", range(0, INSTANCES, INSTANCES_A_MODEL))
def test_solutions_equal_enumeration(request, fixture, first_seed):
    seeds = range(first_seed, first_seed + INSTANCES_A_MODEL)
    cases = [case for seed in seeds for case in cases_of(seed)]
    expected = [
        " ".join(map(literal, [number, *solution]))
        for number, case in enumerate(cases)
        for solution in case.solutions
    ]
    assert request.getfixturevalue(fixture).solutions(model_of(cases)) == sorted(expected)
