"""Diagrams, pricing and the Lagrangian bound, against enumeration."""

import random
from copy import copy

import pytest
from librt.vecs import vec

from fzn_backend.errors import UnsuitableError
from fzn_backend.relaxation.columns import diagram as diagrams
from fzn_backend.relaxation.columns.completion import UNREACHABLE
from fzn_backend.relaxation.columns.decomposition import Decomposition
from fzn_backend.relaxation.columns.generation import NodeRelaxation
from fzn_backend.relaxation.columns.pricing import Pricing
from fzn_backend.relaxation.columns.proximal import ProximalMaster
from fzn_backend.relaxation.columns.root import Root
from tests.presolve.plain_model import presolved
from tests.relaxation.support import COUNT, final_bound, idle_clock, samples

WIDE = 1000


def with_random_blocks(model, rng):
    """Any grouping must do, in any order."""
    model, choices = copy(model), list(model.choices)
    if rng.random() < 0.2:
        rng.shuffle(choices)
    size = rng.choice((len(choices), len(choices), (len(choices) + 1) // 2, 2))
    model.blocks = [choices[start : start + size] for start in range(0, len(choices), size)]
    return model


@pytest.fixture(params=[14, 2, 0])
def decompositions(request, monkeypatch):
    """The shorter the sums in a diagram's state must be, the more of them are resources."""
    monkeypatch.setattr(diagrams, "_LONGEST_STATE_SUMS", [request.param, 0])
    found = []
    for sample in samples():
        rng = random.Random(f"{sample.seed} {request.param}")
        try:
            blocks = Decomposition(
                with_random_blocks(sample.model, rng), sample.possible, idle_clock()
            )
            while not blocks.is_complete():
                blocks.add_subproblem()
        except UnsuitableError:
            continue
        found.append((sample, blocks, rng))
    assert len(found) > COUNT // 3
    return found


def random_prices(decomposition, rng):
    size = float(decomposition.scale.steepest) * rng.choice((0, 0.1, 1, 1, 1e30))
    return vec[float]([size * rng.uniform(-1, 1) for _ in range(decomposition.links.count)])


def paths_of(diagram, node):
    """Each as its actions."""
    if node == diagrams.END:
        return [[]]
    return [
        [diagram.edge_actions.at(edge), *rest]
        for edge in range(diagram.first_edge.at(node), diagram.first_edge.at(node + 1))
        for rest in paths_of(diagram, diagram.edge_targets.at(edge))
    ]


def prices_by_column(pricer):
    """Of each path that keeps to the resources and takes no banned option."""
    diagram, prices = pricer.completion.diagram, {}
    for path in [] if diagram.is_empty else paths_of(diagram, diagram.start):
        options = tuple(diagram.action_options[action] for action in path)
        price = sum(pricer.completion.costs[option] for option in options)
        price += sum(diagram.action_costs[action] for action in path)
        is_allowed = not any(pricer.bans[option] for option in options)
        for index, penalty in enumerate(diagram.penalties):
            amounts = [diagram.amounts[action * diagram.resource_count + index] for action in path]
            total = diagram.start_totals[index] + sum(amounts)
            is_allowed = is_allowed and penalty.low <= total <= penalty.high
            price += penalty.at(total) if is_allowed else 0
        if is_allowed:
            prices[options] = price
    return prices


def test_pricing_bounds_the_cheapest_path_and_a_wide_beam_finds_it(decompositions):
    for sample, decomposition, rng in decompositions:
        multipliers = decomposition.links.rounded(random_prices(decomposition, rng))
        for pricer in Pricing(decomposition).pricers:
            pricer.ban([option for option in range(len(pricer.bans)) if rng.random() < 0.05])
            pricer.set_multipliers(multipliers, [])
            prices = prices_by_column(pricer)
            least, known = min(prices.values(), default=UNREACHABLE), []
            for width in 1, 2, WIDE:
                pricer.set_multipliers(multipliers, known)
                found = pricer.search(width, 3)
                assert pricer.least_possible <= least, sample.seed
                assert not prices or pricer.completion.bound() <= least, sample.seed
                for column in found:
                    assert column.price(multipliers) == prices[tuple(column.options)], sample.seed
                known += found[-1:]
            assert pricer.least_possible == pricer.least_known == least, sample.seed


def ban_all_but(solution, pricing, share, rng):
    pricing.lift_bans()
    for pricer in pricing.pricers:
        subproblem = pricer.subproblem
        for option, value in enumerate(subproblem.values):
            choice = subproblem.block.choices[subproblem.layers[option]]
            if value != solution[choice.index] and rng.random() < share:
                pricer.ban([option])


def narrow_links_around(solution, pricing, rng):
    links, totals = pricing.links, list(pricing.links.starts)
    for subproblem in pricing.decomposition.subproblems:
        for option, value in enumerate(subproblem.values):
            if value == solution[subproblem.block.choices[subproblem.layers[option]].index]:
                for load in range(*map(subproblem.first_load.at, (option, option + 1))):
                    totals[subproblem.links[load]] += subproblem.amounts[load]
    for link, total in enumerate(totals):
        pricing.lows[link] = rng.choice((total, total, links.penalties[link].low))
        pricing.highs[link] = rng.choice((total, total, links.penalties[link].high))


def test_no_prices_prove_more_than_a_solution_that_the_restrictions_allow(decompositions):
    tight = 0
    for sample, decomposition, rng in decompositions:
        pricing = Pricing(decomposition)
        for solution in sample.some_solutions(rng):
            ban_all_but(solution, pricing, rng.choice((0.5, 1, 1)), rng)
            narrow_links_around(solution, pricing, rng)
            pricing.set_prices(random_prices(decomposition, rng), [[] for _ in pricing.pricers])
            pricing.search(rng.choice((1, WIDE)), 1)
            assert pricing.bound() <= sample.costs[solution], sample.seed
            tight += pricing.bound() == sample.costs[solution]
    assert tight > len(decompositions) // 2


def test_branch_and_price_keeps_the_optimum(decompositions):
    closed = 0
    for sample, decomposition, _ in decompositions:
        start = ProximalMaster(Pricing(decomposition), 1.0)
        if all(start.generate(block) for block in range(len(start.mixes))):
            closed += final_bound(NodeRelaxation(start), sample) >= sample.optimum()
        else:
            assert not sample.costs, sample.seed
    assert closed > len(decompositions) // 4


def test_a_column_that_pricing_cannot_find_is_no_proof_that_there_is_none():
    rng, names = random.Random(0), [f"x{index}" for index in range(22)]
    rules = []
    for _ in range(2):
        weights = [rng.randrange(1, 100_000) for _ in names]
        rules.append(f"int_lin_eq({weights}, [{','.join(names)}], {sum(weights[::2])})")
    model = presolved(
        "".join([*[f"var 0..1: {x};" for x in names], *[f"constraint {rule};" for rule in rules]])
        + "".join(f"constraint int_le({a}, {b});" for a, b in zip(names[1::2], names[::2]))
        + "solve satisfy;"
    )
    model.blocks = [model.choices]
    blocks = Decomposition(model, [choice.allowed for choice in model.choices], idle_clock())
    root = Root(blocks, wants_proofs=True)
    root.advance()  # which builds the one diagram
    with pytest.raises(UnsuitableError, match="pricing finds no way"):
        root.advance()
