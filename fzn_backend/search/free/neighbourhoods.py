"""The general neighbourhoods of LNS, each a rule for which variables to set free."""

from math import sqrt
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.model.model import Model
from fzn_backend.search.problem import Problem
from fzn_backend.support.random_generator import RandomGenerator
from fzn_backend.support.sparse_sets import IndexSet
from fzn_backend.support.vectors import Stack, filled, packed

_MEMORY: Final = 0.98  # how much of a neighbourhood's record survives a try


class Neighbourhood:
    """Picks the variables to free, as positions in `problem.decisions`, and adapts their number."""

    def __init__(self, random: RandomGenerator, count: i64) -> None:
        self.random: Final = random
        self.count: Final = count
        self.size = max(2.0, min(0.2 * float(count), 30.0))
        self.keeps_size = False
        self._gains = 1.0
        self._work = 1.0
        self._tries = 0.0

    def wanted(self) -> i64:
        return min(i64(int(self.size + self.random.fraction())), self.count)

    def merit(self) -> float:
        return (0.2 + self._gains) / self._work

    def record(self, has_gained: bool, work: i64, was_exhausted: bool) -> None:
        """Note a try. The size grows if the search was exhaustive, and otherwise shrinks."""
        self._gains = _MEMORY * self._gains + (1.0 if has_gained else 0.0)
        self._work = _MEMORY * self._work + float(work)
        self._tries += 1.0
        if not self.keeps_size:
            rate = 1.03 + 0.5 / (1.0 + sqrt(self._tries))
            size = self.size * rate if was_exhausted else self.size / rate
            self.size = max(2.0, min(size, float(self.count)))

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        raise NotImplementedError


@final
class AtRandom(Neighbourhood):
    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        while free.size < wanted:
            free.add(self.random.below(self.count))


@final
class Stretches(Neighbourhood):
    """Runs of variables that the model lists together, such as rows of a matrix."""

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        length = 1 + wanted // (1 + self.random.below(3))
        while free.size < wanted:
            start = self.random.below(self.count)
            for offset in range(length):
                free.add((start + offset) % self.count)


@final
class AlikeInValue(Neighbourhood):
    """Variables with equal or close values: the contents of some bins, or a window of time."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.random, len(problem.decisions))
        self.views: Final = packed(problem.decisions)

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        keyed = [
            (solution[self.views[position]], self.random.below(1 << 20), position)
            for position in range(self.count)
        ]
        keyed.sort()
        length = 1 + wanted // (1 + self.random.below(3))
        while free.size < wanted:
            start = self.random.below(self.count)
            for offset in range(length):
                free.add(keyed[(start + offset) % self.count][2])


@final
class Linked(Neighbourhood):
    """Variables near a random one in the constraint graph, found by a randomised graph search."""

    def __init__(self, problem: Problem, model: Model, positions: list[int]) -> None:
        """`positions` gives each choice's position in `problem.decisions`, or -1 for none."""
        super().__init__(problem.random, len(problem.decisions))
        self.clock: Final = problem.engine.domains.clock
        # The nodes are the model's variables, and then its constraints.
        inputs = [each.inputs() for each in model.variables]
        inputs += [each.inputs() for each in model.constraints]
        links = [[variable.index for variable in variables] for variables in inputs]
        for node, variables in enumerate(inputs):
            for variable in variables:
                links[variable.index].append(node)
            self.clock.spend(10 * len(variables))
        self.links: Final = vec[vec[i64]]([packed(nodes) for nodes in links])
        self.positions: Final = packed(positions + [-1] * (len(links) - len(positions)))
        self.nodes: Final = filled(self.count, -1)  # of each decision
        for node, position in enumerate(positions):
            if position >= 0:
                self.nodes[position] = node
        self._seen: Final = IndexSet(len(links))
        self._frontier: Final = Stack()

    def pick(self, free: IndexSet, solution: vec[i64], wanted: i64) -> None:
        seen, frontier = self._seen, self._frontier
        seen.clear()
        frontier.clear()
        while free.size < wanted:
            if frontier.size == 0:
                position = self.random.below(self.count)
                free.add(position)
                if self.nodes[position] < 0:
                    continue
                frontier.push(self.nodes[position])
            place = self.random.below(frontier.size)
            node = frontier.at(place)
            frontier.items[place] = frontier.top()
            frontier.pop()
            if self.positions[node] >= 0:
                free.add(self.positions[node])
            for other in self.links[node]:
                if not seen.has(other):
                    seen.add(other)
                    frontier.push(other)
        self.clock.spend(8 * seen.size)


def general_neighbourhoods(problem: Problem) -> list[Neighbourhood]:
    count = len(problem.decisions)
    found = [
        AtRandom(problem.random, count),
        Stretches(problem.random, count),
        AlikeInValue(problem),
    ]
    if problem.relaxable:
        as_annotated = AtRandom(problem.random, count)
        as_annotated.size = count * (100 - problem.kept_percentage) / 100
        as_annotated.keeps_size = True
        found.append(as_annotated)
    return found
