"""Constraints that list what is allowed, as domain-consistent clauses."""

from collections import Counter

from fzn_backend.dispatch.builder import Builder
from fzn_backend.engine.atoms import FALSE, negate
from fzn_backend.errors import UserError
from fzn_backend.model.ranges import Ranges, intersection, members, ranges_of


def post_table(builder: Builder, views: list[int], rows: list[list[int]]) -> None:
    """Each value needs a row that has it, and a row needs all its values."""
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


def _share_booleans(builder: Builder, x: int, y: int, rows: list[list[int]]) -> None:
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


def post_regular(
    builder: Builder,
    word: list[int],
    symbols: int,
    transitions: list[int],
    start: int,
    accepting: Ranges,
) -> None:
    """One table for each step, on the states that lie on some accepted path."""
    states = len(transitions) // symbols if symbols > 0 else 0
    if not 1 <= start <= states:
        raise UserError(f"the start state {start} is not in 1..{states}")
    steps: list[list[list[int]]] = []
    reached = {start}
    for view in word:
        builder.restrict(view, [(1, symbols)])
        letters = builder.values.possible(view) if not builder.engine.is_infeasible else []
        moves = [
            [state, letter, transitions[(state - 1) * symbols + letter - 1]]
            for state in sorted(reached)
            for letter in letters
        ]
        steps.append([move for move in moves if 1 <= move[2] <= states])
        reached = {move[2] for move in steps[-1]}
        builder.domains.clock.spend(20 * len(moves))
    reached = set(members(intersection(ranges_of(list(reached)), accepting)))
    if not reached:
        builder.engine.require(FALSE)
        return
    after = builder.variable(1, states)
    builder.restrict(after, ranges_of(list(reached)))
    for position in range(len(word) - 1, -1, -1):
        moves = [move for move in steps[position] if move[2] in reached]
        reached = {move[0] for move in moves}
        before = builder.variable(1, states)
        post_table(builder, [before, word[position], after], moves)
        after = before
