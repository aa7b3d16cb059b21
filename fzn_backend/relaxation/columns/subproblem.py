"""One block as the master sees it: its options' costs and amounts, and its columns."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.relaxation.columns.block import Block
from fzn_backend.relaxation.columns.diagram import Diagram
from fzn_backend.support.vectors import Stack, packed


@final
class Subproblem:
    def __init__(
        self, block: Block, diagram: Diagram, costs: list[int], loads: list[list[tuple[int, int]]]
    ) -> None:
        """By option: what it costs, and what it adds to which link."""
        self.block: Final = block
        self.diagram: Final = diagram
        self.costs: Final = packed(costs)
        self.first_load: Final = Stack()
        self.links: Final = packed([link for pairs in loads for link, _ in pairs])
        self.amounts: Final = packed([amount for pairs in loads for _, amount in pairs])
        self.first_load.push(0)
        for pairs in loads:
            self.first_load.push(self.first_load.top() + len(pairs))
        self.layers: Final = packed([k for k, values in enumerate(block.values) for _ in values])
        self.values: Final = [value for values in block.values for value in values]

    def option_shares(self, mix: "list[tuple[Column, float]]") -> vec[float]:
        """How much of each option these columns take together, with these weights."""
        shares = vec[float]([0.0] * len(self.costs))
        for column, weight in mix:
            for option in column.options:
                shares[option] += weight
        return shares

    def options_in(self, values: list[int]) -> list[int]:
        """Return the option that these values of the choices take in each layer, or -1 for none."""
        block, options = self.block, []
        for layer, choice in enumerate(block.choices):
            known, value = block.values[layer], values[choice.index]
            options.append(
                block.first_options[layer] + known.index(value) if value in known else -1
            )
        return options

    def rivals_of(self, option: int) -> list[int]:
        """The other options of its layer."""
        first, layer = self.block.first_options, self.layers[option]
        return [other for other in range(first[layer], first[layer + 1]) if other != option]


@final
class Column:
    """One way to keep to the block's rules, with what it adds to each link."""

    def __init__(
        self, subproblem: Subproblem, options: vec[i64], cost: i64, sums: vec[i64]
    ) -> None:
        """`cost` leaves out the options' own. `sums` is room to add up in: all 0, and left so."""
        self.options: Final = options
        first_load, links, amounts = subproblem.first_load, Stack(), Stack()
        for option in options:
            cost += subproblem.costs[option]
            for load in range(first_load.at(option), first_load.at(option + 1)):
                sums[subproblem.links[load]] += subproblem.amounts[load]
        for option in options:
            for load in range(first_load.at(option), first_load.at(option + 1)):
                link = subproblem.links[load]
                if sums[link]:
                    links.push(link)
                    amounts.push(sums[link])
                    sums[link] = 0
        self.cost: Final = cost
        self.links: Final = links.items[: links.size]
        self.amounts: Final = amounts.items[: amounts.size]

    def price(self, multipliers: vec[i64]) -> i64:
        price, links, amounts = self.cost, self.links, self.amounts
        for index in range(len(links)):
            price += multipliers[links[index]] * amounts[index]
        return price
