"""Fuses the small penalties that read the same few variables into one table.

A student's day may have nine penalties on its nine hours. As one sum, with a digit for each hour,
a change in one hour is one lookup, and all students share the table.
"""

from math import prod
from typing import Final, TypeAlias, final

from fzn_backend.model.constraints import Constraint
from fzn_backend.model.functions import Domain, Function, fewest_pieces
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Expression, Sum, Term, Variable
from fzn_backend.support.ranges import members

_LARGEST_TABLE: Final = 1024
_MOST_CELLS: Final = 200_000  # in all tables, which should stay in the processor's cache
_MOST_VALUES: Final = 256  # of a variable that becomes a digit
_MOST_TERMS: Final = 10
_CLUSTERS_TO_TRY: Final = 4  # for each variable, the latest that read it

# A penalty's cost (None for the sum itself), and each term as a place and the height by digit.
_Recipe: TypeAlias = tuple[Function | None, tuple[tuple[int, tuple[int, ...]], ...]]


@final
class Digit:
    """Numbers the classes of a variable's values that some functions do not tell apart."""

    def __init__(self, functions: frozenset[Function]) -> None:
        self._domain: Final = next(iter(functions)).domain
        self._values: Final = members(self._domain.ranges)
        known: dict[object, int] = {}
        heights = [tuple([function.at(value) for function in functions]) for value in self._values]
        self._digits: Final = [known.setdefault(each, len(known)) for each in heights]
        self.base: Final = len(known)
        examples = [self._values[self._digits.index(digit)] for digit in range(self.base)]
        self.heights: Final = {f: tuple([f.at(value) for value in examples]) for f in functions}
        self._multiples: Final[dict[int, Function]] = {}

    def times(self, stride: int) -> Function:
        if stride not in self._multiples:
            heights = [stride * digit for digit in self._digits]
            self._multiples[stride] = _tabulated(self._domain, self._values, heights)
        return self._multiples[stride]


@final
class Cluster:
    """Penalties that will share a table, and the functions by which they read each variable."""

    def __init__(self) -> None:
        self.penalties: Final[list[Sum]] = []
        self.functions: Final[dict[Variable, frozenset[Function]]] = {}
        self.size = 1


