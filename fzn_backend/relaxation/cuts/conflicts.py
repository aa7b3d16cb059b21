"""The conflict graph: which values of two variables cannot be taken together."""

from typing import Final, final

from fzn_backend.model.constraints import AllDifferent, Constraint, Rule
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Sum, Variable
from fzn_backend.relaxation.linear.encoding import Encoder
from fzn_backend.support.ranges import first_range_reaching

_MOST_PAIRS: Final = 300_000
_DEEPEST: Final = 4  # of the sums between a rule and its two choices


@final
class _Member:
    """What a choice is in an `all_different`."""

    def __init__(self, constant: int, function: Function) -> None:
        self.constant: Final = constant
        self.function: Final = function


@final
class Conflicts:
    """It knows `all_different`, and the rules that depend on two listed choices alone.

    The edges are too many to list, so a rule is evaluated for the values that are asked about.
    """

    def __init__(self, model: Model, encoder: Encoder) -> None:
        self.rules: Final[dict[Variable, dict[Variable, list[Rule]]]] = {}  # by their two choices
        self.memberships: Final[dict[Variable, dict[AllDifferent, _Member]]] = {}
        self._clock: Final = encoder.clock
        room = _MOST_PAIRS
        for constraint in model.constraints:
            self._clock.spend(100)
            if isinstance(constraint, AllDifferent):
                for member in constraint.members:
                    for choice, function in member.terms:
                        if encoder.listed(choice) is not None:
                            mine = self.memberships.setdefault(choice, {})
                            mine[constraint] = _Member(member.constant, function)
                self._clock.spend(30 * len(constraint.members))
            elif isinstance(constraint, Rule) and room > 0:
                below: list[Variable] = []
                is_pair = _find_choices(constraint.variable, below, _DEEPEST) and len(below) == 2
                if is_pair and all(encoder.listed(choice) is not None for choice in below):
                    room -= 1
                    for one, other in (below[0], below[1]), (below[1], below[0]):
                        self.rules.setdefault(one, {}).setdefault(other, []).append(constraint)

    def reason(self, one: Variable, value: int, other: Variable, rival: int) -> Constraint | None:
        """A constraint that these two different choices would break with these values, if any."""
        self._clock.spend(20)
        pairs = self.rules.get(one)
        if pairs is not None and other in pairs:
            for rule in pairs[other]:
                self._clock.spend(30)
                total, allowed = _value_of(rule.variable, one, value, rival), rule.allowed
                place = first_range_reaching(allowed, total)
                if place == len(allowed) or allowed[place][0] > total:
                    return rule
        mine, theirs = self.memberships.get(one), self.memberships.get(other)
        if mine is not None and theirs is not None:
            self._clock.spend(5 * len(mine))
            for distinct, member in mine.items():
                second = theirs.get(distinct)
                if second is not None:
                    taken = member.constant + member.function.at(value)
                    is_same = taken == second.constant + second.function.at(rival)
                    return distinct if is_same else None
        return None


def _find_choices(variable: Variable, found: list[Variable], depth: int) -> bool:
    """Add the choices below it. False once they are more than two, or it is no short sum."""
    if isinstance(variable, Choice):
        if variable not in found:
            found.append(variable)
        return len(found) <= 2
    if not isinstance(variable, Sum) or depth == 0 or len(variable.terms) > _DEEPEST:
        return False
    return all(_find_choices(each, found, depth - 1) for each, _ in variable.terms)


def _value_of(variable: Variable, one: Variable, value: int, rival: int) -> int:
    """Where the choice `one` has this value, and the only other choice below has the rival."""
    if not isinstance(variable, Sum):
        return value if variable is one else rival
    total = 0
    for each, function in variable.terms:
        total += function.at(_value_of(each, one, value, rival))
    return total
