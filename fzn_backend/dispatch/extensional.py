"""Tables and automata that are too large to become clauses."""

from fzn_backend.dispatch.builder import Builder
from fzn_backend.engine.values import RootDomain
from fzn_backend.model.ranges import Ranges, intersection, members
from fzn_backend.propagators.extensional.columns import Column, SortedCells
from fzn_backend.propagators.extensional.regular import Regular
from fzn_backend.propagators.extensional.table import Table


def post_large_table(
    builder: Builder, keys: list[int], results: list[int], columns: list[SortedCells]
) -> None:
    """The columns are those of the keys, and then of the results, which are mostly costs.

    A key gets Booleans if the model can afford them. A result is only summed and compared, unless
    something else gave it Booleans.
    """
    values, allowance = builder.values, builder.allowance
    views = keys + results
    for view, cells in zip(views, columns, strict=True):
        has_few_gaps = len(cells.ranges) <= allowance.thresholds.free_values
        hull = [(cells.ranges[0][0], cells.ranges[-1][1])]
        builder.restrict(view, cells.ranges if has_few_gaps else hull)
    if builder.engine.is_infeasible:
        return
    for view in keys + [view for view in results if values.has_booleans(view)]:
        if allowance.grants_booleans([view]):
            values.table(view)
    builder.engine.post(
        Table(
            [
                Column(cells, RootDomain(values, view), values.listed(view))
                for view, cells in zip(views, columns, strict=True)
            ]
        )
    )


def post_large_regular(
    builder: Builder,
    word: list[int],
    letters: int,
    transitions: list[int],
    start: int,
    accepting: Ranges,
) -> None:
    automaton = builder.constants.automaton(letters, transitions)
    literals = [builder.equals(view, letter) for view in word for letter in range(1, letters + 1)]
    final = {state - 1 for state in members(intersection([(1, automaton.states)], accepting))}
    builder.engine.post(Regular(builder.domains, automaton, literals, start - 1, final))
