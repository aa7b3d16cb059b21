"""Detects symmetry-breaking orders, such as one on the lectures of a course.

They would refuse most moves. So the search drops them, and sorts its solutions afterwards.
"""

from math import inf
from typing import Final, final

from fzn_backend.local.moves.grids import GAP, Grid
from fzn_backend.local.moves.values import Alternatives
from fzn_backend.local.network import Network
from fzn_backend.model.constraints import AllDifferent, Constraint
from fzn_backend.model.differences import Difference, differences_in
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Expression, Variable

_TRIALS: Final = 12


@final
class Chain:
    """Choices in rising order. Each heads a row of the choices that are sorted along with it."""

    def __init__(self, links: list[Difference], members: list[Choice], grids: list[Grid]) -> None:
        self.links: Final = links
        self.members: Final = members
        self.rows = _with_companions([member.index for member in members], grids)

    def sort(self, values: list[int]) -> None:
        contents = sorted([[values[choice] for choice in row] for row in self.rows])
        for row, content in zip(self.rows, contents):
            for choice, value in zip(row, content):
                values[choice] = value


def chains_in(model: Model, grids: list[Grid]) -> list[Chain]:
    """Find chains of rules x < y, or x <= y, in which no choice has two neighbours on one side."""
    following: dict[Choice, list[tuple[Choice, Difference]]] = {}
    preceding: dict[Choice, int] = {}
    for link in differences_in(model.constraints):
        left, right = link.left.domain, link.right.domain
        least, most = left.low - right.high, left.high - right.low
        if link.allowed in ([(least, -1)], [(least, 0)]):
            lower, upper = link.left, link.right
        elif link.allowed in ([(1, most)], [(0, most)]):
            lower, upper = link.right, link.left
        else:
            continue
        following.setdefault(lower, []).append((upper, link))
        preceding[upper] = preceding.get(upper, 0) + 1
    chains: list[Chain] = []
    for first in [choice for choice in following if choice not in preceding]:
        members, links = [first], []
        while len(following.get(members[-1], [])) == 1 and preceding.get(members[-1], 0) <= 1:
            upper, link = following[members[-1]][0]
            members.append(upper)
            links.append(link)
        is_whole = members[-1] not in following and preceding.get(members[-1], 0) == 1
        if is_whole and len({link.is_never_zero() for link in links}) == 1:
            chains.append(Chain(links, members, grids))
    return chains


def without_orders(constraints: list[Constraint], chains: list[Chain]) -> list[Constraint]:
    dropped: set[Constraint] = {link.rule for chain in chains for link in chain.links}
    kept = [constraint for constraint in constraints if constraint not in dropped]
    identities: dict[object, Function] = {}
    for chain in chains:
        if chain.links[0].is_never_zero():
            kept.append(AllDifferent(None, [_itself(x, identities) for x in chain.members]))
    return kept


def symmetric(chains: list[Chain], network: Network, others: Alternatives) -> list[Chain]:
    """Return the chains whose rows could swap, in random trials, with no change in energy."""
    network.load([others.any_other(choice) for choice in range(network.nodes.choice_count)])
    found: list[Chain] = []
    for chain in chains:
        if not _is_symmetric(chain.rows, network, others):
            chain.rows = [row[:1] for row in chain.rows]
            if not _is_symmetric(chain.rows, network, others):
                continue
        found.append(chain)
    return found


def _is_symmetric(rows: list[list[int]], network: Network, others: Alternatives) -> bool:
    move = network.move
    swaps = 0
    for trial in range(_TRIALS * (len(rows) - 1)):
        one, other = rows[trial // _TRIALS], rows[trial // _TRIALS + 1]
        move.size = 0
        for choice in one + other:
            move.put(choice, others.any_other(choice))
        network.attempt(inf)
        network.keep()
        move.size = 0
        if all(move.swap(left, right) for left, right in zip(one, other)):
            rise = network.attempt(inf)
            network.undo()
            swaps += 1
            if rise:
                return False
    return swaps > 0


def _with_companions(members: list[int], grids: list[Grid]) -> list[list[int]]:
    for grid in grids:
        cells = [int(grid.cell_of[member]) for member in members]
        if grid.layers > 1 and GAP not in cells and len(set(cells)) == len(cells):
            rows = [
                [member, *[x for x in grid.choices_at(cell) if x != member]]
                for member, cell in zip(members, cells)
            ]
            if not any(GAP in row for row in rows):
                return rows
    return [[member] for member in members]


def _itself(variable: Variable, identities: dict[object, Function]) -> Expression:
    domain = variable.domain
    if domain not in identities:
        identities[domain] = Function(-1, domain, [(domain.low, domain.high, 1, -domain.low)])
    return Expression(domain.low, [(variable, identities[domain])])
