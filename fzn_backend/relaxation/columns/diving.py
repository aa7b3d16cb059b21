"""A diving heuristic: fix the options with the largest fractional values, re-solve, and repeat."""

from typing import Final, final

from fzn_backend.relaxation.columns.pricing import Pricing
from fzn_backend.relaxation.columns.proximal import ProximalMaster
from fzn_backend.support.random_generator import RandomGenerator

_PROXIMAL_WEIGHT: Final = 0.1
_NOISE: Final = 0.05
_WHOLE: Final = 0.999
_OF_BLOCKS: Final = 0
_OF_LAYERS: Final = 1
_ROUNDS_PER_STEP: Final = 3
_ROUNDS_TO_ADAPT: Final = 9


@final
class Dive:
    def __init__(
        self, pricing: Pricing, start: ProximalMaster, random: RandomGenerator, haste: float
    ) -> None:
        """`haste` is the part of the fractional options that each step fixes."""
        pricing.lift_bans()
        self.pricing: Final = pricing
        self.master: Final = ProximalMaster(pricing, _PROXIMAL_WEIGHT)
        self.master.copy_from(start)
        self.random: Final = random
        self.haste: Final = haste
        self.is_over = False
        self.is_hopeless = False
        self._open_blocks = list(range(len(pricing.pricers)))
        self._wait = _ROUNDS_PER_STEP

    def stay_near(self, values: list[int]) -> None:
        """Fix part of the incumbent: some blocks, all but a stretch, or what the root agrees on."""
        self._wait = _ROUNDS_TO_ADAPT
        random, kind = self.random, self.random.below(3)
        freedom, place = 0.25 + 0.35 * random.fraction(), random.fraction()
        for block, pricer in enumerate(self.pricing.pricers):
            options = pricer.subproblem.options_in(values)
            layers = list(range(len(options)))
            if kind == _OF_BLOCKS:
                layers = layers if random.fraction() > freedom else []
            elif kind == _OF_LAYERS:
                length = int(freedom * len(layers)) + 1
                start = min(max(int(place * len(layers)) - length // 2, 0), len(layers) - length)
                layers = layers[:start] + layers[start + length :]
            else:
                shares = self.master.option_shares(block)
                layers = [k for k in layers if options[k] >= 0 and shares[options[k]] > 2 * freedom]
            if layers and not self.is_over:
                self._keep(block, [options[k] for k in layers if options[k] >= 0])

    def _keep(self, block: int, options: list[int]) -> None:
        pricer = self.pricing.pricers[block]
        for option in options:
            pricer.ban(pricer.subproblem.rivals_of(option))
        self.master.drop_banned(block)
        if not self.master.generate(block):
            self.is_over = self.is_hopeless = True
        if len(options) == len(pricer.subproblem.block.choices):
            self._open_blocks.remove(block)

    def advance(self, cutoff: int) -> None:
        master, pricing = self.master, self.pricing
        master.improve(self._open_blocks)
        self._wait -= 1
        if self._wait == 0:
            self._wait = _ROUNDS_PER_STEP
            pricing.set_prices(master.centres, master.all_columns())
            self.is_hopeless = pricing.decomposition.model_cost(pricing.estimate()) >= cutoff
            self.is_over = self.is_hopeless or not self._fix_surest_options()

    def _fix_surest_options(self) -> bool:
        """Fix options from each block's heaviest column only, so that this column stays allowed."""
        master = self.master
        ranked: list[tuple[float, int, int]] = []
        for block in self._open_blocks:
            shares = master.option_shares(block)
            for option in master.heaviest(block).options:
                if shares[option] < _WHOLE:
                    ranked.append(
                        (-shares[option] - _NOISE * self.random.fraction(), block, option)
                    )
        master.clock.spend(100 * len(ranked))
        surest = sorted(ranked)[: 1 + int(self.haste * len(ranked))]
        for _, block, option in surest:
            pricer = self.pricing.pricers[block]
            pricer.ban(pricer.subproblem.rivals_of(option))
        for block in sorted({block for _, block, _ in surest}):
            master.drop_banned(block)
        return bool(ranked)
