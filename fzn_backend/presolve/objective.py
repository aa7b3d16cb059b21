"""The objective as a weighted sum of FlatZinc variables, with nested sums opened."""

from fzn_backend.flatzinc.items import Variable
from fzn_backend.presolve.definitions import Definitions


def equate_objective(definitions: Definitions, decided: set[int]) -> None:
    """`total >= costs` is read as an equation, if nothing else reads the total.

    A solution need not satisfy that equation. It may serve as a definition, and nothing may be
    inferred from it, so this comes after the passes that read the FlatZinc for facts.
    """
    flat, constraints = definitions.flat, definitions.constraints
    goal = definitions.root_of(flat.objective)
    if goal < 0 or goal in definitions.definers or goal in decided:
        return
    readers = [each for each in constraints if goal in definitions.mentioned_by(each)]
    if len(readers) == 1 and readers[0].name == "int_lin_le":
        limit = readers[0]
        if definitions.sum_of(limit)[0][goal] == (-1 if flat.goal == "minimize" else 1):
            equation = limit.rewritten("int_lin_eq", limit.arguments)
            constraints[constraints.index(limit)] = definitions.definers[goal] = equation


def expand_objective(definitions: Definitions) -> tuple[dict[int, int], int]:
    """The objective as weights by root and a constant. Both are negated for `maximize`."""
    flat = definitions.flat
    sign = -1 if flat.goal == "maximize" else 1
    if not isinstance(flat.objective, Variable):
        return {}, sign * int(flat.objective)
    goal = definitions.roots[flat.objective.index]
    weights, offset = {goal: sign}, 0
    opened: set[int] = set()
    pending = [goal]
    for root in pending:
        if root in opened or not definitions.is_linear(root):
            continue
        coefficients, total = definitions.sum_of(definitions.definers[root])
        own = coefficients.pop(root)
        factor = weights[root] * own
        if root != goal and _is_held_up(
            definitions, root, weights[root], coefficients, total * own, own
        ):
            continue
        opened.add(root)
        del weights[root]
        offset += factor * total
        for other, coefficient in coefficients.items():
            weights[other] = weights.get(other, 0) - factor * coefficient
            pending.append(other)
    return {root: weight for root, weight in weights.items() if weight}, offset


def _is_held_up(
    definitions: Definitions, root: int, weight: int, others: dict[int, int], start: int, own: int
) -> bool:
    """Whether a difference's domain forces a higher cost than its terms do, as a slack's may."""
    parts = [start, *[-own * coefficient for coefficient in others.values()]]
    if not min(parts) < 0 < max(parts):
        return False
    cheapest = weight * start
    for other, coefficient in others.items():
        cheapest += _least(definitions, other, -weight * own * coefficient)
    return cheapest < _least(definitions, root, weight)


def _least(definitions: Definitions, root: int, weight: int) -> int:
    ranges = definitions.domains[root] or [(0, 0)]
    return min(weight * ranges[0][0], weight * ranges[-1][1])
