"""Models to search, and what the plain definitions say of a network's state."""

import random

from fzn_backend.local.search import Search
from fzn_backend.model.constraints import AllDifferent, Rule
from fzn_backend.model.evaluation import evaluate, value_of
from fzn_backend.model.variables import Variable
from fzn_backend.support.clock import Clock
from tests.differential.case import flatzinc
from tests.differential.small_models import small_case
from tests.medium.generate import problem_of
from tests.medium.spelling.model import Model as Spelling
from tests.presolve.plain_model import is_kept, presolved
from tests.presolve.random_penalties import penalty_case


def idle_clock():
    return Clock(lambda: None)


def search_on(model, seed=0, **options):
    return Search(model, seed, idle_clock(), **options)


def small_text(seed):
    return flatzinc(small_case(random.Random(seed)))


def penalty_text(seed):
    return flatzinc(penalty_case(random.Random(seed)))


def medium_text(seed):
    return Spelling(problem_of(seed), seed).text


def models(text_of, count):
    """With their seeds. Those that presolve settles are left out."""
    for seed in range(count):
        model = presolved(text_of(seed))
        if model is not None and model.choices and not model.is_infeasible:
            yield seed, model


def any_value(choice, rng):
    return rng.randint(*rng.choice(choice.allowed))


def check_state(network, model):
    """Every value, the cost, and which constraints are broken."""
    nodes, evaluation = network.nodes, network.evaluation
    plain = evaluate(model, network.choices())
    broken = {evaluation.broken.members[place] for place in range(evaluation.broken.size)}
    costly = {evaluation.costly.members[place] for place in range(evaluation.costly.size)}
    assert evaluation.cost == value_of(model.objective, plain)
    for node in nodes.all:
        if isinstance(node.subject, Variable):
            value = plain[node.subject.index]
            assert network.value_of(node.number) == value
            is_costly = node.cost is not None and node.cost.at(value) > node.cost.low
            assert (node.number in costly) == is_costly
        else:
            is_circuit = getattr(node.subject, "name", "").endswith("circuit")
            if not is_circuit or _are_distinct(node.subject.arguments[0], plain):
                assert (node.number in broken) != is_kept(node.subject, plain)
    for rule in model.constraints:
        if isinstance(rule, Rule):
            assert (nodes.of_variable[rule.variable.index].number in broken) != is_kept(rule, plain)
    for tally in nodes.tallies:
        taken = [value_of(operand, plain) - tally.low for operand in tally.operands]
        for offset in range(tally.width):
            counter = tally.first_counter + offset
            assert network.value_of(counter) == taken.count(offset)
            assert (counter in broken) == (taken.count(offset) > 1)
            assert network.holders.only_holder(counter) == _holder(nodes, tally, taken, offset)
    assert (not broken) == all(is_kept(each, plain) for each in model.constraints)


def _are_distinct(operands, plain):
    return is_kept(AllDifferent(None, operands), plain)


def _holder(nodes, tally, taken, offset):
    if taken.count(offset) != 1:
        return -1
    terms = tally.operands[taken.index(offset)].terms
    return nodes.of_variable[terms[0][0].index].number if terms else -1


def plain_energy(network):
    """From the values alone, which `check_state` vouches for."""
    energy, evaluation = 0, network.evaluation
    for node in network.nodes.all:
        value = network.value_of(node.number)
        if node.allowed is not None:
            gaps = [
                max(low - value, value - high, 0)
                for low, high in node.allowed
                if high >= node.low and low <= node.high
            ]
            energy += evaluation.weights[evaluation.rule_of[node.number]] * min(gaps, default=1)
    for counter in range(len(network.nodes.all), network.nodes.count):
        energy += evaluation.weights[evaluation.rule_of[counter]] * max(
            network.value_of(counter) - 1, 0
        )
    return energy + evaluation.cost
