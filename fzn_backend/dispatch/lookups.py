"""Constraints that look a value up in an array, a table or an automaton."""

from fzn_backend.dispatch.builder import Builder
from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.tables import post_regular, post_table
from fzn_backend.engine.atoms import FALSE, negate, opposite
from fzn_backend.errors import UserError
from fzn_backend.propagators.element import Element


def element(call: Call) -> None:
    _post_element(call.builder, call.view(0), call.views(1), call.view(2))


def element2d(call: Call) -> None:
    builder, row, column, cells = call.builder, call.view(0), call.view(1), call.views(5)
    first_row, first_column, width = call.integer(2), call.integer(3), call.integer(4)
    if not cells or width <= 0:
        builder.engine.require(FALSE)
        return
    key = ("flat index", row, column, first_row, first_column, width, len(cells))
    if key not in builder.made:
        builder.made[key] = builder.variable(1, len(cells))
        places = [
            [index + 1, first_row + index // width, first_column + index % width]
            for index in range(len(cells))
        ]
        post_table(builder, [builder.made[key], row, column], places)
    _post_element(builder, builder.made[key], cells, call.view(6))


def _post_element(builder: Builder, index: int, array: list[int], result: int) -> None:
    engine = builder.engine
    builder.restrict(index, [(1, len(array))] if array else [])
    if engine.is_infeasible:
        return
    positions = builder.values.possible(index)
    cells = [array[position - 1] for position in positions]
    if all(builder.domains.is_fixed(cell) for cell in cells):
        rows = [[position, builder.low(array[position - 1])] for position in positions]
        post_table(builder, [index, result], rows)
        return
    choices = [builder.equals(index, position) for position in positions]
    for choice, cell in zip(choices, cells, strict=True):
        if builder.domains.is_fixed(cell) and builder.values.has_booleans(result):
            engine.add_clause([negate(choice), builder.equals(result, builder.low(cell))])
    engine.post(Element(choices, cells, result))
    engine.post(Element(choices, [opposite(cell) for cell in cells], opposite(result)))


def table(call: Call) -> None:
    views, cells = call.views(0), call.integers(1)
    if not views:
        return
    if len(cells) % len(views):
        raise UserError(f"{len(cells)} values do not make rows of {len(views)}")
    rows = [cells[start : start + len(views)] for start in range(0, len(cells), len(views))]
    post_table(call.builder, views, rows)


def regular(call: Call) -> None:
    states, symbols, transitions = call.integer(1), call.integer(2), call.integers(3)
    if len(transitions) != states * symbols:
        raise UserError(
            f"{states} states and {symbols} symbols need {states * symbols} transitions"
        )
    post_regular(call.builder, call.views(0), symbols, transitions, call.integer(4), call.ranges(5))
