"""Help for an annotated search that is stuck below a wrong decision.

A fixed order can take exponentially long over a refutation that VSIDS finds at once. So VSIDS gets
turns, with the annotation's decisions as assumptions. It only takes back decisions that it has
refuted, so the annotation still decides what is printed.
"""

from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.tree import ASSUMPTIONS_FAIL, EXHAUSTED, PAUSED, Tree


def reach_solution(tree: Tree, annotated: Brancher, active: Brancher, failures: int = 30) -> int:
    """Leave the tree at the annotation's first solution, if the outcome is SOLVED.

    The brancher `active` gets a turn whenever the annotation has failed `failures` more times.
    """
    while (outcome := tree.run(annotated, failures)) == PAUSED and not tree.is_out_of_work():
        outcome = _refute_decisions(tree, active, 2 * failures)
        if outcome == EXHAUSTED:
            break
        if outcome == PAUSED:
            failures *= 2
    return outcome


def _refute_decisions(tree: Tree, active: Brancher, failures: int) -> int:
    """Refute the decisions, from the last one up, until the others leave a solution."""
    path = tree.assumptions
    for depth in range(tree.depth()):
        path.push(tree.decisions.at(depth))
    restarts, last_failure = Restarts("luby", 50), tree.failures + failures
    outcome = PAUSED
    while outcome == PAUSED and tree.failures < last_failure and not tree.is_out_of_work():
        outcome = tree.run(active, restarts.next_limit())
        if outcome == ASSUMPTIONS_FAIL:
            path.size, outcome = tree.depth(), PAUSED
        tree.back_to(path.size)
    path.clear()
    return outcome
