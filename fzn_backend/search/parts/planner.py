"""One part's plan."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.chance import Chance
from fzn_backend.engine.vectors import filled, packed
from fzn_backend.search.parts.beam import Beam
from fzn_backend.search.parts.diagram import Diagram
from fzn_backend.search.parts.guide import SCALE, UNREACHABLE, Guide
from fzn_backend.search.parts.market import Market

_WIDTH: Final = 16
_WIDEST: Final = 4_096
_TOLL_ROUNDS: Final = 3


@final
class Planner:
    """`offers` has, for each option of the diagram, that of `Choices` or -1."""

    def __init__(self, diagram: Diagram, offers: list[int], market: Market, beam: Beam) -> None:
        self.offers: Final[vec[i64]] = packed(offers)
        self.market: Final = market
        self.beam: Final = beam
        self.guide: Final = Guide(diagram, beam.clock, market.rows.typical_cost)
        self.plan: Final = filled(diagram.layer_count, -1)  # the option taken in each layer

    def has_plan(self) -> bool:
        return self.plan[0] >= 0

    def options_on(self, path: vec[i64]) -> list[int]:
        return [self.offers[option] for option in path if self.offers[option] >= 0]

    def replan(self, chance: Chance) -> bool:
        """At the market's prices, with noise to break ties. False if no plan is found."""
        offers, costs = self.offers, self.guide.costs
        if self.has_plan():
            self._book(-1)
        for option in range(len(offers)):
            if offers[option] >= 0:
                price = self.market.price_of(offers[option]) + chance.fraction()
                costs[option] = int(float(SCALE) * price)
        self.beam.clock.spend(8 * len(offers))
        width: i64 = _WIDTH
        if self.has_plan():
            self._search(width, self.guide.cost_of(self.plan), _TOLL_ROUNDS)
        while not self.has_plan():
            if width > _WIDEST:
                return False
            self._search(width, UNREACHABLE, 10 * _TOLL_ROUNDS)
            width *= 4
        self._book(1)
        return True

    def _search(self, width: i64, to_beat: i64, toll_rounds: i64) -> None:
        self.guide.tighten(toll_rounds, to_beat)
        self.beam.search(self.guide, width, to_beat, self.plan)

    def _book(self, change: i64) -> None:
        for option in self.plan:
            if self.offers[option] >= 0:
                self.market.take(self.offers[option], change)
