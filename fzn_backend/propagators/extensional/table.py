"""The table constraint, by residual supports. A lookup in a constant array is a table too."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import Reason, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import MEDIUM, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.propagators.extensional.columns import HIGHEST, LOWEST, NO_ROW, TableColumn

_NONE: Final = -1
_SEVERAL: Final = -2
_SHORT_SCAN: Final = 64


@final
class Table(Propagator):
    """Each value that has a Boolean, and each bound of the other variables, needs a possible row.

    Such a *support* is kept until it is lost. Another is then sought among the rows of that value.
    Once that has cost as much as a *sweep* would, a sweep over the rows of the narrowest variable
    finds all supports at once. Nothing is restored on backtracking, and no row is stored here.
    """

    def __init__(self, columns: list[TableColumn]) -> None:
        super().__init__(MEDIUM)
        self.columns: Final = vec[TableColumn](columns)
        self._changed: i64 = _SEVERAL  # the column that changed since the last run
        self._narrowest: i64 = _NONE
        self._steps_left: i64 = 0
        self._is_swept = False

    def subscribe(self, queue: Queue) -> None:
        for index in range(len(self.columns)):
            column = self.columns[index]
            for literal in column.booleans.literals:
                queue.tell(self, opposite(literal), index)
            if not column.is_listed:
                queue.tell(self, column.view, index)
                queue.tell(self, opposite(column.view), index)

    def notice(self, domains: Domains, tag: i64) -> bool:
        self._changed = tag if self._changed in (_NONE, tag) else i64(_SEVERAL)
        return True

    def propagate(self, domains: Domains) -> bool:
        changed, self._changed = self._changed, _NONE
        self._narrowest, self._is_swept = _NONE, False
        for column in self.columns:
            column.low, column.high = domains.min(column.view), domains.max(column.view)
        for index in range(len(self.columns)):
            if not self.columns[index].is_listed:
                if not self._revise_bounds(domains, index):
                    return False
            elif index != changed and not self._revise_values(domains, index):
                return False
        return True

    def _revise_values(self, domains: Domains, index: i64) -> bool:
        column = self.columns[index]
        values, literals = column.booleans.values, column.booleans.literals
        first = column.booleans.index_from(column.low)
        end = column.booleans.index_from(column.high + 1)
        domains.clock.spend(4 * (end - first))
        for slot in range(first, end):
            if (
                domains.max(literals[slot]) == 1
                and self._support(domains, column, slot, values[slot], values[slot]) == NO_ROW
                and not domains.make_false(literals[slot], self._reason(index, slot))
            ):
                return False
        return True

    def _revise_bounds(self, domains: Domains, index: i64) -> bool:
        column = self.columns[index]
        row = self._support(domains, column, LOWEST, column.low, column.high)
        low = column.high + 1 if row == NO_ROW else column.by_row[row]
        if not domains.raise_min(column.view, low, self._reason(index, LOWEST)):
            return False
        row = self._support(domains, column, HIGHEST, column.high, column.low)
        high = column.low - 1 if row == NO_ROW else column.by_row[row]
        return domains.lower_max(column.view, high, self._reason(index, HIGHEST))

    def _reason(self, index: i64, slot: i64) -> Reason:
        return self.lazily(slot * len(self.columns) + index)

    def _support(
        self, domains: Domains, column: TableColumn, slot: i64, near: i64, far: i64
    ) -> i64:
        """The possible row whose value is nearest to `near`, and no further off than `far`."""
        supports = column.supports
        row = supports[slot]
        if self._is_swept or (
            row != NO_ROW and column.by_row[row] == near and self._is_possible(domains, row)
        ):
            return row
        if self._narrowest == _NONE:
            self._find_narrowest()
        start, end = column.start_of(min(near, far)), column.start_of(max(near, far) + 1)
        rows = column.cells.rows
        for step in range(end - start):
            if self._steps_left == 0:
                self._sweep(domains)
                return supports[slot]
            self._steps_left -= 1
            row = rows[start + step] if near < far else rows[end - 1 - step]
            if self._is_possible(domains, row):
                supports[slot] = row
                return row
        return NO_ROW

    def _is_possible(self, domains: Domains, row: i64) -> bool:
        domains.clock.work += 6
        for column in self.columns:
            if not column.admits(domains, row):
                return False
        return True

    def _find_narrowest(self) -> None:
        for index in range(len(self.columns)):
            rows = self.columns[index].rows_within_bounds()
            if self._narrowest == _NONE or rows < self._steps_left:
                self._narrowest, self._steps_left = index, rows

    def _sweep(self, domains: Domains) -> None:
        self._is_swept = True
        for column in self.columns:
            column.forget_supports()
        narrowest = self.columns[self._narrowest]
        rows = narrowest.cells.rows
        for at in range(narrowest.start_of(narrowest.low), narrowest.start_of(narrowest.high + 1)):
            if self._is_possible(domains, rows[at]):
                for column in self.columns:
                    column.offer_support(rows[at])

    def explain(self, why: ReasonBuilder) -> None:
        """Rules out each row that has a value which the inference removed."""
        for column in self.columns:
            column.start_reason(why)
        own, slot = self.columns[why.hint % len(self.columns)], why.hint // len(self.columns)
        if own.is_listed:
            low = high = own.booleans.values[slot]
        elif slot == LOWEST:
            low, high = own.needed_low, why.bound - 1
        else:
            low, high = 2 - why.bound, own.needed_high
        scanned, start, end = own, own.start_of(low), own.start_of(high + 1)
        for column in self.columns:
            if column is not own and _SHORT_SCAN + 4 * column.rows_within_bounds() < end - start:
                scanned = column
                start, end = column.start_of(column.low), column.start_of(column.high + 1)
        if scanned is not own:
            scanned.needed_low, scanned.needed_high = scanned.low, scanned.high
        why.domains.clock.spend(8 * (end - start))
        for at in range(start, end):
            row = scanned.cells.rows[at]
            if low <= own.by_row[row] <= high:
                self._rule_out(why, row, own)
        for column in self.columns:
            column.finish_reason(why)

    def _rule_out(self, why: ReasonBuilder, row: i64, own: TableColumn) -> None:
        for column in self.columns:
            if column.rules_out_already(why, row):
                return
        for column in self.columns:
            if column is not own and column.blame(why, row):
                return
        own.blame(why, row)
