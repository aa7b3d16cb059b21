"""The conflict graph of 0/1 decisions that exclude each other. In a clique, at most one is 1."""

from collections.abc import Collection
from typing import Final, cast, final

from fzn_backend.flatzinc.items import Argument, Constraint
from fzn_backend.presolve.cliques import grown_clique
from fzn_backend.presolve.definitions import Definitions

_DISJUNCTIONS: Final = {"bool_clause", "bool_clause_reif", "array_bool_or"}
_CLIQUES_TO_TRY: Final = 4


@final
class Exclusions:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions: Final = definitions
        self._rivals: Final[dict[int, set[int]]] = {}
        self._disjunctions: Final[list[Argument]] = []

    def add(self, pair: list[int]) -> None:
        if len(pair) == 2 and pair[0] != pair[1]:
            self._rivals.setdefault(pair[0], set()).add(pair[1])
            self._rivals.setdefault(pair[1], set()).add(pair[0])

    def read(self, constraint: Constraint) -> None:
        name, arguments = constraint.name, constraint.arguments
        if name == "bool_clause" and not arguments[0]:
            self.add(self._decisions(arguments[1]))
        elif name == "array_bool_and" and arguments[-1] is False:
            self.add(self._decisions(arguments[0]))
        elif name in _DISJUNCTIONS:
            self._disjunctions.append(arguments[0])

    def _decisions(self, operands: Argument) -> list[int]:
        """Return the operands' roots, or an empty list unless all are 0/1 decisions."""
        definitions, roots = self._definitions, list[int]()
        for operand in cast("list[Argument]", operands):
            root = definitions.root_of(operand)
            if root < 0 or not definitions.is_binary_decision(root):
                return []
            roots.append(root)
        return roots

    def disjunctions(self) -> dict[tuple[int, ...], None]:
        """The sorted decisions of each `exists`, in order and without repeats."""
        listed = [self._decisions(each) for each in self._disjunctions]
        return dict.fromkeys([tuple(sorted(roots)) for roots in listed if len(roots) > 1])

    def is_clique(self, roots: tuple[int, ...]) -> bool:
        for position, root in enumerate(roots):
            if root not in self._rivals or not self._rivals[root].issuperset(roots[:position]):
                return False
        return True

    def cliques(self, taken: Collection[int]) -> list[list[int]]:
        """Grow disjoint cliques of decisions not yet taken, greedily in order of declaration."""
        free = {root for root in self._rivals if root not in taken}
        found: list[list[int]] = []
        for root in sorted(free):
            clique = self._largest_around(root, free) if root in free else []
            free.difference_update(clique)
            if len(clique) > 1:
                found.append(sorted(clique))
        return found

    def _largest_around(self, root: int, free: set[int]) -> list[int]:
        """The largest of a few cliques. Each starts from a rival that is in none of the others."""
        largest, untried = [root], self._rivals[root] & free
        rivals, spend = sorted(untried, reverse=True), self._definitions.spend
        for _ in range(_CLIQUES_TO_TRY):
            if not untried:
                break
            first = min(untried)
            spend(len(rivals))
            joiners = [each for each in rivals if each in self._rivals[first]]
            clique = grown_clique([root, first], joiners, self._rivals, spend)
            untried.difference_update(clique)
            largest = clique if len(clique) > len(largest) else largest
        return largest
