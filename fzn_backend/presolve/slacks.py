"""Replaces each slack variable by the least value that its constraints need (a dual reduction).

`count + slack >= 5`, with a price on the slack, becomes the penalty max(0, 5 - count). Likewise,
the cost variable of a soft constraint becomes its violation. No optimum is lost, as a larger slack
never helps.
"""

from typing import Final, final

from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Choice, Expression, Operation, Sum, Variable
from fzn_backend.presolve.algebra import LARGEST_VALUE, Algebra, constant
from fzn_backend.presolve.arithmetic import operation
from fzn_backend.presolve.rewriting import Substitution
from fzn_backend.presolve.shapes import ENDLESS

# Which changes of a variable may *harm*, by raising the cost or breaking a constraint, as bits.
_RISE: Final = 1
_FALL: Final = 2
_ANY: Final = 3
_DIRECTIONS: Final = {0: [1, -1], _RISE: [1], _FALL: [-1]}
_MOST_ROUNDS: Final = 3  # a slack may pay for other slacks


@final
class Slack:
    """A choice that only the rules on the sums in `needs` push in `direction`, which is 1 or -1."""

    def __init__(self, choice: Choice, direction: int) -> None:
        self.choice: Final = choice
        self.direction: Final = direction
        self.needs: Final[list[tuple[Sum, int]]] = []  # with the slack's coefficient there
        self.partner: Slack | None = None  # serves the other side of its one sum

    def is_own(self, variable: Variable) -> bool:
        partner = self.partner
        return variable is self.choice or (partner is not None and variable is partner.choice)

    def rank(self) -> tuple[int, int]:
        """Rank lowest what is most like a slack: it serves few sums, and has over two values."""
        size = max(self.choice.domain.size, self.partner.choice.domain.size if self.partner else 0)
        return len(self.needs), int(size <= 2)

    def cheapest(self) -> int:
        return self.choice.allowed[0][0 if self.direction > 0 else 1]


def define_slacks(algebra: Algebra) -> None:
    for _ in range(_MOST_ROUNDS):
        candidates = _candidates(algebra)
        _find_partners(candidates)
        slacks = _independent(candidates)
        if not slacks:
            return
        replacements: dict[Variable, Expression] = {
            slack.choice: _least_value(algebra, slack) for slack in slacks
        }
        Substitution(algebra, replacements).carry_out(algebra.model.variables.copy())


def _candidates(algebra: Algebra) -> dict[Variable, Slack]:
    model = algebra.model
    harms = [0 for _ in model.variables]  # apart from a variable's own rule
    for cost in model.costs:
        for variable, function in cost.expression.terms:
            harms[variable.index] |= _through(function, _RISE if cost.weight > 0 else _FALL)
    for constraint in algebra.globals:
        for variable in constraint.inputs():
            harms[variable.index] = _ANY
    is_priced = [harm != 0 for harm in harms]
    needs: dict[Variable, list[tuple[Sum, int, int]]] = {}
    for variable in reversed(model.variables):
        algebra.spend(20)
        harm, of_rule = harms[variable.index], _harm_by_rule(algebra, variable)
        if isinstance(variable, Sum):
            is_interval = of_rule != 0 and len(algebra.rules[variable].allowed) == 1
            for each, function in variable.terms:
                is_priced[each.index] |= is_priced[variable.index]
                if is_interval and function.slope and isinstance(each, Choice):
                    needs.setdefault(each, []).append((variable, function.slope, of_rule))
                    harms[each.index] |= _through(function, harm)
                else:
                    harms[each.index] |= _through(function, harm | of_rule)
        elif isinstance(variable, Operation) and harm | of_rule:
            for operand in variable.operands:
                for each, function in operand.terms:
                    is_priced[each.index] |= is_priced[variable.index]
                    is_monotone = variable.operator == "max"
                    harms[each.index] |= _through(function, harm | of_rule if is_monotone else _ANY)
    movable = {x for x in model.choices if len(x.allowed) == 1 and not x.literals}
    movable = {x for x in movable if harms[x.index] != _ANY}
    slacks: dict[Variable, Slack] = {}
    for choice in model.choices:
        harm = harms[choice.index]
        for direction in _DIRECTIONS[harm] if choice in movable else []:
            slack = Slack(choice, direction)
            for total, slope, of_rule in needs.get(choice, []):
                if of_rule & (_FALL if slope * direction > 0 else _RISE):
                    slack.needs.append((total, slope))
            is_paid = bool(harm) and is_priced[choice.index]
            if harm and not slack.needs and abs(slack.cheapest()) >= LARGEST_VALUE:
                continue  # only the solver's limit on integers stops it, and that is no proof
            if is_paid or not slack.needs or _is_indicator(slack, movable):
                slacks.setdefault(choice, slack)
    return _without_strays(slacks, model.choices)


