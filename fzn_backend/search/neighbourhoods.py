"""Which variables to set free around a solution."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.vectors import IndexSet, Stack, packed
from fzn_backend.search.chance import Chance
from fzn_backend.search.problem import Problem
from fzn_backend.search.structure import Structure


class Neighbourhood:
    """Picks positions in `problem.decisions`. It learns how many it can afford, and how it fares."""

    def __init__(self, name: str, chance: Chance, count: i64) -> None:
        self.name: Final = name
        self.chance: Final = chance
        self.count: Final = count
        self.size = max(2.0, min(0.2 * float(count), 30.0))
        self.gain = 1.0
        self.work = 1.0
        self.tries: i64 = 0
        self.wins: i64 = 0

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        raise NotImplementedError


@final
class AtRandom(Neighbourhood):
    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        while free.size < wanted:
            free.add(self.chance.below(self.count))


@final
class Stretches(Neighbourhood):
    """Runs of variables that the model lists together, such as rows of a matrix."""

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        length = 1 + wanted // (1 + self.chance.below(3))
        while free.size < wanted:
            start = self.chance.below(self.count)
            for offset in range(length):
                free.add((start + offset) % self.count)


@final
class AlikeInValue(Neighbourhood):
    """Variables with equal or close values: the contents of some bins, or a window of time."""

    def __init__(self, problem: Problem) -> None:
        super().__init__("values", problem.chance, len(problem.decisions))
        self.views: Final = packed(problem.decisions)

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        keyed = [
            (solution[self.views[position]], self.chance.below(1 << 20), position)
            for position in range(self.count)
        ]
        keyed.sort()
        length = 1 + wanted // (1 + self.chance.below(3))
        while free.size < wanted:
            start = self.chance.below(self.count)
            for offset in range(length):
                free.add(keyed[(start + offset) % self.count][2])


@final
class Linked(Neighbourhood):
    """Variables that constraints connect to one of them, found by a random flood."""

    def __init__(self, problem: Problem, structure: Structure) -> None:
        super().__init__("links", problem.chance, len(problem.decisions))
        self.structure: Final = structure
        self._seen: Final = IndexSet(len(structure.links))
        self._frontier: Final = Stack()

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        structure, seen, frontier = self.structure, self._seen, self._frontier
        seen.clear()
        frontier.clear()
        while free.size < wanted:
            if frontier.size == 0:
                frontier.push(structure.decision_nodes[self.chance.below(self.count)])
            place = self.chance.below(frontier.size)
            node = frontier.at(place)
            frontier.items[place] = frontier.top()
            frontier.pop()
            if structure.positions[node] >= 0:
                free.add(structure.positions[node])
            for other in structure.links[node]:
                if not seen.has(other):
                    seen.add(other)
                    frontier.push(other)
        structure.clock.spend(8 * seen.size)
