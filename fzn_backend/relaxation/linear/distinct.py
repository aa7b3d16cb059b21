"""Rows for `all_different`: each value has room for one member, or for none if it is unused."""

from typing import Final, final

from fzn_backend.model.constraints import AllDifferent
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Expression, Sum, Variable
from fzn_backend.relaxation.linear.encoding import Encoder, Listed
from fzn_backend.relaxation.linear.program import Form, Row, Separator
from fzn_backend.relaxation.linear.ties import End
from fzn_backend.relaxation.pseudocosts import TOLERANCE
from fzn_backend.support.union_find import UnionFind

_MOST_LISTED_ENTRIES: Final = 300_000
_MOST_PAIRS_OF_VALUES: Final = 2_000_000
_MOST_ENTRIES_PER_ROUND: Final = 50_000


@final
class _Taker:
    """A choice and one of its values, at which a member takes the value that a row is about."""

    def __init__(self, choice: Variable, encoding: Listed, value: int) -> None:
        self.choice: Final = choice
        self.encoding: Final = encoding
        self.value: Final = value


@final
class DistinctRows(Separator):
    """It lists the rows that are likely to bind, and finds the others when they are broken.

    "Some x is v" is a sum that is not at its end. Beside an `all_different` it is at least the sum
    over the members, and not just the largest of them. So 120 tasks at once need 120 workers.
    """

    def __init__(self, encoder: Encoder, constraints: list[AllDifferent], ends: list[End]) -> None:
        self._encoder: Final = encoder
        self._constraints: Final = sorted(constraints, key=_fewer_members)
        self._ends: Final[dict[Variable, list[End]]] = {}  # of the sums that read each choice
        self._is_listed: Final[set[AllDifferent]] = set()
        members = {x for each in constraints for x in each.inputs() if encoder.listed(x)}
        for end in ends:
            inputs = [x for x in end.total.inputs() if x in members]
            for variable in inputs if len(inputs) > 1 else []:
                self._ends.setdefault(variable, []).append(end)
        room = min(_MOST_LISTED_ENTRIES, encoder.room())
        for distinct in self._constraints:
            if room > 0:
                room -= self._list_rows(distinct)
                self._list_rows_for_parts(distinct)
        if self._constraints:
            self._list_rows_for_ends(self._constraints[0])

    def _list_rows(self, distinct: AllDifferent) -> int:
        """Returns the number of entries."""
        program, operands = self._encoder.program, distinct.members
        before = program.entries
        takers: dict[int, list[Form]] = {}
        for operand in operands:
            for value, form in self._encoder.indicators(operand).items():
                takers.setdefault(value, []).append(form)
        for forms in takers.values():
            if len(forms) > 1:
                total = Form()
                for form in forms:
                    total.add(form, 1)
                is_lazy = 2 * len(operands) < len(takers) or len(forms) == 2
                is_lazy = is_lazy or any(x in self._ends for x in distinct.inputs())
                program.add_row(total, None, 1, distinct, is_lazy)
        self._is_listed.add(distinct)
        return program.entries - before

    def _list_rows_for_ends(self, distinct: AllDifferent) -> None:
        """The largest constraint has these from the start, as they only bound a count together."""
        if self._ends:
            for takers in self._takers_in(distinct).values():
                ends = [end for each in takers for end in self._ends_against(each)]
                for end in dict.fromkeys(ends):
                    form = self._form_for(takers, end)
                    if len(form.terms) > 2 and self._encoder.room() > 0:
                        self._encoder.program.add_row(form, None, 1, distinct)

    def _list_rows_for_parts(self, distinct: AllDifferent) -> None:
        """With members like `period * rooms + room`, a room is taken once a period at most."""
        pairs = [pair for each in distinct.members if (pair := self._parts_of(each))]
        size = sum([len(coarse) * len(fine) for coarse, fine in pairs])
        if 0 < size <= _MOST_PAIRS_OF_VALUES:
            self._encoder.clock.spend(60 * size)
            self._share_out(distinct, pairs)
            self._share_out(distinct, [(fine, coarse) for coarse, fine in pairs])

    def _parts_of(self, member: Expression) -> tuple[dict[int, Form], dict[int, Form]] | None:
        """The indicators of two expressions whose sum the member is, the coarser first."""
        if not member.terms:
            return None
        total, outer = member.terms[0]
        if not (isinstance(total, Sum) and len(total.terms) == 2 and outer.slope):
            return None
        parts: list[dict[int, Form]] = []
        start = member.constant - outer.slope * total.domain.low
        for term in sorted(total.terms, key=_finer):
            forms = self._encoder.indicators(Expression(0, [term]))
            parts.append({start + outer.slope * height: form for height, form in forms.items()})
            start = 0
        return (parts[0], parts[1]) if parts[0] and parts[1] else None

    def _share_out(
        self, distinct: AllDifferent, pairs: list[tuple[dict[int, Form], dict[int, Form]]]
    ) -> None:
        """Each value of a first part confines its member to a set, which has room for so many."""
        places: dict[int, int] = {}
        reaches = [
            (form, [places.setdefault(first + second, len(places)) for second in seconds])
            for firsts, seconds in pairs
            for first, form in firsts.items()
        ]
        sets = UnionFind(len(places))
        for _, reach in reaches:
            sets.join(reach)
        totals: dict[int, Form] = {}
        for form, reach in reaches:
            totals.setdefault(sets.root(reach[0]), Form()).add(form, 1)
        for root, total in totals.items():
            if sets.sizes[root] < len(pairs):
                self._encoder.program.add_row(total, None, sets.sizes[root], distinct)

    def _takers_in(self, distinct: AllDifferent) -> dict[int, list[_Taker]]:
        takers: dict[int, list[_Taker]] = {}
        for member in distinct.members:
            for choice, function in member.terms:
                encoding = self._encoder.listed(choice)
                if encoding is not None:
                    for value in encoding.values():
                        taken = member.constant + function.at(value)
                        takers.setdefault(taken, []).append(_Taker(choice, encoding, value))
                    self._encoder.clock.spend(30 * len(encoding.columns))
        return takers

    def _ends_against(self, taker: _Taker) -> list[End]:
        ends = self._ends.get(taker.choice, [])
        self._encoder.clock.spend(10 * len(ends))
        return [end for end in ends if end.is_left_by(taker.choice, taker.value)]

    def _form_for(self, takers: list[_Taker], end: End | None) -> Form:
        form = Form()
        if end is not None:
            form.add_column(end.column, 1)
        for taker in takers:
            if end is None or end.is_left_by(taker.choice, taker.value):
                taker.encoding.add_literal(form, taker.value, 1)
        self._encoder.clock.spend(30 * len(takers))
        return form

    def broken_rows(self, values: list[float]) -> list[Row]:
        rows: list[Row] = []
        shares: dict[Variable, list[tuple[_Taker, float, list[End]]]] = {}
        room = _MOST_ENTRIES_PER_ROUND
        for distinct in self._constraints:
            if room > 0 and (self._ends or distinct not in self._is_listed):
                broken = self._overfull(distinct, values, shares)
                takers = self._takers_in(distinct) if broken else {}
                for taken, end in broken.items():
                    rows.append(Row(self._form_for(takers[taken], end), None, 1, [distinct]))
                    room -= len(rows[-1].columns)
        return rows

    def _overfull(
        self,
        distinct: AllDifferent,
        values: list[float],
        shares: dict[Variable, list[tuple[_Taker, float, list[End]]]],
    ) -> dict[int, End | None]:
        """The values with too many takers, each with the end that is furthest from being left."""
        loads: dict[tuple[int, End | None], float] = {}
        for member in distinct.members:
            for choice, function in member.terms:
                if choice not in shares:
                    shares[choice] = self._shares_of(choice, values)
                for taker, share, ends in shares[choice]:
                    taken = member.constant + function.at(taker.value)
                    loads[taken, None] = loads.get((taken, None), 0.0) + share
                    for end in ends:
                        loads[taken, end] = loads.get((taken, end), values[end.column]) + share
                    self._encoder.clock.spend(40 * (1 + len(ends)))
        worst: dict[int, End | None] = {}
        for (taken, each), load in loads.items():
            if load > (loads[taken, worst[taken]] if taken in worst else 1.0 + TOLERANCE):
                worst[taken] = each
        return worst

    def _shares_of(
        self, choice: Variable, values: list[float]
    ) -> list[tuple[_Taker, float, list[End]]]:
        encoding = self._encoder.listed(choice)
        found: list[tuple[_Taker, float, list[End]]] = []
        if encoding is not None:
            for value, share in encoding.shares(values):
                taker = _Taker(choice, encoding, value)
                ends = [end for end in self._ends_against(taker) if values[end.column] > TOLERANCE]
                found.append((taker, share, ends))
        return found


def _fewer_members(distinct: AllDifferent) -> int:
    return -len(distinct.members)


def _finer(term: tuple[Variable, Function]) -> int:
    return -abs(term[1].unit)
