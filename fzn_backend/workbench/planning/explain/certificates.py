"""Reasons for large models, from the certificate of the linear relaxation's bound.

Deleting rules one by one takes a proof for each. But a row with no multiplier plays no part in the
bound, so one linear program shows most of the rules that can go. The rest is then solved again by
itself, and the reason claims only the bound that this gives.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from fzn_backend.errors import UnsuitableError, UserError
from fzn_backend.model.constraints import Constraint
from fzn_backend.presolve.pipeline import presolve
from fzn_backend.relaxation.linear.meanings import Measure
from fzn_backend.relaxation.linear.program import PRECISION
from fzn_backend.relaxation.linear.relaxation import LinearRelaxation
from fzn_backend.relaxation.simplex import SimplexError
from fzn_backend.support.clock import Clock
from fzn_backend.workbench.planning.explain.budget import Budget, OutOfTime
from fzn_backend.workbench.planning.explain.parts import Loss, Part
from fzn_backend.workbench.planning.explain.proofs import Proof, Stake, floor_of
from fzn_backend.workbench.planning.explain.rulebook import FAR, Rulebook, SourceRule

_ENOUGH = Fraction(17, 20)  # of the proved bound; the last part takes cuts, and far more rules
_SLOW = 0.2  # times the time left; a quicker solve goes on for the whole bound
_WORTH = Fraction(4, 5)  # of the proved bound; less is no reason to leave the other ways untried
_STILL = Fraction(49, 50)  # of the bound, what must remain for a constraint to count as needless


@dataclass(frozen=True)
class _Certified:
    forced: Fraction
    weights: dict[SourceRule, float]  # of each rule that some row comes from, its multipliers


def certified(book: Rulebook, stakes: list[Stake], known: Fraction, budget: Budget) -> Proof | None:
    """A proof for most of `known`, if the linear relaxation gives that much."""
    whole = _certificate(book, stakes, book.rules, known, _ENOUGH * known, budget)
    if whole is None or whole.forced < _WORTH * known:
        return None
    weights, seen = whole.weights, {rule.site for rule in whole.weights}
    # A rule that only narrows a domain or defines a variable has no row of its own.
    unseen = [rule for rule in book.rules if rule.site not in seen]
    heavy = sorted(filter(weights.get, weights), key=lambda rule: -weights[rule])
    sites = {rule.site for rule in heavy}
    unread = [r for r in book.rules if r.site in sites and r not in weights]
    best = Proof(known, stakes, book.rules)  # the solver's own bound, until fewer rules give one

    def is_enough(rules: list[SourceRule]) -> bool:
        nonlocal best
        found = _certificate(
            book, stakes, rules, whole.forced, _STILL * whole.forced, budget.share(0.7)
        )
        if found is not None and found.forced >= _STILL * whole.forced:
            best = Proof(min(found.forced, known), stakes, rules)
        return best.rules is rules

    if is_enough(heavy + unseen) or (unread and is_enough(heavy + unread + unseen)):
        for site in dict.fromkeys(rule.site for rule in unseen if not rule.is_definition):
            if budget.seconds_left() > budget.seconds_used():
                is_enough([rule for rule in best.rules if rule.site != site])
    return best


def _certificate(
    book: Rulebook,
    stakes: list[Stake],
    rules: Sequence[SourceRule],
    known: Fraction,
    enough: Fraction,
    budget: Budget,
) -> _Certified | None:
    """Solve until the terms are forced to `known` above their floors, or if slow, to `enough`."""
    loss = Loss([(stake.weight, stake.term) for stake in stakes])
    if budget.is_spent() or book.marked.model.floats:
        return None
    part = Part.minimising(book, rules, loss, {})
    clock, relaxation = Clock(budget.check), None
    floor = floor_of(stakes) - part.offset
    try:
        model = presolve(part.model, clock.spend)
        if model is None or model.is_infeasible:
            return None
        if any(max(-each.domain.low, each.domain.high) >= FAR // 2 for each in model.variables):
            return None  # the end of the range of values would pass for a bound
        relaxation = LinearRelaxation(model, [each.domain.ranges for each in model.choices], clock)
        goal = int((floor + known) * part.scale)
        while not relaxation.advance(goal):
            budget.check()
            is_slow = budget.seconds_used() > _SLOW * budget.seconds_left()
            if is_slow and Fraction(relaxation.bound, part.scale) - floor >= enough:
                break
    except (OutOfTime, UnsuitableError, UserError, SimplexError):
        pass  # the multipliers so far still give a bound
    if relaxation is None or relaxation.certificate is None or relaxation.bound >= FAR:
        return None
    weights: dict[SourceRule, float] = defaultdict(float)
    for premise, multiplier in _premises(relaxation):
        if premise.origin is not None and (rule := part.rule_of.get(premise.origin)):
            weights[rule] += abs(multiplier) / (1 << PRECISION)
    return _Certified(Fraction(relaxation.bound, part.scale) - floor, dict(weights))


def _premises(relaxation: LinearRelaxation) -> Iterator[tuple[Constraint, int]]:
    """The constraints behind each row and each column, with its multiplier or its reduced cost."""
    program, certificate = relaxation.program, relaxation.certificate
    assert certificate is not None
    for row, multiplier in zip(program.rows, certificate.multipliers):
        yield from ((premise, multiplier) for premise in row.premises)
    for row in program.lazy_rows:
        yield from ((premise, 0) for premise in row.premises)
    # A limit on a long sum is a bound on that sum's column.
    for meaning in program.meanings:
        if isinstance(meaning, Measure):
            cost = certificate.reduced_costs[meaning.column]
            yield from ((premise, cost) for premise in meaning.premises)
        else:
            yield from ((premise, 1) for premise in meaning.premises)
