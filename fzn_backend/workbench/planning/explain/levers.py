"""Which constraints hold the objective where it is: a better solution without each one.

Where a bound needs most of the model, its proof tells little, and shrinking it takes a proof for
each step. A solution is quicker to find, and one past the bound shows what a constraint costs.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.causes import FEW_RULES
from fzn_backend.workbench.planning.explain.cut_models import OBJECTIVE, CutModels, Target, all_but
from fzn_backend.workbench.planning.explain.findings import Lever
from fzn_backend.workbench.planning.explain.names import variables_in
from fzn_backend.workbench.planning.explain.parts import Loss, solve_rules
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule
from fzn_backend.workbench.planning.explain.terms import as_number, terms_of

_MOST_LEVERS = 4
_SHARE_FOR_FINDING = 0.5
_LEAST_TRIES = 8  # the time left is divided by this, or by the constraints left if fewer


def find_levers(
    book: Rulebook,
    models: CutModels,
    suspects: Sequence[SourceRule],
    goal: tuple[int, Fraction, Fraction],
    budget: Budget,
) -> list[Lever]:
    """`goal` is the sign that minimises the objective, and its value and bound times that sign."""
    sign, now, bound = goal
    by_place: dict[str, list[SourceRule]] = defaultdict(list)
    for rule in book.rules:
        by_place[rule.excerpt.place].append(rule)
    places = list(dict.fromkeys(rule.excerpt.place for rule in suspects if not rule.excerpt.role))
    # Without what sets a term, or without most of its rules, a model is of course cheaper.
    terms = set(variables_in([each.term for each in terms_of(book.marked)]))
    obvious = {
        place
        for place, rules in by_place.items()
        if all(rule.is_definition and not terms.isdisjoint(rule.variables()) for rule in rules)
    }
    most = max(FEW_RULES, len(book.rules) // 2)
    places = [place for place in places if len(by_place[place]) <= most and place not in obvious]
    loss = Loss([(Fraction(sign), book.marked.model.objective)], bound)
    finding, found = budget.share(_SHARE_FOR_FINDING), []
    for number, place in enumerate(places):
        rest = [rule for rule in book.rules if rule.excerpt.place != place]
        share = finding.share(1 / min(_LEAST_TRIES, len(places) - number))
        answer = solve_rules(book, rest, share, loss, any_will_do=False)
        if answer.has_solution and answer.objective is not None:
            found.append((answer.objective, place))
    # The largest gains come from deleting what gives the model its meaning, so they are told last.
    chosen, levers = sorted(found, reverse=True)[:_MOST_LEVERS], []
    for number, (_, place) in enumerate(chosen):
        target = Target([(Fraction(sign), OBJECTIVE)], bound)
        share = budget.share(1 / min(2, len(chosen) - number))
        answer = models.solve(all_but(by_place[place]), share, target, any_will_do=False)
        if answer.has_solution and (least := answer.objective) is not None:
            rules = [rule.excerpt for rule in by_place[place]]
            levers.append(
                Lever(rules[0], len(rules), as_number(sign * least), as_number(now - least))
            )
    return sorted(levers, key=lambda lever: lever.gain)
