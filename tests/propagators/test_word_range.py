"""No propagator can be made whose sums could wrap."""

import pytest

from fzn_backend.engine.atoms import INFINITY, TRUE
from fzn_backend.engine.engine import Engine
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.soft_gcc import SoftGcc
from fzn_backend.propagators.cardinality.value_graph import ValueGraph
from fzn_backend.propagators.edge_finding import EdgeFinding
from fzn_backend.propagators.linear import Linear
from fzn_backend.propagators.pair_sum import PairSum
from fzn_backend.propagators.sums import post_sum_at_most
from fzn_backend.propagators.wide_linear import WideLinear
from fzn_backend.support.clock import Clock


@pytest.fixture
def engine():
    return Engine(Clock(lambda: None))


@pytest.mark.parametrize(
    ("low", "high", "limit"),
    [(0, 2**61, 0), (-(2**61), 0, 0), (0, INFINITY, 0), (0, 1, 2**62), (0, 1, -(2**70))],
)
def test_a_sum_that_could_wrap_is_refused(engine, low, high, limit):
    x, y = engine.new_variable(low, high), engine.new_variable(low, high)
    with pytest.raises(OverflowError, match="wrap"):
        PairSum(engine.domains, x, y, limit, TRUE)
    with pytest.raises(OverflowError, match="wrap"):
        Linear(engine.domains, [(1, x), (1, y)], limit, TRUE)


@pytest.mark.parametrize(("horizon", "need"), [(2**40, 2**30), (INFINITY, 1), (9, INFINITY)])
def test_tasks_whose_energy_could_wrap_are_refused(engine, horizon, need):
    start, amount = engine.new_variable(0, horizon), engine.new_variable(0, need)
    with pytest.raises(OverflowError, match="wrap"):
        EdgeFinding(engine.domains, [start], [TRUE], [amount], amount, False)


def test_quotas_whose_violation_could_wrap_are_refused(engine):
    graph = ValueGraph([[0, 1]], 2, engine.domains.clock)
    literal, z = engine.new_variable(0, 1), engine.new_variable(0, 9)
    with pytest.raises(OverflowError, match="wrap"):
        SoftGcc(engine.domains, graph, [literal, literal ^ 1], [[Quota(0, 8, 8, 2**60, 1)]], z)


@pytest.mark.parametrize(
    ("weight", "high", "kind"),
    [(1, 9, PairSum), (3, 9, Linear), (4096, 2**52, WideLinear), (2**80, 9, WideLinear)],
)
def test_a_sum_of_any_size_gets_a_propagator_that_can_hold_it(engine, weight, high, kind):
    x, y = engine.new_variable(2, high), engine.new_variable(1, high)
    assert type(post_sum_at_most(engine, [(weight, x), (weight, y)], 7 * weight)) is kind
    assert engine.propagate()
    assert (engine.domains.max(x), engine.domains.max(y)) == (6, 5)


@pytest.mark.parametrize(("limit", "highest"), [(0, 1), (-1, 0)])
def test_an_empty_sum_is_zero(engine, limit, highest):
    condition = engine.new_variable(0, 1)
    post_sum_at_most(engine, [], limit, condition)
    assert engine.domains.max(condition) == highest
