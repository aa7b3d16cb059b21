"""Diving: fix the options that the master is surest of, and let the rest adapt, until all are."""

from typing import Final, final

from fzn_backend.engine.chance import Chance
from fzn_backend.relaxation.columns.pricing import Pricing
from fzn_backend.relaxation.columns.proximal import ProximalMaster

_STIFFNESS: Final = 0.1
_NOISE: Final = 0.05
_WHOLE: Final = 0.999


@final
class Dive:
    def __init__(
        self, pricing: Pricing, start: ProximalMaster, chance: Chance, haste: float
    ) -> None:
        """`haste` is the part of the fractional options that each step fixes."""
        pricing.lift_bans()
        self.pricing: Final = pricing
        self.master: Final = ProximalMaster(pricing, _STIFFNESS)
        self.master.copy_from(start)
        self.chance: Final = chance
        self.haste: Final = haste
        self.is_over = False
        self.is_hopeless = False
        self.rounds_per_step = 3
        self._open_blocks = list(range(len(pricing.pricers)))
        self._rounds = 0

    def keep(self, values: list[int], block: int, layers: list[int]) -> None:
        """Fix these layers to the values of a solution, so that the dive searches around it."""
        pricer = self.pricing.pricers[block]
        subproblem, choices = pricer.subproblem, pricer.subproblem.block.choices
        for layer in layers:
            first, end = subproblem.block.first_options[layer : layer + 2]
            value = values[choices[layer].index]
            pricer.ban([each for each in range(first, end) if subproblem.values[each] != value])
        self.master.drop_banned(block)
        if not self.master.generate(block):
            self.is_over = self.is_hopeless = True
        if len(layers) == len(choices):
            self._open_blocks.remove(block)

    def advance(self, cutoff: int) -> None:
        master, pricing = self.master, self.pricing
        master.improve(self._open_blocks)
        self._rounds += 1
        if self._rounds % self.rounds_per_step == 0:
            pricing.set_prices(master.centres, master.all_columns())
            self.is_hopeless = pricing.decomposition.model_cost(pricing.estimate()) >= cutoff
            self.is_over = self.is_hopeless or not self._fix_surest_options()

    def _fix_surest_options(self) -> bool:
        """Only those of each block's heaviest column, which so is still allowed."""
        master = self.master
        ranked: list[tuple[float, int, int]] = []
        for block in self._open_blocks:
            shares = master.option_shares(block)
            for option in master.heaviest(block).options:
                if shares[option] < _WHOLE:
                    ranked.append(
                        (-shares[option] - _NOISE * self.chance.fraction(), block, option)
                    )
        master.clock.spend(100 * len(ranked))
        surest = sorted(ranked)[: 1 + int(self.haste * len(ranked))]
        for _, block, option in surest:
            pricer = self.pricing.pricers[block]
            pricer.ban(pricer.subproblem.rivals_of(option))
        for block in sorted({block for _, block, _ in surest}):
            master.drop_banned(block)
        return bool(ranked)
