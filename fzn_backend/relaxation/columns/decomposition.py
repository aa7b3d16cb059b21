"""Dantzig-Wolfe decomposition: the model as blocks, and the sums that link them.

What is neither inside a block nor a sum over choices is left out, which only weakens the bound.
"""

from typing import Final, final

from fzn_backend.errors import UnsuitableError
from fzn_backend.model.constraints import Regular, Rule
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Sum, Variable
from fzn_backend.relaxation.columns.block import Block
from fzn_backend.relaxation.columns.diagram import diagram_of
from fzn_backend.relaxation.columns.links import Links
from fzn_backend.relaxation.columns.penalty import LARGEST_COST, LARGEST_TOTAL, CostScale, Penalty
from fzn_backend.relaxation.columns.subproblem import Column, Subproblem
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import Ranges, members

_MOST_VALUES: Final = 300
_MOST_LAYERS: Final = 4_096
_MOST_LOADS: Final = 4_096  # of one option, so that its price cannot wrap
_MOST_LINKS_PER_CHOICE: Final = 3  # on average
_SHORT: Final = 8  # layers
_MOST_RESOURCES: Final = 64  # with more, hardly any label dominates another
_MOST_EDGES: Final = 40_000_000


@final
class Decomposition:
    """Call `add_subproblem` until it `is_complete`. Costs are scaled, and leave out `constant`."""

    def __init__(self, model: Model, possible: list[Ranges], clock: Clock) -> None:
        _check_sizes(model)
        self.model: Final = model
        self.possible: Final = possible
        self.clock: Final = clock
        self.scale: Final = CostScale(model)
        self.constant = 0
        self.subproblems: Final[list[Subproblem]] = []
        self.blocks: Final = [
            Block(choices, [members(possible[x.index]) for x in choices])
            for choices in model.blocks
        ]
        self._costs: Final = dict(model.objective.terms)
        self._zones: Final[dict[object, tuple[int, int]]] = {}
        self._loads: Final[dict[Variable, list[tuple[int, dict[int, int]]]]] = {}
        self._edge_count = 0
        allowed = {c.variable: c.allowed for c in model.constraints if isinstance(c, Rule)}
        linking = self._sort_into_blocks(allowed)
        self._check_that_blocks_have_rules()
        if len(linking) > _MOST_LINKS_PER_CHOICE * len(model.choices):
            raise UnsuitableError("too many constraints link the blocks")
        self.links: Final = self._links_of(linking, allowed)
        clock.spend(300 * len(model.variables) + 10 * model.size())

    def _sort_into_blocks(self, allowed: dict[Variable, Ranges]) -> list[Sum]:
        """Returns the linking sums."""
        homes: dict[Variable, Block] = {x: block for block in self.blocks for x in block.choices}
        linking: list[Sum] = []
        for variable in self.model.variables[len(self.model.choices) :]:
            home, cost = _home_of(variable.inputs(), homes), self._costs.get(variable)
            if isinstance(variable, Sum) and home is not None:
                homes[variable] = home
                home.sums.append(variable)
                if variable in allowed:
                    home.allowed[variable] = allowed[variable]
                if cost is not None:
                    home.costs[variable] = cost
            elif isinstance(variable, Sum) and _can_link(variable):
                if variable in allowed or cost is not None:
                    linking.append(variable)
            elif cost is not None:
                self.constant += self.scale.of(cost.low)
        for constraint in self.model.constraints:
            if isinstance(constraint, Regular) and (home := _home_of(constraint.inputs(), homes)):
                home.automata.append(constraint)
        return linking

    def _check_that_blocks_have_rules(self) -> None:
        rules = sum([_short_sums_in(block) for block in self.blocks])
        rules += sum([len(each.word) for block in self.blocks for each in block.automata])
        rules -= sum([len(group.rules) for group in self.model.sorted_sets])
        unread = [each for each in self.model.constraints if not isinstance(each, (Rule, Regular))]
        if 2 * sum([len(each.inputs()) for each in unread]) > len(self.model.choices):
            raise UnsuitableError("pricing would leave out constraints on most choices")
        if _SHORT * rules < len(self.model.choices):
            raise UnsuitableError("the blocks have few rules on neighbouring choices")

    def _links_of(self, sums: list[Sum], allowed: dict[Variable, Ranges]) -> Links:
        penalties: list[Penalty] = []
        for link, total in enumerate(sums):
            ranges = allowed.get(total, total.domain.ranges)
            penalties.append(Penalty(self._costs.get(total), ranges, self.scale))
            self.constant += penalties[-1].least
            for choice, function in total.terms:
                self._loads.setdefault(choice, []).append((link, function.sparse()[1]))
            self.clock.spend(100 * len(total.terms))
        if any(len(loads) > _MOST_LOADS for loads in self._loads.values()):
            raise UnsuitableError("too many constraints link the blocks")
        return Links(sums, penalties, self.scale.steepest)

    def is_complete(self) -> bool:
        return len(self.subproblems) == len(self.blocks)

    def add_subproblem(self) -> None:
        block = self.blocks[len(self.subproblems)]
        costs: list[int] = []
        loads: list[list[tuple[int, int]]] = []
        for choice, values in zip(block.choices, block.values):
            cost, linked = self._costs.get(choice), self._loads.get(choice, [])
            for value in values:
                costs.append(0 if cost is None else self.scale.of(cost.at(value)))
                loads.append(
                    [(link, by_value[value]) for link, by_value in linked if value in by_value]
                )
            self.clock.spend(len(values) * (100 + 10 * len(linked)))
        if max([abs(each) for each in costs]) > LARGEST_COST:
            raise UnsuitableError("its numbers are too large")
        diagram = diagram_of(block, self.scale, self._zones, self.clock)
        if diagram.resource_count > _MOST_RESOURCES:
            raise UnsuitableError("pricing would have too many long sums to keep to")
        self._edge_count += int(diagram.edge_actions.size)
        if self._edge_count > _MOST_EDGES:
            raise UnsuitableError("it would be too large")
        self.constant += diagram.constant
        self.subproblems.append(Subproblem(block, diagram, costs, loads))

    def model_cost(self, scaled: int) -> int:
        """A bound on the model's objective, from one on the links' and columns' costs."""
        return self.scale.bound(self.constant + scaled)

    def values_in(self, columns: list[Column]) -> list[int]:
        """Return the values of the model's choices, given a column for each block."""
        values = [0] * len(self.model.choices)
        for subproblem, column in zip(self.subproblems, columns):
            for layer, choice in enumerate(subproblem.block.choices):
                values[choice.index] = subproblem.values[column.options[layer]]
        return values


def _check_sizes(model: Model) -> None:
    if not model.blocks:
        raise UnsuitableError("the model does not fall into blocks")
    if any(choice.domain.size > _MOST_VALUES for choice in model.choices):
        raise UnsuitableError(f"a choice has more than {_MOST_VALUES} values")
    if any(len(block) > _MOST_LAYERS for block in model.blocks):
        raise UnsuitableError(f"a block has more than {_MOST_LAYERS} choices")


def _short_sums_in(block: Block) -> int:
    layers: dict[Variable, int] = {x: layer for layer, x in enumerate(block.choices)}
    count = 0
    for total in block.sums:
        read = [layers[variable] for variable, _ in total.terms]
        layers[total] = max(read)
        count += max(read) - min(read) < _SHORT
    return count


def _home_of(inputs: list[Variable], homes: dict[Variable, Block]) -> Block | None:
    home = homes.get(inputs[0]) if inputs else None
    for variable in inputs:
        if homes.get(variable) is not home:
            return None
    return home


def _can_link(total: Sum) -> bool:
    is_small = total.domain.high - total.domain.low <= LARGEST_TOTAL
    return is_small and all(isinstance(variable, Choice) for variable, _ in total.terms)