@final
class Fusion:
    def __init__(self, model: Model, constraints: list[Constraint]) -> None:
        self._costs: Final = dict(model.objective.terms)
        self._digits: Final[dict[frozenset[Function], Digit]] = {}
        self._tables: Final[dict[object, Function]] = {}
        self._cells = 0
        self._constant = model.objective.constant
        self.model: Final = Model()  # the same choices at the same costs
        self.model.choices, self.model.constraints = model.choices, model.constraints
        self.model.variables = list(model.variables)
        for cluster in self._clustered(self._penalties(model, constraints)):
            if _saves_lookups(cluster):
                self._fuse(cluster)
        self.model.objective = Expression(self._constant, list(self._costs.items()))

    def _penalties(self, model: Model, constraints: list[Constraint]) -> list[Sum]:
        """The short sums that have a cost, and that nothing else reads."""
        read = {variable for constraint in constraints for variable in constraint.inputs()}
        found: list[Sum] = []
        for x in reversed(model.variables):
            if isinstance(x, Sum) and x in self._costs and x not in read and _is_short(x):
                found.append(x)
            if x in read or x in self._costs:
                read.update(x.inputs())
        return sorted(found, key=lambda each: (-len(each.terms), each.index))

    def _digit(self, functions: frozenset[Function]) -> Digit:
        if functions not in self._digits:
            self._digits[functions] = Digit(functions)
        return self._digits[functions]

    def _clustered(self, penalties: list[Sum]) -> list[Cluster]:
        """Each penalty joins the cluster whose table it enlarges least, if they overlap enough."""
        clusters: list[Cluster] = []
        readers: dict[Variable, list[Cluster]] = {}
        for penalty in penalties:
            best, least_growth = None, float(_LARGEST_TABLE)
            for variable, _ in (penalty.terms[0], penalty.terms[-1]):
                for cluster in readers.get(variable, [])[-_CLUSTERS_TO_TRY:]:
                    shared = sum([x in cluster.functions for x, _ in penalty.terms])
                    if 2 * shared >= len(penalty.terms):
                        size = self._size_with(cluster, penalty.terms)
                        if size <= _LARGEST_TABLE and size / cluster.size < least_growth:
                            best, least_growth = cluster, size / cluster.size
            if best is None:
                best = Cluster()
                clusters.append(best)
            best.size = self._size_with(best, penalty.terms)
            best.penalties.append(penalty)
            for variable, function in penalty.terms:
                if variable not in best.functions:
                    readers.setdefault(variable, []).append(best)
                best.functions[variable] = best.functions.get(variable, frozenset()) | {function}
        return clusters

    def _size_with(self, cluster: Cluster, terms: list[Term]) -> int:
        size = cluster.size
        for variable, function in terms:
            functions = cluster.functions.get(variable)
            if functions is None:
                size *= self._digit(frozenset([function])).base
            elif function not in functions:
                size //= self._digit(functions).base
                size *= self._digit(functions | {function}).base
        return size

    def _fuse(self, cluster: Cluster) -> None:
        inputs = sorted(cluster.functions, key=lambda each: each.index)
        own_costs = self._take_in_own_costs(cluster)
        digits = [self._digit(cluster.functions[x]) for x in inputs]
        places = {x: place for place, x in enumerate(inputs)}
        bases = tuple([digit.base for digit in digits])

        def reads(terms: list[Term]) -> tuple[tuple[int, tuple[int, ...]], ...]:
            return tuple([(places[x], digits[places[x]].heights[f]) for x, f in terms])

        recipes: dict[Variable, _Recipe] = {x: (None, reads([(x, f)])) for x, f in own_costs}
        for penalty in cluster.penalties:
            recipes[penalty] = self._costs[penalty], reads(penalty.terms)
        key = (bases, tuple(recipes.values()))
        if key not in self._tables:
            if self._cells + cluster.size > _MOST_CELLS:
                return
            self._cells += cluster.size
            self._tables[key] = _table_of(list(bases), list(recipes.values()))
        table, variables = self._tables[key], self.model.variables
        terms = [(x, digits[place].times(prod(bases[:place]))) for x, place in places.items()]
        variables.append(Sum(len(variables), table.domain, None, terms))
        # Like any function, the table starts at 0. The constant makes up for that.
        self._constant += sum([self._costs[penalty].at(0) for penalty in cluster.penalties])
        for fused in recipes:
            del self._costs[fused]
        self._costs[variables[-1]] = table

    def _take_in_own_costs(self, cluster: Cluster) -> list[Term]:
        """The costs of the defined inputs themselves, where they need no further digits."""
        taken: list[Term] = []
        for variable, functions in cluster.functions.items():
            if variable in self._costs and not isinstance(variable, Choice):
                term = variable, self._costs[variable]
                if self._size_with(cluster, [term]) == cluster.size:
                    cluster.functions[variable] = functions | {term[1]}
                    taken.append(term)
        return taken


def _is_short(total: Sum) -> bool:
    sizes = [x.domain.size for x, _ in total.terms]
    return len(sizes) <= _MOST_TERMS and max(sizes) <= _MOST_VALUES


def _saves_lookups(cluster: Cluster) -> bool:
    """A digit changes more often than a function that is constant but for a few values."""
    before = sum([_chance_of_change(f) for each in cluster.penalties for _, f in each.terms])
    after = sum([min(sum(map(_chance_of_change, fs)), 1.0) for fs in cluster.functions.values()])
    return before >= 1.5 * after


def _chance_of_change(function: Function) -> float:
    return min(2 * len(function.sparse()[1]) / function.domain.size, 1.0)


def _table_of(bases: list[int], recipes: list[_Recipe]) -> Function:
    heights = [0] * prod(bases)
    for cost, reads in recipes:
        by_place, totals = dict(reads), [0]
        for place, base in enumerate(bases):
            totals = [total + step for step in by_place.get(place, [0] * base) for total in totals]
        costs = {total: cost.at(total) if cost else total for total in set(totals)}
        heights = [height + costs[total] - costs[0] for height, total in zip(heights, totals)]
    return _tabulated(Domain([(0, len(heights) - 1)]), list(range(len(heights))), heights)


def _tabulated(domain: Domain, values: list[int], heights: list[int]) -> Function:
    pieces = [(value, value, 0, height) for value, height in zip(values, heights)]
    return Function(-1, domain, fewest_pieces(domain, pieces))
