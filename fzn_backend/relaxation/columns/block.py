"""The rules of one block, sorted by how pricing keeps to them."""

from typing import Final, final

from fzn_backend.model.constraints import Regular
from fzn_backend.model.functions import Function
from fzn_backend.model.variables import Choice, Sum, Variable
from fzn_backend.relaxation.columns.penalty import LARGEST_TOTAL
from fzn_backend.support.ranges import Ranges

_MOST_RESOURCES: Final = 200
_FEW_TERMS: Final = 3
_WEEK: Final = 7


@final
class Block:
    """Layer k gives choice k one of its values. Those are the *options*, numbered throughout."""

    def __init__(self, choices: list[Choice], values: list[list[int]]) -> None:
        self.choices: Final = choices
        self.values: Final = values
        self.first_options: Final = [0]
        for options in values:
            self.first_options.append(self.first_options[-1] + len(options))
        self.sums: Final[list[Sum]] = []  # each after those that it reads
        self.automata: Final[list[Regular]] = []
        self.allowed: Final[dict[Variable, Ranges]] = {}
        self.costs: Final[dict[Variable, Function]] = {}


@final
class RuleSplit:
    """Decides how pricing handles each sum of a block, given the `longest` span of a short one.

    A short sum is part of the diagram's state. A long one with a rule or a cost is a *resource*,
    which the labels carry. The rest is left out, which weakens the bound but cannot make it wrong.
    """

    def __init__(self, block: Block, longest: int) -> None:
        self.first: Final[dict[Variable, int]] = {x: k for k, x in enumerate(block.choices)}
        self.last: Final[dict[Variable, int]] = dict(self.first)
        self.resources: Final[list[Sum]] = []
        self.left_out: Final[list[Sum]] = []
        known: list[Sum] = []
        for total in block.sums:
            matters = total in block.allowed or total in block.costs
            is_readable = all(variable in self.last for variable, _ in total.terms)
            is_readable = is_readable and total.domain.high - total.domain.low <= LARGEST_TOTAL
            if is_readable and self._is_short(total, longest, len(block.choices), matters):
                known.append(total)
            elif matters and is_readable and len(self.resources) < _MOST_RESOURCES:
                self.resources.append(total)
            elif matters:
                self.left_out.append(total)
        needed = {variable for total in self.resources for variable, _ in total.terms}
        for total in reversed(known):
            if total in needed or total in block.allowed or total in block.costs:
                needed.add(total)
                for variable, _ in total.terms:
                    needed.add(variable)
        self.states: Final = [total for total in known if total in needed]
        self.automata: Final = [
            each for each in block.automata if longest and self._is_in_order(each)
        ]

    def _is_short(self, total: Sum, longest: int, layer_count: int, matters: bool) -> bool:
        first = last = self.last[total.terms[0][0]]
        for variable, _ in total.terms:
            layer = self.last[variable]
            first, last = min(first, layer), max(last, layer)
        span = last - first + 1
        is_most_of_block = matters and span > _WEEK and 3 * len(total.terms) > 2 * layer_count
        is_sparse = len(total.terms) <= _FEW_TERMS and longest > _WEEK and span <= 4 * longest
        if is_most_of_block or (span > longest and not is_sparse):
            return False
        self.first[total], self.last[total] = first, last
        return True

    def _is_in_order(self, regular: Regular) -> bool:
        inputs = regular.inputs()
        if not inputs or not all(isinstance(variable, Choice) for variable in inputs):
            return False
        layers = [self.last[variable] for variable in inputs]
        return layers == sorted(set(layers))
