"""What a presolved model says, found by trying everything."""

from itertools import product
from math import prod

from fzn_backend.definitions import holds
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.model.constraints import AllDifferent, Automaton, Rule
from fzn_backend.model.evaluation import evaluate, value_of
from fzn_backend.presolve.pipeline import presolve
from fzn_backend.support.ranges import members, size_of
from tests.differential.case import call


def presolved(text):
    return presolve(parse_model(text), lambda work: None)


def is_in(value, ranges):
    return any(low <= value <= high for low, high in ranges)


def is_kept(constraint, values):
    if isinstance(constraint, Rule):
        return is_in(values[constraint.variable.index], constraint.allowed)
    if isinstance(constraint, AllDifferent):
        operands = constraint.operands
        return len({value_of(operand, values) for operand in operands}) == len(operands)
    if isinstance(constraint, Automaton):
        state = constraint.start
        for letter in constraint.word:
            state = state and constraint.after(state, value_of(letter, values))
        return state != 0 and is_in(state, constraint.accepting)
    arguments = [[value_of(term, values) for term in each] for each in constraint.arguments]
    shapes = zip(arguments, constraint.call.arguments)
    return holds(call(constraint.name, *[a if type(b) is list else a[0] for a, b in shapes]), [])


def cost_of(model, choices, waived=()):
    """None unless the choices satisfy every constraint that is not waived."""
    if model.is_infeasible or not all(map(is_in, choices, [x.allowed for x in model.choices])):
        return None
    values = evaluate(model, list(choices))
    if all(is_kept(each, values) for each in model.constraints if each not in waived):
        return value_of(model.objective, values)
    return None


def assignment_count(model):
    return prod(size_of(choice.allowed) for choice in model.choices)


def assignments(model):
    return product(*[members(choice.allowed) for choice in model.choices])


def costs_by_solution(model):
    if model.is_infeasible:
        return {}
    costs = {choices: cost_of(model, choices) for choices in assignments(model)}
    return {choices: cost for choices, cost in costs.items() if cost is not None}
