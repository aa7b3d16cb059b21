"""Finds cliques of choices that are kept apart pair by pair, by a greedy clique cover.

`x != y` keeps two apart, and so does `x + 3 <= y \\/ y + 2 <= x`, or a `cumulative` that has no
room for both. No pair can see that fourteen talks do not fit in thirteen slots.
"""

from collections.abc import Callable, Container, Mapping
from typing import Final, final

from fzn_backend.model.constraints import Cumulative
from fzn_backend.model.differences import Difference, differences_in
from fzn_backend.model.model import Clique, Model
from fzn_backend.presolve.shapes import ENDLESS

_CLIQUES_PER_CHOICE: Final = 4
_MOST_TASKS_TO_PAIR: Final = 200


def grown_clique(
    clique: list[int],
    joiners: list[int],
    neighbours: Mapping[int, Container[int]],
    spend: Callable[[int], None],
) -> list[int]:
    """Add joiners greedily, from the last. Each must be a neighbour of all the first members."""
    while joiners:
        spend(len(joiners))
        clique.append(joiners.pop())
        adjacent = neighbours[clique[-1]]
        joiners = [each for each in joiners if each in adjacent]
    return clique


@final
class Distances:
    """The conflict graph. If choice x is less than choice y, it is so by at least `gaps[x][y]`."""

    def __init__(self) -> None:
        self.gaps: Final[dict[int, dict[int, int]]] = {}
        self.unordered: Final[dict[int, set[int]]] = {}  # the pairs that can go either way

    def add(self, x: int, y: int, x_to_y: int, y_to_x: int) -> None:
        for one, other, gap in (x, y, x_to_y), (y, x, y_to_x):
            gaps = self.gaps.setdefault(one, {})
            gaps[other] = max(gaps.get(other, 0), gap)
            if max(x_to_y, y_to_x) < ENDLESS:
                self.unordered.setdefault(one, set()).add(other)

    def read_difference(self, difference: Difference) -> None:
        if difference.is_never_zero():
            below = [-high for _, high in difference.allowed if high < 0]
            above = [low for low, _ in difference.allowed if low > 0]
            x, y = difference.left.index, difference.right.index
            self.add(x, y, min([ENDLESS, *below]), min([ENDLESS, *above]))

    def read_cumulative(self, cumulative: Cumulative) -> None:
        starts, durations, needs = cumulative.starts, cumulative.durations, cumulative.needs
        tasks = [
            (choice.index, duration.low(), need.low())
            for start, duration, need in zip(starts, durations, needs)
            if (choice := start.as_choice()) and duration.low() > 0 and need.low() > 0
        ]
        capacity = cumulative.capacity[0].high()
        for place, (x, duration, need) in enumerate(tasks[:_MOST_TASKS_TO_PAIR]):
            for y, other_duration, other_need in tasks[:place]:
                if x != y and need + other_need > capacity:
                    self.add(x, y, duration, other_duration)

    def degree(self, x: int) -> int:
        return len(self.gaps[x])

    def clique_around(self, x: int, y: int) -> list[int]:
        """Grow a clique from x and y greedily, taking the choices of highest degree first."""
        joiners = [each for each in self.gaps[x] if each in self.gaps[y]]
        return grown_clique([x, y], sorted(joiners, key=self.degree), self.gaps, lambda _: None)

    def length(self, x: int, clique: list[int]) -> int:
        least = min([self.gaps[x][y] for y in clique if y != x])
        return least if least < ENDLESS else 1


def recover_cliques(model: Model, spend: Callable[[int], None]) -> list[Clique]:
    """Return the largest cliques of three or more, until the average choice is in a few.

    The smallest are not worth a propagator, but they still show that the model has tasks.
    """
    distances = Distances()
    for difference in differences_in(model.constraints):
        distances.read_difference(difference)
    for constraint in model.constraints:
        spend(20)
        # With a capacity of 1, the engine already treats these tasks as a clique.
        if isinstance(constraint, Cumulative) and constraint.capacity[0].high() > 1:
            distances.read_cumulative(constraint)
    room, found = _CLIQUES_PER_CHOICE * len(distances.gaps), list[Clique]()
    for clique in sorted(_covering_cliques(distances, spend), key=len, reverse=True):
        room -= len(clique)
        if room >= 0 and len(clique) > 2:
            lengths = [distances.length(x, clique) for x in clique]
            found.append(Clique([model.choices[x] for x in clique], lengths))
    return found


def _covering_cliques(distances: Distances, spend: Callable[[int], None]) -> list[list[int]]:
    """Grow cliques, each from an unordered pair that is in none of the earlier ones."""
    uncovered, found = distances.unordered, list[list[int]]()
    for x in sorted(uncovered, key=distances.degree, reverse=True) * _CLIQUES_PER_CHOICE:
        if uncovered[x]:
            clique = distances.clique_around(x, max(uncovered[x], key=distances.degree))
            spend(20 * (distances.degree(x) + len(clique) ** 2))
            for member in clique:
                uncovered.get(member, set()).difference_update(clique)
            found.append(sorted(clique))
    return found
