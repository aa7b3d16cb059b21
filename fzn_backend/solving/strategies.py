"""The table of strategies. Every free search is a selection from it.

What a model is like decides whether a strategy applies. Its results then decide how much work it
gets, as `scheduler.py` describes. Those that need the presolved model are imported on first use,
so that an easy model never pays for them.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Final

from fzn_backend.errors import UnsuitableError
from fzn_backend.search.branching.branchers import Brancher
from fzn_backend.search.free.cores import Cores
from fzn_backend.search.free.descent import Descent
from fzn_backend.search.free.lns import Lns
from fzn_backend.search.free.neighbourhoods import Linked, Neighbourhood, general_neighbourhoods
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.restarts import Restarts
from fzn_backend.search.soft.quota_neighbourhoods import quota_neighbourhoods
from fzn_backend.solving import shares
from fzn_backend.solving.context import Context
from fzn_backend.solving.roles import Role
from fzn_backend.solving.scheduler import Account, Scheduler
from fzn_backend.solving.statistics import Achievements

_MOST_TO_BISECT: Final = 1_000  # each decision of a bisection looks at every variable


@dataclass(frozen=True)
class Entry:
    name: str  # as `-v` shows it, and `--without` takes it
    roles: Role
    applies: Callable[[Context], bool]
    make: Callable[[Context], Strategy]
    floor: float = shares.LEAST_FLOOR
    floor_on_an_improver: float | None = None  # if it differs


def always(context: Context) -> bool:
    return True


def is_annotated(context: Context) -> bool:
    return bool(context.problem.annotated or context.problem.warm_starts)


def minimises_violation(context: Context) -> bool:
    return context.problem.is_optimisation and bool(context.problem.soft_constraints)


def can_bisect(context: Context) -> bool:
    """Halving slows the proof for tasks on a resource, and soft constraints are a better guide."""
    has_tasks = context.presolved is not None and context.presolved.bridge.model.has_tasks()
    is_small = 1 < len(context.problem.decisions) <= _MOST_TO_BISECT
    return is_small and not (has_tasks or minimises_violation(context))


def has_costs(context: Context) -> bool:
    return len(context.problem.costs) > 1


def has_neighbourhoods(context: Context) -> bool:
    return context.problem.is_optimisation and len(context.problem.decisions) > 2


def is_presolved(context: Context) -> bool:
    return context.presolved is not None


def can_relax(context: Context) -> bool:
    return context.presolved is not None and not context.presolved.auditor.doubt


def has_blocks(context: Context) -> bool:
    presolved = context.presolved
    return presolved is not None and can_relax(context) and bool(presolved.bridge.model.blocks)


def has_root(context: Context) -> bool:
    return context.root is not None


def _descent(context: Context, brancher: Brancher, restart_scale: int = 50) -> Descent:
    restarts = Restarts("luby", restart_scale)
    return Descent(context.tree, context.progress, brancher, context.branchers.phases, restarts)


def _prover(context: Context, brancher: Brancher, restart_scale: int = 150) -> Strategy:
    """A descent that halves the search with its partner, if it has one."""
    descent = _descent(context, brancher, restart_scale)
    descent.split = context.split
    return descent


def vsids(context: Context) -> Strategy:
    return _prover(context, context.branchers.by_activity)


def bisection(context: Context) -> Strategy:
    return _prover(context, context.branchers.halving())


def annotation(context: Context) -> Strategy:
    return _prover(context, context.branchers.annotated, restart_scale=50)


def reduced_cost(context: Context) -> Strategy:
    return _descent(context, context.branchers.by_reduced_cost())


def highest_first(context: Context) -> Strategy:
    """The other descents try low values first, and some models are far easier the other way."""
    descent = _descent(context, context.branchers.highest_first())
    descent.only_for_first_solution = True
    return descent


def cores(context: Context) -> Strategy:
    brancher, phases = context.branchers.by_activity, context.branchers.phases
    return Cores(context.tree, context.progress, context.problem, brancher, phases)


def lns(context: Context) -> Strategy:
    branchers = context.branchers
    guides: list[Brancher] = [branchers.by_activity, branchers.annotated]
    if minimises_violation(context):
        guides[1:] = [branchers.by_reduced_cost(), branchers.by_activity_and_reduced_cost()]
    tree, progress, problem = context.tree, context.progress, context.problem
    return Lns(tree, progress, problem, guides, branchers.phases, lambda: neighbourhoods(context))


def neighbourhoods(context: Context) -> list[Neighbourhood]:
    problem, found = context.problem, general_neighbourhoods(context.problem)
    blocks: list[list[int]] = []
    if context.presolved is not None:
        model, views = context.presolved.bridge.model, context.presolved.bridge.views
        by_view = {view: position for position, view in enumerate(problem.decisions)}
        positions = [by_view.get(view, -1) for view in views]
        found.append(Linked(problem, model, positions))
        blocks = [[p for x in block if (p := positions[x.index]) >= 0] for block in model.blocks]
    return quota_neighbourhoods(problem, [block for block in blocks if block]) + found


def construction(context: Context) -> Strategy:
    from fzn_backend.solving.local_search import Construction

    return Construction(context)


def local_search(context: Context) -> Strategy:
    from fzn_backend.solving.local_search import LocalSearch

    return LocalSearch(context)


def lp(context: Context) -> Strategy:
    from fzn_backend.solving.linear_programming import LinearProgramming

    return LinearProgramming(context)


def column_generation(context: Context) -> Strategy:
    from fzn_backend.solving.column_strategies import ColumnGeneration

    return ColumnGeneration(context)


def branch_and_price(context: Context) -> Strategy:
    from fzn_backend.solving.column_strategies import BranchAndPrice

    return BranchAndPrice(context)


def lagrangian(context: Context) -> Strategy:
    from fzn_backend.solving.column_strategies import Lagrangian

    return Lagrangian(context)


def diving(context: Context) -> Strategy:
    from fzn_backend.solving.column_strategies import Diving

    return Diving(context)


_CHEAP: Final = Role.WARM_UP | Role.ANY_SEARCH  # those that cost next to nothing to set up
_DIVES: Final = Role.WARM_UP | Role.FOR_SOLUTIONS
_PROVER: Final = shares.FLOOR_OF_A_PROVER, shares.FLOOR_OF_A_SLOW_SEARCH
_SLOW: Final = shares.FLOOR_OF_A_SLOW_SEARCH
_HOPEFUL: Final = shares.FLOOR_OF_A_HOPEFUL_SEARCH
_NEAR: Final = shares.FLOOR_NEAR_THE_BOUND
# The order is that of the trials, and of first turns where weights are equal.
STRATEGIES: Final = [
    Entry("reduced-cost", _DIVES, minimises_violation, reduced_cost),
    Entry("annotation", _CHEAP, is_annotated, annotation),
    Entry("vsids", _CHEAP, always, vsids, *_PROVER),
    Entry("highest-first", _DIVES, always, highest_first),
    Entry("bisection", Role.ANY_SEARCH, can_bisect, bisection, *_PROVER),
    Entry("cores", Role.ALONE | Role.PROVER, has_costs, cores),
    Entry("lns", Role.ANY_SEARCH, has_neighbourhoods, lns),
    Entry("construction", Role.FOR_SOLUTIONS, is_presolved, construction, _HOPEFUL),
    Entry("column-generation", Role.ANY_SEARCH | Role.REFUTER, has_blocks, column_generation),
    Entry("branch-and-price", Role.FOR_BOUNDS, has_root, branch_and_price, _NEAR),
    Entry("lagrangian", Role.ANY_SEARCH, has_root, lagrangian),
    Entry("diving", Role.FOR_SOLUTIONS, has_root, diving, _NEAR),
    Entry("lp", Role.FOR_BOUNDS, can_relax, lp),
    Entry("local-search", Role.FOR_SOLUTIONS, is_presolved, local_search, _SLOW, _HOPEFUL),
]


def select(
    context: Context, without: Collection[str], achievements: dict[str, Achievements]
) -> Scheduler:
    """A scheduler for the strategies that have the context's role, and apply."""
    accounts = []
    for entry in STRATEGIES:
        if context.role in entry.roles and entry.name not in without and entry.applies(context):
            context.tree.to_root()
            try:
                strategy = entry.make(context)
            except UnsuitableError as reason:
                context.log(f"no {entry.name}: {reason}")
                continue
            floor = (context.role == Role.IMPROVER and entry.floor_on_an_improver) or entry.floor
            record = achievements.setdefault(entry.name, Achievements())
            accounts.append(Account(entry.name, strategy, floor, record))
    return Scheduler(context.tree, context.progress, accounts, context.log)
