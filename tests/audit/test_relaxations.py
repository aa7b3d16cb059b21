"""A false row or diagram is dropped before its first use, or else ends the run without a proof."""

from unittest import mock

import pytest

from fzn_backend.errors import AuditError
from fzn_backend.relaxation.linear.meanings import Flow
from fzn_backend.relaxation.linear.program import Form
from fzn_backend.relaxation.linear.relaxation import LinearRelaxation
from fzn_backend.solving import column_strategies, linear_programming
from tests.cli_support import ENDLESS_OPTIMISATION, run_patched, solutions, statistics, status
from tests.search.support import run_alone, strategies_for
from tests.search.test_free_search import Roster


def add_a_false_row(program, is_lazy=False):
    form = Form()
    form.add_column(0, 1)
    program.add_row(form, None, 0, is_lazy=is_lazy)


def add_a_false_lazy_row(program):
    add_a_false_row(program, is_lazy=True)


def narrow_a_column(program):
    program.highs[0] -= 1


def raise_a_price(program):
    program.costs[0] += 1


def raise_the_offset(program):
    program.offset += 1


def with_faulty_rows(fault):
    def faulty(*arguments):
        relaxation = LinearRelaxation(*arguments)
        fault(relaxation.program)
        return relaxation

    return mock.patch.object(linear_programming, "LinearRelaxation", faulty)


def redirect_an_arc(decomposition):
    actions = decomposition.subproblems[0].diagram.edge_actions
    actions.items[0] = actions.at(1)


def raise_an_options_cost(decomposition):
    for subproblem in decomposition.subproblems:
        subproblem.costs[0] += decomposition.scale.unit


def raise_a_load(decomposition):
    for load in range(len(decomposition.subproblems[0].amounts)):
        decomposition.subproblems[0].amounts[load] += 1


def with_faulty_diagrams(fault):
    audit = column_strategies.DiagramAudit

    def faulty(decomposition, sampler):
        fault(decomposition)
        return audit(decomposition, sampler)

    return mock.patch.object(column_strategies, "DiagramAudit", faulty)


ROWS = add_a_false_row, add_a_false_lazy_row, narrow_a_column, raise_a_price, raise_the_offset
DIAGRAMS = redirect_an_arc, raise_an_options_cost, raise_a_load
CASES = [
    *[("lp", with_faulty_rows, fault) for fault in ROWS],
    *[("column-generation", with_faulty_diagrams, fault) for fault in DIAGRAMS],
]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("name", "context", "fault"), CASES)
def test_it_is_dropped_with_a_warning(name, context, fault, seed, monkeypatch, capsys):
    monkeypatch.delenv("FZN_BACKEND_STRICT_AUDIT")
    roster = Roster(seed)
    progress, scheduler, _ = strategies_for(roster.flatzinc())
    with context(fault):
        (account,) = [each for each in scheduler.accounts if each.name == name]
        scheduler.give_turn(account)
        scheduler.run()
    assert " is dropped, as " in capsys.readouterr().err
    assert (progress.bound, progress.best) == (roster.optimum(), roster.optimum())


def test_in_the_tests_it_is_an_error():
    strategies = strategies_for(Roster(0).flatzinc())[2]
    with with_faulty_rows(narrow_a_column), pytest.raises(AuditError, match="range of a column"):
        run_alone(strategies["lp"], 1)


@pytest.mark.parametrize("reader", ["", "constraint int_lin_le([-1, 1], [far, e], 0);"])
@pytest.mark.parametrize("allowed", ["0..0", "0..1", "1..1"])
def test_a_cost_that_is_flat_where_its_rule_holds_raises_no_alarm(allowed, reader):
    text = f"""var 0..3: a; var 0..3: b; var {{1, 2, 4}}: c; var 0..1: e; var {allowed}: s;
    var bool: is_far; var 0..1: far; var -9..9: z;
    constraint int_lin_eq([1, 1, -1], [a, b, s], 0) :: defines_var(s);
    constraint int_le_reif(3, s, is_far); constraint bool2int(is_far, far); {reader}
    constraint int_lin_le([-1, -1], [a, c], -2);
    constraint int_lin_eq([-5, 1, 1, 1, -1], [far, a, c, e, z], 0) :: defines_var(z);
    solve minimize z;"""
    progress, _, strategies = strategies_for(text)
    run_alone(strategies["lp"], 5)
    assert progress.bound == 2


def test_a_flow_without_one_last_arc_is_caught():
    def close_the_last_arc(program):
        (flow,) = [each for each in program.meanings if isinstance(each, Flow)]
        program.highs[flow.arcs[-1][0]] = 0

    names = ", ".join(f"x{i}" for i in range(60))
    text = "".join(f"var 1..3: x{i};" for i in range(60))
    text += f"""constraint fzn_backend_regular(
        [{names}], 4, 3, [1, 2, 0, 3, 2, 4, 1, 0, 4, 1, 3, 0], 1, {{1, 4}}); solve minimize x0;"""
    linear = strategies_for(text)[2]["lp"]
    with with_faulty_rows(close_the_last_arc), pytest.raises(AuditError, match="range of a column"):
        run_alone(linear, 1)


A_ROW_THAT_FAILS_LATE = """
from fzn_backend.solving.linear_programming import LinearProgramming

advance = LinearProgramming.advance

def faulty(self):
    advance(self)
    if self.progress.has_solution():
        self.search.relaxation.program.offset += 10**6
        self.progress.close()

LinearProgramming.advance = faulty
"""


@pytest.mark.parametrize("processes", [1, 2])
def test_a_fact_that_fails_after_its_use_ends_the_run_without_a_proof(processes):
    flags = "-f", "-s", "-p", processes
    done = run_patched(A_ROW_THAT_FAILS_LATE, *flags, "-", stdin=ENDLESS_OPTIMISATION)
    assert (done.returncode, len(solutions(done.stdout)), status(done.stdout)) == (4, 1, None)
    assert "internal error" in done.stderr
    # The other worker may find a solution below the false bound first.
    assert "charges an assignment more" in done.stderr or processes == 2
    assert "objectiveBound" not in statistics(done.stdout)
