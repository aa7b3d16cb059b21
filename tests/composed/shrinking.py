"""Make a failing model as small as it can be while it fails in the same way."""

from collections import Counter
from dataclasses import replace

import numpy as np

from tests.composed.campaign import own_minizinc
from tests.composed.compose import compose
from tests.composed.flatten import flatten_alone
from tests.composed.model import NUMBER, Decision, Rule, size_of
from tests.composed.oracle import Oracle
from tests.composed.terms import simpler_terms
from tests.composed.trial import faults_of
from tests.differential.shrink import shrink, without_each


def shrunk(failure):
    """The smaller model, and its fault. That is None if it fails only in a shared file."""
    original, _, planted = compose(failure.seed)
    with own_minizinc() as minizinc:

        def fault_of(model):
            oracle = _oracle_of(model, planted)
            flatzinc = oracle and flatten_alone(minizinc, model)
            if not flatzinc:
                return None
            faults = faults_of(failure.seed, flatzinc, oracle, Counter(), [failure.prover])
            return faults.get(failure.prover)

        def fails_alike(model):
            return _kind(fault_of(model)) == _kind(failure.fault)

        if not fails_alike(original):
            return original, None
        smallest = shrink(original, fails_alike, _simpler_models)
        return smallest, fault_of(smallest)


def _kind(fault):
    return fault and fault.partition(":")[0]


def _oracle_of(model, planted):
    """None if the model has lost a name that it reads, the planted solution, or a defined cost."""
    decisions = {item.name for item in model.items if isinstance(item, Decision)}
    try:
        solutions = model.solutions()
        planted = model.solutions({name: planted[name] for name in (NUMBER, *decisions)})
        oracle = Oracle(model, solutions, planted)
    except KeyError:
        return None
    if oracle.is_satisfiable and not (size_of(planted) and np.isfinite(oracle.least_cost).all()):
        return None
    return oracle


def _simpler_models(model):
    items, costs = model.items, model.costs
    yield from (replace(model, costs=rest) for rest in without_each(costs) if rest)
    yield from (replace(model, items=(items[0], *rest)) for rest in without_each(items[1:]))
    for place, item in enumerate(items):
        for term in simpler_terms(item.term) if isinstance(item, Rule) else ():
            yield replace(model, items=(*items[:place], Rule(term), *items[place + 1 :]))
