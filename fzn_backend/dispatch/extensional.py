"""Automata, and tables that are too large to become clauses."""

from fzn_backend.dispatch.builder import Builder
from fzn_backend.engine.atoms import FALSE
from fzn_backend.engine.values import RootDomain
from fzn_backend.propagators.extensional.columns import SortedCells, TableColumn
from fzn_backend.propagators.extensional.regular import Regular
from fzn_backend.propagators.extensional.table import Table
from fzn_backend.support.ranges import Ranges, intersection, members


def post_large_table(
    builder: Builder, keys: list[int], results: list[int], columns: list[SortedCells]
) -> None:
    """Post a `Table` whose columns are the keys and then the results, which are often costs.

    A key gets Booleans if the model can afford them. A result is only summed and compared, unless
    something else gave it Booleans.
    """
    views = keys + results
    for view, cells in zip(views, columns, strict=True):
        has_few_gaps = len(cells.ranges) <= builder.allowance.thresholds.free_values
        hull = [(cells.ranges[0][0], cells.ranges[-1][1])]
        builder.restrict(view, cells.ranges if has_few_gaps else hull)
    if not builder.engine.is_infeasible:
        _list_values(builder, keys)
        builder.postponed.append(lambda: _post_table_propagator(builder, views, columns))


def _list_values(builder: Builder, views: list[int]) -> None:
    for view in views:
        if builder.allowance.grants_booleans([view]):
            builder.values.table(view)


def _post_table_propagator(builder: Builder, views: list[int], columns: list[SortedCells]) -> None:
    """This runs after all other posting, so that it sees the Booleans of later constraints."""
    values = builder.values
    _list_values(builder, [view for view in views if values.has_booleans(view)])
    propagator = Table(
        [
            TableColumn(cells, RootDomain(values, view), values.listed(view))
            for view, cells in zip(views, columns, strict=True)
        ]
    )
    builder.engine.post(propagator)


def post_regular(
    builder: Builder,
    word: list[int],
    letters: int,
    transitions: list[int],
    start: int,
    accepting: Ranges,
) -> None:
    index = builder.constants.arc_index(letters, transitions)
    literals = [builder.equals(view, letter) for view in word for letter in range(1, letters + 1)]
    final = {state - 1 for state in members(intersection([(1, index.states)], accepting))}
    if word:
        builder.engine.post(Regular(builder.domains, index, literals, start - 1, final))
    elif start - 1 not in final:
        builder.engine.require(FALSE)
