"""The element constraint result = cells[index], with a Boolean for each value of the index."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.atoms import INFINITY, View, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.engine.reason_builder import ReasonBuilder
from fzn_backend.support.vectors import packed

_HULL: Final = 0  # the hint for a bound from all possible cells; other hints are 1 + a chosen index


@final
class Element(Propagator):
    """The half of the element constraint that works on minimums. Post it on opposite views too.

    Exactly one of `choices` is true. The two halves together are bounds consistent on the
    variables and domain consistent on the choice.
    """

    def __init__(self, choices: list[int], cells: list[int], result: View) -> None:
        super().__init__(FAST)
        self.choices: Final = packed(choices)
        self.cells: Final = packed(cells)
        self.result: Final = result
        self.support: i64 = 0  # the lowest cell that could be chosen at the last run

    def subscribe(self, queue: Queue) -> None:
        queue.on_max(self, self.result)
        for index in range(len(self.cells)):
            queue.tell(self, self.cells[index], index)
            queue.tell(self, opposite(self.choices[index]), index)
            queue.on_true(self, self.choices[index])

    def notice(self, domains: Domains, tag: i64) -> bool:
        support, result = self.support, self.result
        return (
            domains.max(self.choices[support]) == 0
            or domains.min(self.cells[support]) > domains.min(result)
            or (
                domains.min(self.cells[tag]) > domains.max(result)
                and domains.max(self.choices[tag]) == 1
            )
        )

    def propagate(self, domains: Domains) -> bool:
        choices, cells = self.choices, self.cells
        domains.clock.work += len(cells)
        high = domains.max(self.result)
        lowest: i64 = INFINITY
        for index in range(len(cells)):
            choice, cell = choices[index], cells[index]
            if domains.max(choice) == 0:
                continue
            if domains.min(cell) > high:
                domains.blame_min(cell, high + 1)
                reason = domains.because(opposite(self.result))
                if not domains.make_false(choice, reason):
                    return False
                continue
            if domains.min(cell) < lowest:
                lowest = domains.min(cell)
                self.support = index
            if domains.min(choice) == 1:
                domains.lower_max(cell, high, self.lazily(1 + index))
                return domains.raise_min(self.result, lowest, self.lazily(1 + index))
        # With no choice left, the clauses that make one of them true will fail.
        return lowest == INFINITY or domains.raise_min(self.result, lowest, self.lazily(_HULL))

    def explain(self, why: ReasonBuilder) -> None:
        if why.hint != _HULL:
            chosen = why.hint - 1
            why.add(self.choices[chosen])
            raises_result = why.view == self.result and why.min(self.cells[chosen]) >= why.bound
            why.add_min(self.cells[chosen] if raises_result else opposite(self.result), why.bound)
            return
        for index in range(len(self.cells)):
            cell = self.cells[index]
            if why.free_min(cell) >= why.bound:
                continue
            if why.max(self.choices[index]) == 0:
                why.add(opposite(self.choices[index]))
            else:
                why.add_min(cell, why.bound)

    def passes_on(self, why: ReasonBuilder, premise: View) -> bool:
        return why.hint != _HULL and premise != self.choices[why.hint - 1]
