"""A seeded sample, and tests of the judge. `python -m tests.composed` is the long form."""

from collections import Counter
from itertools import count

import pytest

from fzn_backend.errors import AuditError
from tests.cli_support import COMPLETE, UNSATISFIABLE
from tests.composed import operators as op
from tests.composed.campaign import SKIPPED, account, check_seeds, idle_provers
from tests.composed.claims import Claims
from tests.composed.compose import compose
from tests.composed.model import MAXIMIZE, MINIMIZE, Decision, Model, Rule, size_of, taken
from tests.composed.oracle import Oracle
from tests.composed.terms import OWN

X, Y = (Decision(f"{OWN}{name}", (), (0, 1)) for name in "xy")


def test_every_claim_of_every_prover_agrees_with_enumeration():
    tally, failures = check_seeds(range(400))
    assert not failures, "\n".join(map(str, failures))
    assert not idle_provers(tally), account(tally)
    assert sum(tally[reason] for reason in SKIPPED) <= 4, account(tally)
    least = Counter({"models with decimals": 40, "models without a solution": 4})
    assert not least - tally, account(tally)


@pytest.mark.parametrize("audit", ["PresolveAudit", "check_solution"])
def test_a_failed_audit_fails_the_seed(audit, monkeypatch):
    def fail(*_):
        raise AuditError("a fact is false")

    monkeypatch.delenv("FZN_BACKEND_STRICT_AUDIT", raising=False)
    monkeypatch.setattr(f"fzn_backend.solving.auditor.{audit}", fail)
    _, [failure] = check_seeds([0])
    assert failure.fault.startswith("AuditError: a fact is false")


@pytest.mark.parametrize("seed", range(10))
def test_gecode_finds_the_same_optimum_as_the_oracle(seed, gecode):
    """On the next model without decimals, as Gecode lacks some constraints on floats."""
    composed = map(compose, count(100 * seed))
    oracle = Oracle(*next(each for each in composed if not each[0].has_decimals))
    flags = "-G", "std", "--output-mode", "dzn", "--output-objective"
    output = gecode.output(str(oracle.model), *flags)
    assert (UNSATISFIABLE not in output) == oracle.is_satisfiable
    if oracle.is_satisfiable and oracle.model.costs:
        assert f"_objective = {round(oracle.objective(oracle.least_cost))};" in output


def verdict(model, output):
    solutions = model.solutions()
    oracle, claims = Oracle(model, solutions, taken(solutions, [0])), Claims.read(output)
    fault = claims.fault(oracle, oracle.costs_of([text for text, _ in claims.solutions]))
    return fault and fault.partition(":")[0]


def printed(x, y, objective):
    return f"%%%mzn-stat: objective={objective}\n%%%mzn-stat-end\nx = {x};\ny = {y};\n----------\n"


@pytest.mark.parametrize("sign", [MINIMIZE, MAXIMIZE])
@pytest.mark.parametrize(
    ("values", "cost", "bound", "end", "fault"),
    [
        ((1, 0), 2, 2, COMPLETE, None),
        ((0, 1), 3, 2, "", None),
        ((0, 0), 0, 0, "", "a solution breaks a rule"),
        ((2, 0), 4, 0, "", "a solution breaks a rule"),
        ((0, 1), 2, 2, "", "a wrong objective"),
        ((0, 1), 3, 3, "", "a false bound"),
        ((0, 1), 3, 2, COMPLETE, "a false optimum"),
        (None, 0, 0, UNSATISFIABLE, "a false refutation"),
    ],
)
def test_each_kind_of_false_claim_is_noticed(sign, values, cost, bound, end, fault):
    costs = op.TIMES(2 * sign, X.term), op.TIMES(3 * sign, Y.term)
    model = Model((X, Y, Rule(op.UNEQUAL(X.term, Y.term))), costs, sign)
    solution = printed(*values, sign * cost) if values else ""
    assert verdict(model, f"{solution}{end}\n%%%mzn-stat: objectiveBound={sign * bound}\n") == fault


def test_a_tiny_weight_counts_beside_a_huge_one():
    model = Model((X, Y), (op.SCALED(1e6, X.term), op.SCALED(1e-12, Y.term)), MAXIMIZE)
    assert verdict(model, printed(1, 1, 1e6) + COMPLETE) is None
    assert verdict(model, printed(1, 0, 1e6) + COMPLETE) == "a false optimum"


@pytest.mark.parametrize("seed", range(20))
def test_the_composer_keeps_the_solutions_of_its_model(seed):
    model, solutions, planted = compose(seed)
    assert size_of(model.solutions()) == size_of(solutions)
    assert size_of(model.solutions(planted)) == min(1, size_of(solutions))
