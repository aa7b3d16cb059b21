"""A block as a reduced multi-valued decision diagram (MDD), whose paths obey its short rules."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.model.variables import Sum
from fzn_backend.relaxation.columns.block import Block, RuleSplit
from fzn_backend.relaxation.columns.penalty import CostScale, Penalty
from fzn_backend.relaxation.columns.running_sums import RunningSums
from fzn_backend.relaxation.columns.unrolling import DEAD, TooWideError, Unrolling, hashed
from fzn_backend.support.clock import Clock
from fzn_backend.support.vectors import Stack, filled, packed

END: Final = 0
# Limits on the span of a short sum, tried until the diagram fits. Tests set it, so it is not Final.
_LONGEST_STATE_SUMS = [14, 7, 4, 2, 1, 0]


@final
class Diagram:
    """An edge takes one action, and leads to a node of a lower number. Every path reaches END.

    A path costs `constant`, its options, its actions, and the penalties of its resources' totals.
    """

    def __init__(self, sums: RunningSums, scale: CostScale, clock: Clock) -> None:
        block, split = sums.block, sums.split
        unrolling = Unrolling(sums, scale, clock)
        self.resources: Final = split.resources
        self.left_out: Final = split.left_out
        self.layer_count: Final[i64] = len(block.choices)
        self.option_count: Final[i64] = block.first_options[-1]
        self.first_edge: Final = Stack()
        self.edge_actions: Final = Stack()
        self.edge_targets: Final = Stack()
        self.is_empty: Final = not self._merge_equivalent_states(block, unrolling)
        self.node_count: Final[i64] = self.first_edge.size - 1
        self.start: Final[i64] = self.node_count - 1

        penalties = [
            Penalty(block.costs.get(x), block.allowed.get(x, x.domain.ranges), scale)
            for x in split.resources
        ]
        self.penalties: Final = vec[Penalty](penalties)
        self.resource_count: Final[i64] = len(penalties)
        self.constant: Final = (
            sum([penalty.least for penalty in penalties])
            + sum([scale.of(block.costs[x].low) for x in split.left_out if x in block.costs])
            + sum(
                [scale.of(sums.usual(x, block.costs[x])) for x in split.states if x in block.costs]
            )
        )
        # The totals before the first layer, and what each action adds.
        self.start_totals: Final = packed(
            [
                sum([sums.usual(x, f) for x, f in r.terms if isinstance(x, Sum)])
                for r in split.resources
            ]
        )
        plain = list(range(block.first_options[-1]))
        self.action_options: Final = packed(plain + [key[0] for key in unrolling.unusual])
        self.action_costs: Final = packed(
            [0 for _ in plain] + [key[1] for key in unrolling.unusual]
        )
        self.amounts: Final = packed(_amounts(sums, unrolling))  # by action, then by resource
        clock.spend(10 * len(self.amounts))
        self.least_to_come: Final = self._extreme_to_come(-1)  # by node, then by resource
        self.most_to_come: Final = self._extreme_to_come(1)
        self.is_two_sided: Final = packed([self._is_two_sided(n) for n in range(len(penalties))])
        clock.spend(4 * unrolling.targets.size + 2 * self.edge_actions.size * self.resource_count)

    def _merge_equivalent_states(self, block: Block, unrolling: Unrolling) -> bool:
        """From the last layer back: drop dead ends, and share nodes that have the same edges."""
        self.first_edge.push(0)
        self.first_edge.push(0)
        nodes = filled(1, END)
        end = unrolling.targets.size
        for layer in range(len(block.values) - 1, -1, -1):
            options: i64 = len(block.values[layer])
            earlier = filled(unrolling.widths[layer], DEAD)
            end -= options * len(earlier)
            known: dict[int, int] = {}
            for state in range(len(earlier)):
                code: i64 = 0
                for place in range(end + state * options, end + (state + 1) * options):
                    target = unrolling.targets.at(place)
                    if target != DEAD and nodes[target] != DEAD:
                        self.edge_actions.push(unrolling.actions.at(place))
                        self.edge_targets.push(nodes[target])
                        code = hashed(code, 4_099 * nodes[target] + self.edge_actions.top())
                if self.edge_actions.size > self.first_edge.top():
                    earlier[state] = self._close_node(
                        known.setdefault(code, self.first_edge.size - 1)
                    )
            nodes = earlier
        return nodes[0] != DEAD

    def _close_node(self, twin: i64) -> i64:
        """The node whose edges were just pushed, or its twin if that has the same ones."""
        node, first = self.first_edge.size - 1, self.first_edge.top()
        count, other = self.edge_actions.size - first, self.first_edge.at(twin)
        is_same = twin != node and self.first_edge.at(twin + 1) - other == count
        for offset in range(count):
            is_same = (
                is_same
                and self.edge_actions.at(first + offset) == self.edge_actions.at(other + offset)
                and self.edge_targets.at(first + offset) == self.edge_targets.at(other + offset)
            )
        if is_same:
            self.edge_actions.size = self.edge_targets.size = first
            return twin
        self.first_edge.push(self.edge_actions.size)
        return node

    def _is_two_sided(self, index: int) -> int:
        """1 if a path can have both too little and too much of the resource."""
        penalty, total = self.penalties[index], self.start_totals[index]
        place = self.start * self.resource_count + index
        is_floor = total + self.least_to_come[place] < penalty.low
        return int(is_floor and total + self.most_to_come[place] > penalty.high)

    def _extreme_to_come(self, sign: i64) -> vec[i64]:
        count, amounts = self.resource_count, self.amounts
        extremes = filled(self.node_count * count, 0)
        for node in range(1, self.node_count):
            first = self.first_edge.at(node)
            for edge in range(first, self.first_edge.at(node + 1)):
                action, target = self.edge_actions.at(edge), self.edge_targets.at(edge)
                for index in range(count):
                    amount = amounts[action * count + index] + extremes[target * count + index]
                    if edge == first or sign * amount > sign * extremes[node * count + index]:
                        extremes[node * count + index] = amount
        return extremes


def _amounts(sums: RunningSums, unrolling: Unrolling) -> list[int]:
    block, count = sums.block, len(sums.split.resources)
    amounts = [0] * (block.first_options[-1] * count)
    for index, resource in enumerate(sums.split.resources):
        for variable, function in resource.terms:
            if not isinstance(variable, Sum):
                layer = sums.split.last[variable]
                for offset, value in enumerate(block.values[layer]):
                    amounts[(block.first_options[layer] + offset) * count + index] = function.at(
                        value
                    )
    for key in unrolling.unusual:
        amounts += [amounts[key[0] * count + index] + key[2 + index] for index in range(count)]
    return amounts


def diagram_of(
    block: Block, scale: CostScale, zones: dict[object, tuple[int, int]], clock: Clock
) -> Diagram:
    for longest in _LONGEST_STATE_SUMS:
        clock.spend(600 * len(block.sums))
        try:
            return Diagram(RunningSums(block, RuleSplit(block, longest), zones), scale, clock)
        except TooWideError:
            continue
    raise AssertionError("a diagram without states cannot be too wide")
