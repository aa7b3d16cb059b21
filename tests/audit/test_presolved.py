"""A false fact in the presolved model is caught before anything relies on it."""

import pytest

from fzn_backend.errors import AuditError
from fzn_backend.model.constraints import Rule
from fzn_backend.model.model import Clique
from fzn_backend.model.variables import Cost, Expression
from tests.audit.support import solve_presolved, with_faulty_presolve
from tests.cli_support import COMPLETE, statistics, status
from tests.search.test_free_search import Roster


def tighten_the_rules(model):
    for rule in [each for each in model.constraints if isinstance(each, Rule)]:
        (low, high), domain = rule.allowed[0], rule.variable.domain
        if low < high:
            rule.allowed = [(low + 1, high) if low > domain.low else (low, high - 1)]


def ban_a_value(model):
    for choice in model.choices:
        choice.allowed = [(choice.domain.low + 1, choice.domain.high)]


def raise_a_cost(model):
    cost = model.costs[0]
    dearer = Expression(cost.expression.constant + 1, cost.expression.terms)
    model.costs[0] = Cost(cost.weight, cost.source, dearer)


def raise_the_objective(model):
    model.objective = Expression(model.objective.constant + 1, model.objective.terms)


def invent_a_clique(model):
    model.cliques.append(Clique(model.choices[:3], [1, 1, 1]))


def refute(model):
    model.is_infeasible = True


FAULTS = tighten_the_rules, ban_a_value, raise_a_cost, raise_the_objective, invent_a_clique, refute


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("fault", FAULTS)
def test_it_is_dropped_with_a_warning_and_the_answer_is_right(fault, seed, monkeypatch, capsys):
    monkeypatch.delenv("FZN_BACKEND_STRICT_AUDIT")
    roster = Roster(seed)
    with with_faulty_presolve(fault):
        output = solve_presolved(roster.flatzinc(), seed=seed)
    assert (status(output), statistics(output)["objective"]) == (COMPLETE, str(roster.optimum()))
    assert "Warning: the presolved model is dropped" in capsys.readouterr().err


def test_in_the_tests_it_is_an_error():
    with with_faulty_presolve(ban_a_value), pytest.raises(AuditError, match="the choice made of"):
        solve_presolved(Roster(0).flatzinc())
