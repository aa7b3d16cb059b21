"""Limits on costs that never bind, such as the generous domain of a total.

Keeping such a total up to date can take longer than all the rest. So the search leaves the limit
out, for as long as the engine accepts its solutions.
"""

from typing import Final

from fzn_backend.local.moves.values import any_member
from fzn_backend.model.constraints import Constraint, Rule
from fzn_backend.model.evaluation import evaluate
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Sum, Variable
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.ranges import intersection

_SAMPLES: Final = 3


def without_idle_limits(model: Model, random: RandomGenerator) -> list[Constraint]:
    """Drops each rule on a sum of costs that all of a few random assignments satisfy."""
    priced = {x for x, _ in model.objective.terms if not isinstance(x, Choice)}
    idle = [
        rule
        for rule in model.constraints
        if isinstance(rule, Rule) and _is_total(rule.variable, priced)
    ]
    for _ in range(_SAMPLES if idle else 0):
        values = evaluate(model, [any_member(x.allowed, random) for x in model.choices])
        idle = [rule for rule in idle if _holds(rule, values[rule.variable.index])]
    dropped: set[Constraint] = set(idle)
    return [constraint for constraint in model.constraints if constraint not in dropped]


def _is_total(variable: Variable, priced: set[Variable]) -> bool:
    if not isinstance(variable, Sum):
        return False
    return 2 * sum([source in priced for source, _ in variable.terms]) > len(variable.terms)


def _holds(rule: Rule, value: int) -> bool:
    return bool(intersection([(value, value)], rule.allowed))
