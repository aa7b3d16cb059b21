"""Two workers in one process, which halve the search and trade clauses turn by turn."""

import random
from itertools import combinations, product

import pytest

from fzn_backend.engine.atoms import TRUE, negate
from fzn_backend.search.exchange import adopt_clauses, adopt_solution, solution_bytes, take_clauses
from fzn_backend.solving.roles import Role
from tests.search.support import presolved_solver

NODES, COLOURS = 9, 3


def colouring(seed):
    """The model, and the least weight of edges within a colour."""
    rng = random.Random(seed)
    edges = {pair: rng.randint(1, 9) for pair in combinations(range(NODES), 2)}
    lines = [f"var 1..{COLOURS}: x{node};" for node in range(NODES)]
    lines += [f"var bool: b{i}{j}; var 0..1: c{i}{j};" for i, j in edges]
    lines.append("var 0..999: cost;")
    for i, j in edges:
        lines.append(f"constraint int_eq_reif(x{i}, x{j}, b{i}{j});")
        lines.append(f"constraint bool2int(b{i}{j}, c{i}{j});")
    clashes = ", ".join(f"c{i}{j}" for i, j in edges)
    lines.append(f"constraint int_lin_eq({[*edges.values(), -1]}, [{clashes}, cost], 0);")
    optimum = min(
        sum(weight for (i, j), weight in edges.items() if x[i] == x[j])
        for x in product([0], *[range(COLOURS)] * (NODES - 1))
    )
    return "\n".join([*lines, "solve minimize cost;"]), optimum


class Worker:
    def __init__(self, text, number):
        self.solver = solver = presolved_solver(text)
        self.progress, self.outbox = solver.progress, solver.tree.engine.outbox
        self.outbox.shared_views, self.outbox.longest_clause = solver.tree.domains.view_count(), 80
        context = solver.context(Role.PROVER if number == 1 else Role.IMPROVER)
        self.split, context.split.leads = context.split, number == 1
        accounts = solver.scheduler(context).accounts
        self.provers = [each.strategy for each in accounts if each.name in ("vsids", "bisection")]
        self.halves = set()

    def take_turns(self):
        for prover in self.provers:
            if not self.progress.is_closed():
                prover.step(0)
                self.halves.add(self.split.half)

    def tell(self, other):
        if self.progress.has_solution():
            adopt_solution(other.progress, solution_bytes(self.progress, self.outbox.shared_views))
        clauses = take_clauses(self.solver.tree)
        adopt_clauses(other.solver.tree, clauses)
        return len(clauses)


@pytest.mark.parametrize("seed", range(4))
def test_the_two_halves_make_a_proof(seed):
    text, optimum = colouring(seed)
    leader, partner = Worker(text, 1), Worker(text, 2)
    traded = 0
    while not partner.progress.is_closed():
        leader.take_turns()
        traded += leader.tell(partner)
        partner.split.half = negate(leader.split.half)
        partner.take_turns()
        traded += partner.tell(leader)
    assert (partner.progress.bound, partner.progress.best) == (optimum, optimum)
    assert traded and leader.halves - {TRUE}


@pytest.mark.parametrize("seed", range(4))
def test_a_partner_whose_leader_has_gone_finishes_alone(seed):
    text, optimum = colouring(seed)
    partner = Worker(text, 2)
    domains, first = partner.solver.tree.domains, partner.solver.problem.decisions[:2]
    partner.split.half = domains.at_least(first[seed % 2], 2 + seed // 2)
    while not partner.progress.is_closed():
        partner.take_turns()
    assert (partner.progress.bound, partner.progress.best) == (optimum, optimum)
