"""Constraints that look a value up in an array, a table or an automaton."""

from itertools import product

from fzn_backend.dispatch.allowance import CLAUSES_PER_BOOLEAN
from fzn_backend.dispatch.builder import Builder
from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.extensional import post_large_table, post_regular
from fzn_backend.dispatch.sums import post_equal
from fzn_backend.dispatch.tables import post_function, post_table
from fzn_backend.engine.atoms import FALSE, negate, opposite
from fzn_backend.engine.values import RootDomain
from fzn_backend.errors import UserError
from fzn_backend.propagators.bounds_element import BoundsElement
from fzn_backend.propagators.element import Element
from fzn_backend.support.vectors import packed


def element(call: Call) -> None:
    index = call.view(0)
    call.builder.restrict(index, [(1, len(call.array(1)))] if call.array(1) else [])
    _post_lookup(call, index, 1)


def element2d(call: Call) -> None:
    builder, row, column = call.builder, call.view(0), call.view(1)
    first_row, first_column, width = call.integer(2), call.integer(3), call.integer(4)
    size = len(call.array(5))
    if size == 0 or width <= 0:
        builder.engine.require(FALSE)
        return
    builder.restrict(row, [(first_row, first_row + (size - 1) // width)])
    builder.restrict(column, [(first_column, first_column + width - 1)])
    if builder.engine.is_infeasible:
        return
    values, array = builder.values, call.constants(5)
    offset = 1 - first_row * width - first_column
    key = ("flat index", row, column, offset, width, size)
    if key in builder.made:
        is_small = values.has_booleans(builder.made[key])
    else:
        clauses = (4 + CLAUSES_PER_BOOLEAN) * values.count(row) * values.count(column)
        is_small = builder.allowance.grants_table(clauses, [row, column])
    if array is not None and not is_small:
        columns = array.as_matrix(first_row, first_column, width)
        post_large_table(builder, [row, column], [call.view(6)], columns)
        return
    if key not in builder.made:
        builder.made[key] = index = builder.variable(1, size)
        if is_small:
            places = product(values.possible(row), values.possible(column))
            post_table(
                builder, [index, row, column], [[offset + width * y + x, y, x] for y, x in places]
            )
        else:
            post_equal(builder, [(1, index), (-width, row), (-1, column)], offset)
    _post_lookup(call, builder.made[key], 5)


def _post_lookup(call: Call, index: int, position: int) -> None:
    """Post result = array[index]. The array is argument `position`, and the result is the next."""
    builder, array, result = call.builder, call.constants(position), call.view(position + 1)
    if builder.engine.is_infeasible:
        return
    if array is None:
        _post_element(builder, index, call.views(position), result)
        return
    count = builder.values.count(index)
    images = min(count, array.distinct, builder.values.unlisted(result))
    if builder.allowance.grants_table(count + CLAUSES_PER_BOOLEAN * images, [index]):
        positions = builder.values.possible(index)
        post_function(builder, index, result, positions, [array.cells[p - 1] for p in positions])
    else:
        columns = [builder.constants.positions(len(array.cells)), *array.as_table(1)]
        post_large_table(builder, [index], [result], columns)


def _post_element(builder: Builder, index: int, array: list[int], result: int) -> None:
    engine = builder.engine
    if not builder.allowance.grants_booleans([index]):
        domain = RootDomain(builder.values, index)
        engine.post(BoundsElement(domain, packed(array), result))
        engine.post(BoundsElement(domain, packed([opposite(x) for x in array]), opposite(result)))
        return
    positions = builder.values.possible(index)
    cells = [array[position - 1] for position in positions]
    if all(builder.domains.is_fixed(cell) for cell in cells):
        post_function(builder, index, result, positions, [builder.low(cell) for cell in cells])
        return
    choices = [builder.equals(index, position) for position in positions]
    if builder.domains.is_fixed(result):
        for choice, cell in zip(choices, cells, strict=True):
            engine.imply(choice, builder.equals(cell, builder.low(result)))
        return
    for choice, cell in zip(choices, cells, strict=True):
        if builder.domains.is_fixed(cell) and builder.values.has_booleans(result):
            engine.add_clause([negate(choice), builder.equals(result, builder.low(cell))])
    engine.post(Element(choices, cells, result))
    engine.post(Element(choices, [opposite(cell) for cell in cells], opposite(result)))


def table(call: Call) -> None:
    builder, views, cells = call.builder, call.views(0), call.integers(1)
    if not views:
        return
    if len(cells) % len(views):
        raise UserError(f"{len(cells)} values do not make rows of {len(views)}")
    array, count = call.constants(1), len(cells) // len(views)
    booleans = sum(min(count, builder.values.unlisted(view)) for view in views)
    clauses = len(cells) + CLAUSES_PER_BOOLEAN * (booleans + count * (len(views) > 2))
    # A table of pairs needs no Boolean for a row, and stays faster as clauses.
    grants = builder.allowance.grants_clauses if len(views) == 2 else builder.allowance.grants_table
    if array is None or not cells or grants(clauses, []):
        rows = [cells[start : start + len(views)] for start in range(0, len(cells), len(views))]
        post_table(builder, views, rows)
    else:
        post_large_table(builder, views, [], array.as_table(len(views)))


def regular(call: Call) -> None:
    builder, word, start, accepting = call.builder, call.views(0), call.integer(4), call.ranges(5)
    states, letters, transitions = call.integer(1), call.integer(2), call.integers(3)
    if len(transitions) != states * letters:
        raise UserError(
            f"{states} states and {letters} symbols need {states * letters} transitions"
        )
    if letters <= 0 or not 1 <= start <= states:
        raise UserError(f"the start state {start} is not in 1..{states if letters > 0 else 0}")
    for view in word:
        builder.restrict(view, [(1, letters)])
    if not builder.engine.is_infeasible:
        post_regular(builder, word, letters, transitions, start, accepting)
