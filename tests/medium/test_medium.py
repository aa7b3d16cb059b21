"""A seeded sample. `python -m tests.medium` is the long form."""

from collections import Counter

import pytest

from tests.medium.campaign import account, check_seeds, idle_strategies
from tests.medium.checks import Plan
from tests.medium.claims import false_claim
from tests.medium.oracle import Answer
from tests.medium.problem import Limit, Price, Problem, Target, Total, count_of
from tests.medium.spelling.model import Model


def test_every_claim_of_every_strategy_agrees_with_the_oracle(tmp_path):
    plan = Plan(parallel=0.02, listings=0.15, shrinks=False)
    tally, failures = check_seeds(range(200), plan, tmp_path / "oracle.db")
    assert not failures, "\n".join(f"seed {each.seed}: {each.fault}" for each in failures)
    assert not idle_strategies(tally), account(tally)
    least = Counter(
        {
            "problems closed by the oracle": 190,
            "problems without a solution": 10,
            "optima replayed on the engine": 80,
            "complete lists of solutions": 20,
            "runs with -p 2": 1,
        }
    )
    assert not least - tally, account(tally)


@pytest.mark.parametrize("spelling", range(8))
@pytest.mark.parametrize(
    ("x", "cost", "bound", "end", "fault"),
    [
        ((1, 0), 2, 2, "==========", None),
        ((0, 1), 3, 2, "", None),
        ((0, 0), 0, 0, "", "a solution breaks a rule"),
        ((0, 1), 2, 2, "", "a wrong objective"),
        ((0, 1), 3, 3, "", "a false objectiveBound"),
        ((0, 1), 3, 2, "==========", "a false optimum"),
        (None, 0, 0, "=====UNSATISFIABLE=====", "a false refutation"),
    ],
)
def test_each_kind_of_false_claim_is_noticed(spelling, x, cost, bound, end, fault):
    one_of_two = Limit(count_of((0, 1), (1,), 2), Target(1, 1, tolerance=0))
    prices = Price(Total(((0, (0, 2)), (1, (0, 3)))))
    model = Model(Problem(2, ((0, 1), (0, 1)), (one_of_two, prices)), spelling)
    output = f"{end}\n%%%mzn-stat: objectiveBound={model.objective_for(bound)}\n"
    if x:
        solution = f"x = {model.grid.encode(x)};\nobjective = [{model.objective_for(cost)}];\n"
        output = f"{solution}----------\n{output}"
    found = false_claim(model, Answer((1, 0), is_proved=True), output)
    assert (found and found.partition(":")[0]) == fault
