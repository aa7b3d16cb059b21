"""Which relaxations a model gets, and how much of the work."""

from typing import Final

from fzn_backend.errors import UnsuitableError
from fzn_backend.relaxation.columns.decomposition import Decomposition
from fzn_backend.relaxation.columns.root import Root
from fzn_backend.solving.column_strategies import (
    BranchAndPrice,
    ColumnGeneration,
    Diving,
    Lagrangian,
)
from fzn_backend.solving.linear_programming import LinearProgramming
from fzn_backend.solving.relaxing import Context, Relaxing

# Shares, where tree search has about 1.5. The larger a roster, the less that can do for it.
_SHARE: Final = 20.0
_SHARE_PER_VARIABLE: Final = 0.1
_LARGEST_SHARE: Final = 2_000.0
_SHARE_OF_A_LONG_SHOT: Final = 1.5
_HEAD_START: Final = 100e6  # in work
_SMALL_MODEL: Final = 600  # variables
_WAIT_PER_VARIABLE: Final = 20_000  # before a linear program that is unlikely to help


class RelaxationSchedule:
    """`proving` is the part of this worker's effort that goes to the bound."""

    def __init__(self, context: Context, has_quotas: bool, has_goal: bool, proving: float) -> None:
        self.context = context
        self.has_quotas = has_quotas
        self.has_goal = has_goal
        self.proving = proving
        self.model = context.proposals.bridge.model
        self.clock = context.proposals.tree.domains.clock
        self.size = len(self.model.variables)
        self.root = self._root() if self.model.blocks else None
        blocks = self.root.decomposition.blocks if self.root else []
        self.block_rules = sum(
            len(block.allowed) + sum(len(each.word) for each in block.automata) for block in blocks
        )

    def _root(self) -> Root | None:
        try:
            decomposition = Decomposition(self.model, self.context.possible_values(), self.clock)
        except UnsuitableError as reason:
            self.context.log(f"no column generation: {reason}")
            return None
        return Root(decomposition, self.proving > 0)

    def column_strategies(self) -> list[Relaxing]:
        context, root, proving = self.context, self.root, self.proving
        if root is None:
            return []
        is_promising = self.has_quotas and self.block_rules > 0
        share = min(max(_SHARE_PER_VARIABLE * self.size, _SHARE), _LARGEST_SHARE)
        share = share if is_promising else _SHARE_OF_A_LONG_SHOT
        strategies: list[Relaxing] = [
            ColumnGeneration(4 * share, context, root),
            *([BranchAndPrice(share * proving, context, root)] if proving else []),
            Lagrangian(0.3 * share * (1 - proving), context, root),
            Diving(share * (1 - proving), context, root),
        ]
        for strategy in strategies:
            strategy.served = (-_HEAD_START if is_promising else _HEAD_START / 10) / share
            strategy.is_long_shot = not is_promising
        return strategies

    def linear_programming(self) -> Relaxing:
        linear = LinearProgramming(_SHARE, self.context)
        if not self.has_quotas:
            linear.most_entries //= 10
            linear.is_long_shot = True
        is_promising = self.has_quotas or not self.has_goal
        is_weak = 4 * self.block_rules > len(self.model.choices)  # beside column generation
        if is_promising and (self.size < _SMALL_MODEL or not is_weak):
            linear.served = -_HEAD_START / _SHARE
        else:
            linear.boost = 0.05
            linear.earliest_start = self.clock.work + _WAIT_PER_VARIABLE * (2_000 + self.size)
        return linear
