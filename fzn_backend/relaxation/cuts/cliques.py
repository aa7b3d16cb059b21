"""Clique cuts: of some values that exclude each other in pairs, at most one is taken.

A clique is grown greedily from each fractional value, the largest shares first. Values without a
share join at the end, as the next solution would otherwise just move over to them.
"""

from typing import Final, final

from fzn_backend.model.constraints import Constraint
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Variable
from fzn_backend.relaxation.cuts.conflicts import Conflicts
from fzn_backend.relaxation.cuts.derivations import CliqueCut, Cut
from fzn_backend.relaxation.linear.encoding import Encoder
from fzn_backend.relaxation.linear.program import Form, Row
from fzn_backend.relaxation.linear.ties import End
from fzn_backend.relaxation.pseudocosts import TOLERANCE

_WORK_PER_ROUND: Final = 10_000_000
_FEW_VALUES: Final = 8  # of a neighbour with more, only the seed's own value joins without a share
_LEAST_EXCESS: Final = 0.02


@final
class _Literal:
    """A variable has a value: a listed choice, or else a sum that is at this `end`."""

    def __init__(self, variable: Variable, value: int, share: float, end: End | None) -> None:
        self.variable: Final = variable
        self.value: Final = value
        self.share: Final = share
        self.end: Final = end


@final
class CliqueCuts:
    def __init__(self, model: Model, encoder: Encoder, ends: list[End]) -> None:
        self._constraints: Final = model.constraints
        self._encoder: Final = encoder
        self._conflicts: Final = Conflicts(model, encoder)
        self._choices: Final = list(self._conflicts.rules)
        self._ends: Final[dict[Variable, list[End]]] = {}  # of the sums that read each choice
        for end in ends:
            for variable, _ in end.total.terms:
                if variable in self._conflicts.rules:
                    self._ends.setdefault(variable, []).append(end)
        self._next = 0  # the choice at which the last round stopped

    def find(self, values: list[float]) -> list[Cut]:
        clock, cuts = self._encoder.clock, list[Cut]()
        end, covered = int(clock.work) + _WORK_PER_ROUND, set[tuple[Variable, int]]()
        shares: dict[Variable, list[_Literal]] = {}
        for _ in range(len(self._choices)):
            choice = self._choices[self._next]
            self._next = (self._next + 1) % len(self._choices)
            for seed in self._shares_of(choice, values, shares):
                if seed.share < 1.0 - TOLERANCE and (choice, seed.value) not in covered:
                    clique = self._clique_around(seed, values, shares)
                    if sum([each.share for each in clique]) > 1.0 + _LEAST_EXCESS:
                        self._grow(clique, self._without_shares(seed))
                        covered.update([(each.variable, each.value) for each in clique])
                        cuts.append(self._cut_for(clique))
            if clock.work > end:
                break
        return cuts

    def _shares_of(
        self, choice: Variable, values: list[float], known: dict[Variable, list[_Literal]]
    ) -> list[_Literal]:
        if choice not in known:
            encoding = self._encoder.listed(choice)
            assert encoding is not None
            self._encoder.clock.spend(100 + 5 * len(encoding.columns))
            known[choice] = [_Literal(choice, v, x, None) for v, x in encoding.shares(values)]
        return known[choice]

    def _clique_around(
        self, seed: _Literal, values: list[float], shares: dict[Variable, list[_Literal]]
    ) -> list[_Literal]:
        """The other values of the seed's own choice come last, as its row already has those."""
        choice, clique = seed.variable, [seed]
        neighbours = self._conflicts.rules[choice]
        rivals = [each for x in neighbours for each in self._shares_of(x, values, shares)]
        for end in self._ends.get(choice, []):
            domain = end.total.domain
            if values[end.column] > TOLERANCE:
                value = domain.low if end.is_low else domain.high
                rivals.append(_Literal(end.total, value, values[end.column], end))
        self._grow(clique, sorted([x for x in rivals if self._clash(seed, x)], key=_smaller_share))
        self._grow(clique, shares[choice])
        return clique

    def _without_shares(self, seed: _Literal) -> list[_Literal]:
        found: list[_Literal] = []
        for choice in [*self._conflicts.rules[seed.variable], seed.variable]:
            encoding = self._encoder.listed(choice)
            assert encoding is not None
            if len(encoding.columns) <= _FEW_VALUES:
                found += [_Literal(choice, value, 0.0, None) for value in encoding.values()]
            elif seed.value in encoding.columns:
                found.append(_Literal(choice, seed.value, 0.0, None))
        return found

    def _grow(self, clique: list[_Literal], candidates: list[_Literal]) -> None:
        for candidate in candidates:
            if all(self._clash(member, candidate) for member in clique):
                clique.append(candidate)

    def _clash(self, one: _Literal, other: _Literal) -> bool:
        if one.variable is other.variable:
            return one.value != other.value
        if one.end is not None:
            return other.end is None and one.end.is_left_by(other.variable, other.value)
        if other.end is not None:
            return other.end.is_left_by(one.variable, one.value)
        return self._reason(one, other) is not None

    def _reason(self, one: _Literal, other: _Literal) -> Constraint | None:
        return self._conflicts.reason(one.variable, one.value, other.variable, other.value)

    def _cut_for(self, clique: list[_Literal]) -> Cut:
        form, reasons = Form(), dict[Constraint, None]()
        for place, literal in enumerate(clique):
            encoding = self._encoder.listed(literal.variable)
            if literal.end is not None:
                form.add_column(literal.end.column, 1)
            elif encoding is not None:
                encoding.add_literal(form, literal.value, 1)
            for other in clique[:place]:
                if other.variable is not literal.variable:
                    reason = self._reason(other, literal) or self._reason(literal, other)
                    if reason is not None:
                        reasons[reason] = None
        literals = [(each.variable, each.value) for each in clique]
        return CliqueCut(Row(form, None, 1, self._constraints), literals, list(reasons))


def _smaller_share(literal: _Literal) -> float:
    return -literal.share
