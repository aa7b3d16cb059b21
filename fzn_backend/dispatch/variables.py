"""Which view or atom stands for each variable of the model."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.dispatch.builder import BEYOND, Builder
from fzn_backend.engine.atoms import FALSE, TRUE, negate, view_of
from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import FlatModel, Term, Variable
from fzn_backend.flatzinc.names import name_of
from fzn_backend.propagators.word_range import LARGEST

_UNMADE: Final = 1 << 80


@final
class Variables:
    """A union-find that puts variables which are equal, or each other's negation, in one class.

    A class of integers is a view. A class with a Boolean in it is an atom.
    """

    def __init__(self, model: FlatModel, builder: Builder) -> None:
        self.model: Final = model
        self.builder: Final = builder
        self.checked_arrays: Final[set[tuple[int, int]]] = set()  # for `check_signature`
        self._parents: Final = list(range(len(model.variables)))
        self._is_negated: Final = [False for _ in model.variables]  # relative to the parent
        self._is_boolean: Final = [variable.is_bool for variable in model.variables]
        self._handles: Final = [_UNMADE for _ in model.variables]

    def _root(self, index: int) -> int:
        """Halves the path as it goes, and leaves `index` directly below the root."""
        parents, is_negated = self._parents, self._is_negated
        while parents[parents[index]] != parents[index]:
            parent = parents[index]
            grandparent = parents[parent]
            is_negated[parent] = is_negated[parent] != is_negated[grandparent]
            parents[parent] = parents[grandparent]
            is_negated[index] = is_negated[index] != is_negated[parent]
            parents[index] = parents[parent]
        return parents[index]

    def unite(self, first: Variable, second: Variable, negated: bool) -> bool:
        """Merge the classes of two variables. False if they are in one class already."""
        root, other = self._root(first.index), self._root(second.index)
        if root == other:
            return False
        if other < root:
            root, other = other, root
        flipped = self._is_negated[first.index] != self._is_negated[second.index]
        self._parents[other] = root
        self._is_negated[other] = negated != flipped
        self._is_boolean[root] = self._is_boolean[root] or self._is_boolean[other]
        return True

    def make_integers(self) -> None:
        """Make a view for each class of integers. Call it after the last `unite`."""
        builder = self.builder
        for variable in self.model.variables:
            root = self._root(variable.index)
            if self._is_boolean[root]:
                continue
            ranges = [(-BEYOND, BEYOND)] if variable.domain is None else variable.domain.ranges
            if ranges and (ranges[-1][0] > LARGEST or ranges[0][1] < -LARGEST):
                raise UserError(
                    f"{self.model.source}: the domain of {name_of(self.model, [variable])} lies "
                    "beyond the range of values, -2^62 to 2^62"
                )
            if self._handles[root] == _UNMADE:
                low, high = (ranges[0][0], ranges[-1][1]) if ranges else (1, 0)
                self._handles[root] = builder.variable(low, high)
                if len(ranges) == 1:
                    continue
            builder.values.restrict(self._handles[root], ranges)

    def define(self, variable: Variable, atom: int) -> None:
        """Let a Boolean variable be this atom."""
        root = self._root(variable.index)
        if self._is_negated[variable.index]:
            atom = negate(atom)
        if self._handles[root] == _UNMADE:
            self._handles[root] = atom
        else:
            self.builder.tie(self._handles[root], atom)

    def make_booleans(self) -> None:
        """Make the Booleans that are no alias, and apply the domains of integers equal to one."""
        for variable in self.model.variables:
            if not self.is_boolean(variable):
                continue
            atom = self.atom(variable)
            if variable.domain is not None:
                if 0 not in variable.domain:
                    self.builder.engine.require(atom)
                if 1 not in variable.domain:
                    self.builder.engine.require(negate(atom))

    def is_boolean(self, variable: Variable) -> bool:
        return self._is_boolean[self._root(variable.index)]

    def atom(self, term: Term) -> int:
        if not isinstance(term, Variable):
            return TRUE if term else FALSE
        root = self._root(term.index)
        if self._handles[root] == _UNMADE:
            self._handles[root] = self.builder.engine.new_variable(0, 1)
        return negate(self._handles[root]) if self._is_negated[term.index] else self._handles[root]

    def view(self, term: Term) -> int:
        if not isinstance(term, Variable):
            return self.builder.constant(int(term))
        if self.is_boolean(term):
            return self.builder.boolean(self.atom(term))
        return self._handles[self._root(term.index)]

    def value(self, variable: Variable) -> int:
        """The variable's value in the solution that the engine is at."""
        return self.value_in(self.builder.domains.minimums, variable)

    def value_in(self, solution: vec[i64], variable: Variable) -> int:
        """The variable's value in a solution that is indexed by view."""
        if self.is_boolean(variable):
            atom = self.atom(variable)
            return int(solution[view_of(atom)] > self.builder.domains.threshold(atom))
        return solution[self.view(variable)]
