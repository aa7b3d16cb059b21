"""If one rule of a conflict limits a variable or a sum: how far the other rules push it."""

from collections import Counter
from fractions import Fraction
from typing import cast

from fzn_backend.flatzinc.items import Argument, Variable
from fzn_backend.workbench.driver.source.shapes import operands
from fzn_backend.workbench.driver.source.tokens import read_nodes, spelled
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.cut_models import CutModels, Target, only
from fzn_backend.workbench.planning.explain.findings import Count
from fzn_backend.workbench.planning.explain.rulebook import FAR, Rulebook, SourceRule

_MOST_TERMS = 300


def beyond_a_limit(
    rules: list[SourceRule], book: Rulebook, models: CutModels, budget: Budget
) -> list[Count]:
    """The bound is proved on the model with only the other rules, so it needs no further check."""
    sites = Counter(rule.site for rule in rules)
    for rule in reversed(rules if rules[1:] else []):
        sides = operands(read_nodes(rule.excerpt.text))
        if sites[rule.site] > 1 or len(sides) != 2 or sides[1][0] not in ("<=", ">="):
            continue
        sign, right = 1 if sides[1][0] == "<=" else -1, spelled(sides[1][1])
        pairs, limit = _as_sum(rule)
        # MiniZinc may have scaled the sum, or moved a constant across.
        is_as_written = rule.excerpt.facts.get(right, right) == str(sign * limit)
        terms = [(Fraction(weight), _label(x, rule, book)) for weight, x in pairs]
        if is_as_written and 0 < len(terms) <= _MOST_TERMS and all(label for _, label in terms):
            others = only(each for each in rules if each is not rule)
            bound = models.solve(others, budget, Target(terms, None), any_will_do=False).bound
            if bound is not None and bound > limit:
                figures, quantity = (sign * limit, sign * int(bound)), spelled(sides[0][1])
                return [
                    Count(
                        "excess" if sign > 0 else "shortage", [rule.excerpt], *figures, [], quantity
                    )
                ]
    return []


def _as_sum(rule: SourceRule) -> tuple[list[tuple[int, Argument]], int]:
    """The weighted variables that the rule keeps at or below a number, and that number."""
    if not rule.constraints and len(rule.domains) == 1:
        match rule.domains[0]:
            case x, [(low, high)] if (low == -FAR) != (high == FAR):
                return ([(1, x)], high) if low == -FAR else ([(-1, x)], -low)
    elif not rule.domains and [each.name for each in rule.constraints] == ["int_lin_le"]:
        weights, variables, limit = cast(
            "tuple[list[int], list[Argument], int]", rule.constraints[0].arguments
        )
        return list(zip(weights, variables)), limit
    return [], 0


def _label(term: Argument, rule: SourceRule, book: Rulebook) -> str:
    """The name of a plain number that the rule mentions, or else nothing."""
    for place in book.marked.names.places_of(term) if isinstance(term, Variable) else []:
        array = place.declaration
        if array.name in rule.excerpt.text and not (array.values or array.optional):
            return place.label
    return ""
