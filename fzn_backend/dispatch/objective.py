"""The objective as a sum of costs."""

from fzn_backend.dispatch.builder import LARGEST, Builder, Terms
from fzn_backend.dispatch.sums import with_positive_weights
from fzn_backend.engine.atoms import opposite
from fzn_backend.search.problem import Problem


def expand_objective(builder: Builder, problem: Problem) -> None:
    """Leaves the problem without costs if their sums could overflow."""
    objective = problem.objective
    definitions = _definitions(builder, objective)
    coefficients: dict[int, int] = {}
    constant = objective & 1
    pending = [(-1, int(opposite(objective))) if objective & 1 else (1, objective)]
    while pending:
        coefficient, view = pending.pop()
        if view in definitions:
            terms, total = definitions.pop(view)
            problem.partial_sums.append(view)
            sign = next(a for a, x in terms if x == view)
            constant += coefficient * sign * total
            pending += [(-coefficient * sign * a, x) for a, x in terms if x != view]
        else:
            coefficients[view] = coefficients.get(view, 0) + coefficient
    costs, shift = with_positive_weights([(a, x) for x, a in coefficients.items() if a != 0])
    reach = abs(constant + shift) + sum(
        weight * (max(builder.high(view), -builder.low(view)) + 1) for weight, view in costs
    )
    if 4 * reach < LARGEST and all(view >> 1 != objective >> 1 for _, view in costs):
        problem.costs, problem.cost_offset = costs, constant + shift


def _definitions(builder: Builder, objective: int) -> dict[int, tuple[Terms, int]]:
    """An equation is taken to define the objective, or else its widest unit term."""
    definitions: dict[int, tuple[Terms, int]] = {}
    for terms, total in builder.equations:
        units = [
            (x >> 1 == objective >> 1, builder.high(x) - builder.low(x), x)
            for a, x in terms
            if abs(a) == 1
        ]
        if units and max(units)[1] > 1:
            definitions.setdefault(max(units)[2], (terms, total))
    return definitions
