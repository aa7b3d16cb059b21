"""The bounds that come from a model's parts, which may never pass the truth."""

import itertools
import os
import random

import pytest

from fzn_backend.engine.clock import Clock
from fzn_backend.engine.vectors import filled
from fzn_backend.search.parts.appraisal import Appraisal
from fzn_backend.search.parts.beam import Beam
from fzn_backend.search.parts.diagram import Diagram
from fzn_backend.search.parts.guide import UNREACHABLE, Guide
from fzn_backend.search.parts.negotiation import Negotiation
from fzn_backend.search.parts.rules import Part, Sum
from tests.differential.case import flatzinc
from tests.differential.gecode import gecode_reference
from tests.differential.medium_models import medium_case, roster
from tests.search.support import run_alone, strategies_for

SLOTS, OPTIONS = 6, 3
INSTANCES = int(os.environ.get("FZN_BACKEND_INSTANCES", "40"))


def random_part(rng):
    """Taking option 0 everywhere keeps to all of its rules."""
    part = Part()
    part.slots.extend(range(SLOTS))
    for _ in range(rng.randint(0, 5)):
        slots = rng.sample(part.slots, rng.randint(2, 3))
        clause = {slot: rng.randrange(1, 1 << OPTIONS) for slot in slots}
        clause[slots[0]] |= 1
        part.clauses.append(clause)
    for _ in range(rng.randint(0, 3)):
        amounts = {slot: [rng.randint(0, 4) for _ in range(OPTIONS)] for slot in part.slots}
        part.sums.append(Sum(amounts, sum(row[0] for row in amounts.values())))
    return part


def obeys(part, options):
    return all(
        any(bits >> options[slot] & 1 for slot, bits in clause.items()) for clause in part.clauses
    ) and all(
        sum(row[options[slot]] for slot, row in each.amounts.items()) <= each.limit
        for each in part.sums
    )


@pytest.mark.parametrize("width", [1, 3, OPTIONS**SLOTS])
def test_the_beam_brackets_the_cheapest_path(width):
    for seed in range(60):
        rng, clock = random.Random(seed), Clock(lambda: None)
        part = random_part(rng)
        guide = Guide(Diagram(part, [OPTIONS] * SLOTS, clock), clock, 1.0)
        for option in range(SLOTS * OPTIONS):
            guide.costs[option] = rng.randint(-300, 300)
        costs = {
            options: sum(guide.costs[OPTIONS * slot + each] for slot, each in enumerate(options))
            for options in itertools.product(range(OPTIONS), repeat=SLOTS)
            if obeys(part, options)
        }
        least, path = min(costs.values()), filled(SLOTS, -1)
        guide.tighten(rng.randint(0, 20), UNREACHABLE)
        bound = Beam(clock).search(guide, width, UNREACHABLE, path)
        found = tuple(option % OPTIONS for option in path)
        assert guide.bound() <= least and bound <= least
        assert path[0] < 0 or found in costs
        if width == OPTIONS**SLOTS:
            assert bound == costs[found] == least


def test_the_appraisal_never_passes_the_optimum_and_often_meets_it():
    gaps = []
    for seed in range(INSTANCES):
        case = medium_case(random.Random(seed), [roster])
        reference = case.goal == "minimize" and gecode_reference(case)
        if reference and reference.optimum is not None:
            _, _, strategies = strategies_for(flatzinc(case))
            if Negotiation in strategies:
                run_alone(strategies[Negotiation], 40)
                appraisal = strategies[Appraisal]
                for _ in range(60 * appraisal.is_ready()):
                    appraisal.step()
                    gaps.append(reference.optimum - appraisal.relaxation.bound())
    assert min(gaps) == 0
    assert gaps.count(0) > len(gaps) / 4
