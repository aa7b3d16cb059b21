"""A false fact in the presolved model is caught before anything relies on it."""

from unittest import mock

import pytest

from fzn_backend.engine.domains import NO_VIEW
from fzn_backend.errors import AuditError
from fzn_backend.model.constraints import Rule
from fzn_backend.model.model import Clique
from fzn_backend.model.variables import CostTerm, Expression
from fzn_backend.solving.auditor import Auditor
from tests.audit.support import solve_presolved, with_faulty_presolve
from tests.cli_support import COMPLETE, UNSATISFIABLE, statistics, status
from tests.search.support import presolved_solver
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
    model.costs[0] = CostTerm(cost.weight, cost.source, dearer)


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


def flatzinc(domains, constraints):
    lines = [f"var {domain}: {name};" for name, domain in domains.items()]
    return "\n".join([*lines, *[f"constraint {each};" for each in constraints], "solve satisfy;"])


def at_most(names, limit, sign=1):
    return f"int_lin_le({[sign] * len(names)}, [{', '.join(names)}], {sign * limit})"


def demand_above_a_limit(demand):
    names = [f"x{i}" for i in range(50)]
    return flatzinc(dict.fromkeys(names, "0..1"), [at_most(names, 24), at_most(names, demand, -1)])


def demand_above_the_staff(demand):
    rows = [[f"x{i}_{j}" for j in range(4)] for i in range(25)]
    names = [name for row in rows for name in row]
    rules = [*[at_most(row, 1) for row in rows], at_most(names, demand, -1)]
    return flatzinc(dict.fromkeys(names, "0..1"), rules)


@pytest.mark.parametrize("text", [demand_above_a_limit(25), demand_above_the_staff(26)])
def test_a_refutation_by_counting_is_confirmed_by_samples(text):
    output = solve_presolved(text, time_limit_ms=60_000)
    assert status(output) == UNSATISFIABLE
    assert int(statistics(output)["failures"]) < 1000


def test_samples_show_a_refutation_that_is_wrong_by_one():
    def refute_the_demand(model):
        (rule,) = model.constraints
        model.is_infeasible, model.refuted_by, model.refuted_on = True, rule.origin, rule.variable

    with (
        with_faulty_presolve(refute_the_demand),
        mock.patch.object(Auditor, "_is_refuted_by_search", return_value=False),
        pytest.raises(AuditError, match="presolve's refutation"),
    ):
        solve_presolved(demand_above_a_limit(24))


def test_a_rule_whose_terms_cancel_out_is_confirmed():
    made = [f"m{i}" for i in range(30)]
    totals = [
        f"int_lin_eq({[1] * n + [-1]}, [{', '.join(made[:n])}, {name}], 0) :: defines_var({name})"
        for name, n in [("before", 29), ("after", 30)]
    ]
    domains = {**dict.fromkeys(made, "0..9"), "before": "0..261", "after": "0..270"}
    text = flatzinc(domains, [*totals, "int_lin_le([1, -1], [after, before], 6)"])
    assert presolved_solver(text).presolved.auditor.doubt == ""


def test_a_sample_beyond_the_range_of_values_leaves_the_run_its_proof():
    text = """var 0..1: p;
    var 0..3: x0; var 0..3: x1; var 0..3: x2; var 0..3: x3; var 0..3: x4; var 0..3: x5;
    var 1..1000000000000: w::output_var; var 0..1000000000000: y; var 0..1000000000: c; var int: z;
    var 0..18: t; var -2000000000000..2000000000000: u;
    constraint int_lin_eq([1,1000000000],[c,p],1000000000)::defines_var(c);
    constraint int_times(w,c,z)::defines_var(z);
    constraint int_lin_eq([1,1,1,1,1,1,-1],[x0,x1,x2,x3,x4,x5,t],0)::defines_var(t);
    constraint int_lin_eq([1,1,1,1,1,1,1,-1,-1],[x0,x1,x2,x3,x4,x5,w,y,u],0)::defines_var(u);
    constraint int_lin_ne([1,-1],[u,t],5);
    solve minimize w;"""
    assert presolved_solver(text).tree.domains.out_of_range_view == NO_VIEW


@pytest.mark.parametrize("fault", [None, tighten_the_rules])
def test_a_model_too_large_for_one_walk(fault):
    names = [f"x{i}" for i in range(3400)]
    windows = [at_most(names[start : start + 100], 5) for start in range(3300)]
    text = flatzinc(dict.fromkeys(names, "{0, 1, 3}"), windows)
    if fault is None:
        auditor = presolved_solver(text).presolved.auditor
        assert auditor.model.size() > 300_000 and not auditor.doubt
    else:
        with with_faulty_presolve(fault), pytest.raises(AuditError, match="the rule made from"):
            presolved_solver(text)
