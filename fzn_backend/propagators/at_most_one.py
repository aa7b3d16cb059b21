"""At most one of some Booleans is true."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.engine.domains import Domains
from fzn_backend.engine.propagator import FAST, Propagator, Queue
from fzn_backend.support.vectors import packed


@final
class AtMostOne(Propagator):
    """Once one literal is true, makes the others false. This is domain consistent."""

    def __init__(self, literals: list[int]) -> None:
        super().__init__(FAST)
        self.literals: Final = packed(literals)
        self.chosen: i64 = 0

    def subscribe(self, queue: Queue) -> None:
        for index in range(len(self.literals)):
            queue.tell(self, self.literals[index], index)
            if queue.domains.is_true(self.literals[index]):
                self.chosen = index

    def notice(self, domains: Domains, tag: i64) -> bool:
        self.chosen = tag
        return True

    def propagate(self, domains: Domains) -> bool:
        literals = self.literals
        if not domains.is_true(literals[self.chosen]):
            return True
        reason = domains.because(literals[self.chosen])
        domains.clock.work += len(literals)
        for index in range(len(literals)):
            if index != self.chosen and not domains.lower_max(literals[index], 0, reason):
                return False
        return True