def _without_strays(slacks: dict[Variable, Slack], choices: list[Choice]) -> dict[Variable, Slack]:
    """Drop the candidates from any array in which most of the choices are not candidates."""
    votes: dict[str, int] = {}
    for choice in choices:
        votes[choice.array] = votes.get(choice.array, 0) + (1 if choice in slacks else -1)
    return {x: s for x, s in slacks.items() if not s.choice.array or votes[s.choice.array] >= 0}


def _is_indicator(slack: Slack, movable: set[Choice]) -> bool:
    """Whether it is a flag, such as "works this weekend", that only real decisions force."""
    if slack.choice.domain.size != 2:
        return False
    for total, _ in slack.needs:
        for variable, _ in total.terms:
            if variable in movable and variable is not slack.choice:
                return False
    return True


def _find_partners(candidates: dict[Variable, Slack]) -> None:
    """Pair the two slacks of `low <= count + under - over <= up`, as only one is ever needed."""
    by_sum: dict[Sum, list[Slack]] = {}
    for slack in candidates.values():
        if len(slack.needs) == 1:
            by_sum.setdefault(slack.needs[0][0], []).append(slack)
    for pair in by_sum.values():
        if sorted([each.needs[0][1] * each.direction for each in pair]) == [-1, 1]:
            pair[0].partner, pair[1].partner = pair[1], pair[0]


def _through(function: Function, harm: int) -> int:
    mirrored = (harm >> 1) | (harm << 1 & _FALL)
    return (harm if function.rises else 0) | (mirrored if function.falls else 0)


def _harm_by_rule(algebra: Algebra, variable: Variable) -> int:
    rule = algebra.rules.get(variable)
    if rule is None:
        return 0
    if len(rule.allowed) != 1:
        return _ANY
    low, high = rule.allowed[0]
    return (_FALL if low > variable.domain.low else 0) | (
        _RISE if high < variable.domain.high else 0
    )


def _independent(candidates: dict[Variable, Slack]) -> list[Slack]:
    """Keep the candidates that outrank all others in their sums, and depend on no other slack."""
    best: dict[Sum, list[tuple[int, int]]] = {}
    for slack in candidates.values():
        is_second = slack.partner is not None and slack.partner.choice.index < slack.choice.index
        for total, _ in [] if is_second else slack.needs:
            best[total] = sorted([*best.get(total, []), slack.rank()])[:2]
    owners: dict[Variable, Slack] = {
        choice: slack
        for choice, slack in candidates.items()
        if all(best[total][1:] == [] or slack.rank() < best[total][1] for total, _ in slack.needs)
    }
    readers = _readers_of(owners)
    return [
        slack
        for slack in owners.values()
        if not any(
            x in readers and not slack.is_own(x) for total, _ in slack.needs for x in total.inputs()
        )
    ]


def _readers_of(owners: dict[Variable, Slack]) -> set[Variable]:
    """The slacks, and every variable below their sums that is defined from one of them."""
    readers, seen = set(owners), set(owners)
    pending: list[Variable] = [total for slack in owners.values() for total, _ in slack.needs]
    for variable in pending:
        for each in variable.inputs():
            if each not in seen:
                seen.add(each)
                pending.append(each)
    for variable in sorted(pending, key=lambda each: each.index):
        if any(each in readers for each in variable.inputs()):
            readers.add(variable)
    return readers


def _least_value(algebra: Algebra, slack: Slack) -> Expression:
    """Define the slack, and relax the side of each rule that it serves to what its range covers."""
    choice, direction = slack.choice, slack.direction
    low, high = sorted([direction * end for end in choice.allowed[0]])
    demands = [constant(low)]
    for total, slope in slack.needs:
        rule, weight = algebra.rules[total], slope * direction
        least, most = rule.allowed[0]
        algebra.origin = rule.origin
        start, partner = -slope * choice.domain.low, slack.partner
        if partner is not None:
            start += partner.needs[0][1] * (partner.cheapest() - partner.choice.domain.low)
        others = Expression(start, [term for term in total.terms if not slack.is_own(term[0])])
        if weight > 0:
            gap, rule.allowed = algebra.scaled(others, -1, least), [(total.domain.low, most)]
        else:
            gap, rule.allowed = algebra.scaled(others, 1, -most), [(least, total.domain.high)]
        if high < LARGEST_VALUE:
            algebra.require_in(gap, [(-ENDLESS, abs(weight) * high)])
        demands.append(_rounded_up(algebra, gap, abs(weight), low, high))
    return algebra.scaled(algebra.maximum(demands), direction)


def _rounded_up(algebra: Algebra, gap: Expression, unit: int, low: int, high: int) -> Expression:
    """Return gap / unit rounded up. It need only be exact between `low` and `high`."""
    if high == low + 1:
        return algebra.scaled(algebra.is_in(gap, [(unit * low + 1, ENDLESS)]), 1, low)
    if unit == 1:
        return gap
    low = max(low, gap.low() // unit)  # or the quotient of an unbounded slack would be clamped
    above = algebra.positive_part(algebra.scaled(gap, 1, unit - 1 - unit * low))
    return algebra.scaled(operation(algebra, "div", [above, constant(unit)]), 1, low)
