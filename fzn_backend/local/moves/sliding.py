"""Finds the penalties and rules that repeat on a sliding window, as in car sequencing."""

from typing import Final, cast, final

from fzn_backend.local.evaluation import NO_RULE
from fzn_backend.local.moves.grids import GAP, Grid
from fzn_backend.local.moves.windows import Lane, Windows
from fzn_backend.local.network import Network
from fzn_backend.local.nodes import Node
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Sum, Variable

_SHORTEST: Final = 12
_WIDEST: Final = 16
_MOST_VALUES: Final = 512
_MOST_BITS: Final = 18  # in the index of a lane's table
_MOST_SHARED_BITS: Final = 11  # where it holds several kinds of window
_MOST_LANES: Final = 16
_NEARLY_ALL: Final = 0.85


@final
class Kind:
    """Windows that differ only in where they start."""

    def __init__(
        self, node: Node, cost: Function | None, terms: list[tuple[int, Function]]
    ) -> None:
        self.node: Final = node
        self.cost: Final = cost
        self.terms: Final = terms  # by offset from the start
        self.width: Final = terms[-1][0] + 1
        self.is_rule: Final = cost is None
        self.count = 0


def windows_of(grid: Grid, model: Model, network: Network) -> Windows | None:
    """Return None unless the grid is one line, and nearly all costs are on its sliding windows."""
    line = [int(choice) for choice in grid.choices]
    if grid.layers > 1 or len(grid.axes) != 1 or GAP in line or len(line) < _SHORTEST:
        return None
    nodes = network.nodes
    low = min([nodes.all[choice].low for choice in line])
    values = list(range(low, min(max([nodes.all[x].high for x in line]), low + _MOST_VALUES) + 1))
    if len(values) > _MOST_VALUES:
        return None
    kinds = _kinds_in(grid, dict(model.objective.terms), network)
    kinds = [kind for kind in kinds if kind.count > _NEARLY_ALL * (len(line) - kind.width)]
    groups = _grouped(kinds, values)
    covered = sum([kind.count for group in groups for kind in group if not kind.is_rule])
    if not 0 < len(groups) <= _MOST_LANES or covered < _NEARLY_ALL * len(model.objective.terms):
        return None
    lanes = [_lane_of(group, values, len(line), network) for group in groups]
    return Windows(lanes, line, low, network)


def _kinds_in(grid: Grid, costs: dict[Variable, Function], network: Network) -> list[Kind]:
    """The costs are the model's own, as the network's may have been fused."""
    kinds: dict[object, Kind] = {}
    for node in network.nodes.of_variable:
        total = node.subject
        is_judged = isinstance(total, Sum) and (total in costs or node.allowed is not None)
        if is_judged and all(isinstance(variable, Choice) for variable, _ in node.terms):
            by_cell = {int(grid.cell_of[variable.index]): f for variable, f in node.terms}
            start = min(by_cell)
            if start != GAP and max(by_cell) - start < _WIDEST:
                terms = [(cell - start, by_cell[cell]) for cell in sorted(by_cell)]
                cost = costs.get(cast(Sum, total))
                key = (tuple(terms), cost or tuple(node.allowed or []))
                kinds.setdefault(key, Kind(node, cost, terms)).count += 1
    return list(kinds.values())


def _grouped(kinds: list[Kind], values: list[int]) -> list[list[Kind]]:
    groups: list[list[Kind]] = []
    for kind in kinds[: 4 * _MOST_LANES]:
        for group in groups:
            is_alike = group[0].width == kind.width and group[0].is_rule == kind.is_rule
            if is_alike and _bits(_codes([*group, kind], values)) * kind.width <= _MOST_SHARED_BITS:
                group.append(kind)
                break
        else:
            if _bits(_codes([kind], values)) * kind.width <= _MOST_BITS:
                groups.append([kind])
    return groups


def _codes(kinds: list[Kind], values: list[int]) -> list[int]:
    """Values that no term tells apart have one code."""
    functions = [function for kind in kinds for _, function in kind.terms]
    known: dict[object, int] = {}
    return [known.setdefault(tuple([_at(f, v) for f in functions]), len(known)) for v in values]


def _bits(codes: list[int]) -> int:
    return max(codes).bit_length()


def _at(function: Function, value: int) -> int:
    """Values outside the domain count as some value inside."""
    inside = min(max(value, function.domain.low), function.domain.high)
    return min(max(function.at(inside), function.low), function.high)


def _lane_of(kinds: list[Kind], values: list[int], length: int, network: Network) -> Lane:
    codes, width = _codes(kinds, values), kinds[0].width
    bits, examples = _bits(codes), dict(zip(codes, values))
    heights = [0] * (1 << (bits * width))
    for kind in kinds:
        node, functions, sums = kind.node, dict(kind.terms), [0]
        for offset in range(width):
            steps = [0] * (1 << bits)
            if offset in functions:
                for code, value in examples.items():
                    steps[code] = _at(functions[offset], value)
            sums = [total + step for total in sums for step in steps]
        if kind.cost is None:
            curve = network.curves.distance_to(node.allowed or [], node.low, node.high)
        else:
            curve = network.curves.of(kind.cost)
        for index, total in enumerate(sums):
            heights[index] += int(network.curves.at(curve, min(max(total, node.low), node.high)))
    rule = int(network.evaluation.rule_of[kinds[0].node.number]) if kinds[0].is_rule else NO_RULE
    return Lane(width, bits, codes, heights, rule, length)
