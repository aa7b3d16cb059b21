"""What a presolved model says, found by trying everything."""

from itertools import product
from math import prod

from fzn_backend.definitions import holds
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.model.constraints import (
    AllDifferent,
    Circuit,
    Cumulative,
    Inverse,
    NoOverlap,
    Regular,
    Rule,
    Table,
)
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
        operands = constraint.members
        return len({value_of(operand, values) for operand in operands}) == len(operands)
    if isinstance(constraint, Regular):
        state = constraint.start
        for letter in constraint.word:
            state = state and constraint.automaton.after(state, value_of(letter, values))
        return state != 0 and is_in(state, constraint.accepting)
    lists = [[value_of(term, values) for term in each] for each in constraint.arguments]
    return holds(_call_for(constraint, lists), [])


def _call_for(constraint, lists):
    if isinstance(constraint, Table):
        return call("fzn_backend_table", lists[0], constraint.cells)
    if isinstance(constraint, Circuit):
        name = "fzn_backend_subcircuit" if constraint.may_skip else "fzn_backend_circuit"
        return call(name, lists[0], constraint.first)
    if isinstance(constraint, Inverse):
        first, first_back = constraint.firsts
        return call("fzn_backend_inverse", lists[0], first, lists[1], first_back)
    if isinstance(constraint, Cumulative):
        return call("fzn_cumulative", *lists[:3], lists[3][0])
    if isinstance(constraint, NoOverlap):
        return call("fzn_disjunctive_strict", *lists)
    shapes = zip(lists, constraint.call.arguments)
    return call(constraint.call.name, *[a if type(b) is list else (a or [b])[0] for a, b in shapes])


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
