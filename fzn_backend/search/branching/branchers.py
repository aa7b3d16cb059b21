"""The solver's own branching: VSIDS, phase saving, solution-guided search and warm starts."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.activity import Activity
from fzn_backend.engine.atoms import INFINITY, TRUE, Atom, View, negate, opposite, view_of
from fzn_backend.engine.domains import Domains
from fzn_backend.search.branching.search_variable import midpoint
from fzn_backend.support.vectors import grown, packed

_FIRST_LEAP: Final = 1024
_WIDEST_TO_WALK: Final = 1024  # a wider domain is halved, or it would fail value by value


class Brancher:
    """A branching heuristic, which `Tree.run` asks for each decision."""

    def choose(self, domains: Domains) -> Atom:
        """An open atom to assume, or TRUE if this brancher has nothing left to decide."""
        raise NotImplementedError


@final
class Sequence(Brancher):
    """Asks each brancher in turn, as `seq_search` does."""

    def __init__(self, branchers: list[Brancher]) -> None:
        self.branchers: Final = vec[Brancher](branchers)

    def choose(self, domains: Domains) -> Atom:
        for brancher in self.branchers:
            atom = brancher.choose(domains)
            if atom != TRUE:
                return atom
        return TRUE


def at_minimum(domains: Domains, view: View) -> Atom:
    """The decision view = min(view). With no minimum, it guesses one, further down each time."""
    if domains.max(opposite(view)) < INFINITY:
        return domains.at_most(view, domains.min(view))
    high = min(domains.max(view), 0)
    return domains.at_least(view, max(high + (high >> 1) - _FIRST_LEAP, 2 - INFINITY))


def towards(domains: Domains, view: View, value: i64) -> Atom:
    """The next decision on the way to view = value, or to the bound nearest to the value."""
    if value <= domains.min(view):
        return at_minimum(domains, view)
    if value >= domains.max(view):
        return at_minimum(domains, opposite(view))
    return domains.at_least(view, value)


@final
class Phases:
    """Says which value to try first.

    A cost is tried low. Any other view takes its value in `target`, which is usually the incumbent
    (solution-guided search), or else the value that it last had (phase saving).
    """

    def __init__(self, domains: Domains) -> None:
        self.domains: Final = domains
        self.target = vec[i64]()  # a solution by view; it may be empty, or lack newer views
        self._is_cost = vec[i64]()

    def prefer_low(self, view: View) -> None:
        if (view | 1) >= len(self._is_cost):
            self._is_cost = grown(self._is_cost, view + 2)
        self._is_cost[view] = 1

    def value(self, view: View) -> i64:
        if (view | 1) < len(self._is_cost):
            if self._is_cost[view]:
                return -INFINITY
            if self._is_cost[opposite(view)]:
                return INFINITY
        return self.target[view] if view < len(self.target) else self.domains.last_value(view)


@final
class MostActive(Brancher):
    """VSIDS: decides the most active open atom, in the direction of its variable's phase."""

    def __init__(self, activity: Activity, phases: Phases) -> None:
        self.activity: Final = activity
        self.phases: Final = phases

    def choose(self, domains: Domains) -> Atom:
        atom = self.activity.most_active()
        if atom == TRUE or self.phases.value(view_of(atom)) > domains.threshold(atom):
            return atom
        return negate(atom)


@final
class InOrder(Brancher):
    """Fixes the views one by one: to their phases, or without phases to their minimums."""

    def __init__(self, domains: Domains, views: list[int], phases: Phases | None) -> None:
        self.views: Final = packed(views)
        self.phases: Final = phases
        self._next_cell: Final = domains.new_cell(0)

    def choose(self, domains: Domains) -> Atom:
        views = self.views
        first = index = domains.cell(self._next_cell)
        while index < len(views) and domains.is_fixed(views[index]):
            index += 1
        if index != first:
            domains.clock.work += index - first
            domains.set_cell(self._next_cell, index)
        return i64(TRUE) if index == len(views) else _fixing(domains, views[index], self.phases)


@final
class Remaining(Brancher):
    """As `InOrder`, for every variable of the engine, those made during the search included."""

    def __init__(self, domains: Domains, phases: Phases | None) -> None:
        self.phases: Final = phases
        self._next_cell: Final = domains.new_cell(0)

    def choose(self, domains: Domains) -> Atom:
        first = view = domains.cell(self._next_cell)
        while view < domains.view_count() and domains.is_fixed(view):
            view += 2
        domains.clock.work += (view - first) >> 1
        domains.set_cell(self._next_cell, view)
        return i64(TRUE) if view == domains.view_count() else _fixing(domains, view, self.phases)


def _fixing(domains: Domains, view: View, phases: Phases | None) -> Atom:
    if phases is not None:
        return towards(domains, view, phases.value(view))
    low, high = domains.min(view), domains.max(view)
    if domains.is_bounded(view) and low < high - _WIDEST_TO_WALK:
        return domains.at_most(view, midpoint(low, high))
    return at_minimum(domains, view)


@final
class WarmStart(Brancher):
    """Tries the given value of each view, wherever that is still possible."""

    def __init__(self, domains: Domains, views: list[int], values: list[int]) -> None:
        self.views = packed(views)
        self.values = packed(values)
        self._next_cell: Final = domains.new_cell(0)

    def aim(self, views: list[int], values: list[int]) -> None:
        """Replace the views and values. All decisions on the old ones must have been undone."""
        self.views, self.values = packed(views), packed(values)

    def choose(self, domains: Domains) -> Atom:
        for index in range(domains.cell(self._next_cell), len(self.views)):
            view, value = self.views[index], self.values[index]
            if not domains.is_fixed(view) and domains.min(view) <= value <= domains.max(view):
                domains.set_cell(self._next_cell, index)
                return towards(domains, view, value)
        domains.set_cell(self._next_cell, len(self.views))
        return TRUE
