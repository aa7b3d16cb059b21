"""Small tables and functions as clauses, by the support encoding, which is domain consistent."""

from collections import Counter
from typing import TypeAlias

from fzn_backend.dispatch.builder import Builder
from fzn_backend.engine.atoms import negate
from fzn_backend.propagators.word_range import LARGEST
from fzn_backend.support.ranges import ranges_of

Rows: TypeAlias = list[list[int]]


def post_function(builder: Builder, x: int, y: int, values: list[int], images: list[int]) -> None:
    """y is the image of x. `values` are all that x can take."""
    engine = builder.engine
    sources: dict[int, list[int]] = {}
    for index, value in enumerate(values):
        sources.setdefault(images[index], []).append(builder.equals(x, value))
    builder.restrict(y, ranges_of(list(sources)))
    for image, literals in sources.items():
        if len(literals) == 1 and abs(image) <= LARGEST:
            builder.tie(literals[0], builder.values.equals(y, image, literals[0]))
            continue
        taken = builder.equals(y, image)
        engine.add_clause([negate(taken), *literals])
        for literal in literals:
            engine.imply(literal, taken)


def post_table(builder: Builder, views: list[int], rows: Rows) -> None:
    """Post clauses that say: each value needs a row that has it, and a row needs all its values."""
    engine = builder.engine
    for column, view in enumerate(views):
        builder.restrict(view, ranges_of([row[column] for row in rows]))
    if engine.is_infeasible:
        return
    if len(views) == 2:
        _share_booleans(builder, views[0], views[1], rows)
    rows = list({tuple(row): row for row in rows if _is_possible(builder, views, row)}.values())
    columns = [[row[column] for row in rows] for column in range(len(views))]
    if len(views) == 2:
        _post_supports(builder, views[0], columns[0], _literals(builder, views[1], columns[1]))
        _post_supports(builder, views[1], columns[1], _literals(builder, views[0], columns[0]))
        return
    keys = [index for index, column in enumerate(columns) if len(set(column)) == len(rows)]
    if keys:
        chosen = _literals(builder, views[keys[0]], columns[keys[0]])
    else:
        chosen = [engine.new_variable(0, 1) for _ in rows]
    for index, view in enumerate(views):
        _post_supports(builder, view, columns[index], chosen)
        for row, literal in enumerate(_literals(builder, view, columns[index])):
            if literal != chosen[row]:
                engine.imply(chosen[row], literal)


def _share_booleans(builder: Builder, x: int, y: int, rows: Rows) -> None:
    """Where x = a goes with y = b and with nothing else, one Boolean says both."""
    x_counts, y_counts = Counter([row[0] for row in rows]), Counter([row[1] for row in rows])
    for row in rows:
        if x_counts[row[0]] == 1 and y_counts[row[1]] == 1:
            builder.values.equals(y, row[1], builder.equals(x, row[0]))


def _is_possible(builder: Builder, views: list[int], row: list[int]) -> bool:
    for column, view in enumerate(views):
        if builder.domains.is_false(builder.equals(view, row[column])):
            return False
    return True


def _literals(builder: Builder, view: int, column: list[int]) -> list[int]:
    return [builder.equals(view, value) for value in column]


def _post_supports(builder: Builder, view: int, column: list[int], supports: list[int]) -> None:
    by_value: dict[int, list[int]] = {value: [] for value in builder.values.possible(view)}
    for row, value in enumerate(column):
        by_value.setdefault(value, []).append(supports[row])
    for value, rows in by_value.items():
        taken = builder.equals(view, value)
        if taken not in rows:
            builder.engine.add_clause([negate(taken), *rows])
