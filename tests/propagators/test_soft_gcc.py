"""The paper's examples, extreme shapes, and the incremental matching against a fresh one."""

import io
import random

import pytest

from fzn_backend.flatzinc.items import IntSet
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.propagators.cardinality.bottlenecks import find_bottlenecks
from fzn_backend.propagators.cardinality.matching import Matching
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.reduced_costs import ReducedCosts
from fzn_backend.propagators.cardinality.value_graph import ValueGraph
from fzn_backend.solving.options import Options
from fzn_backend.solving.runner import run
from fzn_backend.support.clock import Clock
from tests.propagators.harness import Sketch, Trial

EXAMPLE_1 = [{1, 2}, {1, 3}, {1, 3}], [1, 2, 3], [0, 1, 1], [3, 3, 3]
EXAMPLE_2 = [{1, 4}, {1, 2, 3}, {1, 3}, {3}, {1, 2, 4}], [1, 2, 3, 4], [0] * 4, [1, 2, 1, 0]


def at_root(example, z):
    sketch = Sketch(None)
    x = [sketch.declare(domain) for domain in example[0]]
    trial = Trial(sketch.call("soft_gcc", x, *example[1:], sketch.declare(z)))
    assert trial.engine.propagate()
    return trial, [trial.current_domain(view) for view in trial.views]


@pytest.mark.parametrize(
    ("example", "least", "filtered"),
    [(EXAMPLE_1, 0, [{2}, {1, 3}, {1, 3}]), (EXAMPLE_2, 1, [{1, 4}, {2}, {1, 3}, {3}, {2}])],
)
def test_the_examples_of_the_paper(example, least, filtered):
    assert at_root(example, "0..5")[1] == [*example[0], set(range(least, 6))]
    trial, domains = at_root(example, {least})
    assert (domains[:-1], len(trial.solutions)) == (filtered, 3)


def test_the_cost_follows_the_cover_and_not_the_domains():
    x = [f"x{index}" for index in range(12)]
    text = "".join(f"var 0..1000000000: {name};\n" for name in x)
    text += "var 0..99: z :: output_var;\n"
    cover = list(range(5, 10**9, 10**8))
    text += f"constraint soft_gcc([{', '.join(x)}], {cover}, {[2] * 10}, {[2] * 10}, z);\n"
    out = io.StringIO()
    run(parse_model(text + "solve minimize z;"), Options(verify=True), out)
    assert out.getvalue().endswith("z = 8;\n----------\n==========\n")


def graph_of(options, value_count):
    return ValueGraph(options, value_count + 1, Clock(lambda: None))


def test_an_augmenting_path_may_be_as_long_as_x():
    length = 20_000
    graph = graph_of([[x, x + 1] for x in range(length)] + [[0]], length + 1)
    matching = Matching(graph, [Quota(value, 0, 1) for value in range(length + 1)])
    matching.repair()
    assert matching.cost() == 0
    assert list(matching.assignment.values) == [*range(1, length + 1), 0]


def solved(graph, quotas):
    reduced_costs = ReducedCosts(Matching(graph, quotas))
    reduced_costs.matching.repair()
    reduced_costs.update()
    return reduced_costs


@pytest.mark.parametrize("seed", range(30))
def test_repairing_gives_what_starting_afresh_does(seed):
    rng = random.Random(seed)
    values, highest_cost = rng.randint(4, 14), rng.choice([1, 6])
    options = [rng.sample(range(values + 1), rng.randint(2, 4)) for _ in range(2 * values)]
    lows = [rng.randint(0, 3) for _ in range(values)]
    quotas = [
        Quota(value, low, low + rng.randint(0, 1), *[rng.randint(0, highest_cost) for _ in "se"])
        for value, low in enumerate(lows)
    ]
    graph = graph_of(options, values)
    kept = solved(graph, quotas)
    for _ in range(80):
        alive = [edge for edge in range(graph.edge_count) if graph.alive[edge]]
        removable = [edge for edge in alive if graph.degrees[graph.variable_of[edge]] > 1]
        if removable and rng.random() < 0.95:
            graph.log_removal(graph.removed, rng.choice(removable))
            graph.go_to(graph.removed + 1)
        else:
            graph.go_to(rng.randint(0, graph.removed))
        kept.matching.repair()
        kept.follow_graph()
        graph.forget_changes()
        kept.update()
        fresh = solved(graph, quotas)
        alive = [edge for edge in range(graph.edge_count) if graph.alive[edge]]
        assert kept.matching.cost() == fresh.matching.cost()
        assert [kept.of(edge) for edge in alive] == [fresh.of(edge) for edge in alive]


def test_bottlenecks_are_the_connected_hall_sets():
    domains = [IntSet([(1, 2)])] * 3 + [IntSet([(3, 3)])] * 2 + [IntSet([(3, 4)])]
    quotas = [Quota(1, 0, 1), Quota(2, 0, 1), Quota(3, 0, 1), Quota(4, 3, 3)]
    least, found = find_bottlenecks(domains, quotas)
    assert least == 4
    assert [(each.kind, each.values, each.variables, each.capacity) for each in found] == [
        ("excess", [1, 2], [0, 1, 2], 2),
        ("excess", [3], [3, 4], 1),
        ("shortage", [4], [5], 3),
    ]
