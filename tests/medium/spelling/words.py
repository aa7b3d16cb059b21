"""Words to avoid, as clauses, sums, tables or an automaton."""

from itertools import pairwise, product

from tests.medium.spelling.flat import Sum, sum_of, total
from tests.medium.spelling.targets import slack_above


def spell_avoid(grid, part):
    if part.weight is None:
        _forbid(grid, part)
        return Sum()
    form = grid.style.favourite(
        "soft word",
        conjunction=3,
        clause=1,
        maximum=2,
        slack=2 * (part.weight > 0),
        automaton=grid.is_integer,
    )
    if form == "automaton":
        return part.weight * _occurrences_by_automaton(grid, part)
    return part.weight * total(_occurs(grid, place, form) for place in part.places())


def _tests(grid, place):
    return [grid.is_among(cell, letter) for cell, letter in place]


def _contrary_tests(grid, place):
    return [
        grid.is_among(cell, [value for value in grid.values if value not in letter])
        for cell, letter in place
    ]


def _overshoot(grid, place):
    """1 if the word is there, and else at most 0."""
    return total(grid.among(cell, letter) for cell, letter in place) + 1 - len(place)


def _occurs(grid, place, form):
    flat = grid.flat
    if form == "conjunction":
        return flat.number(flat.function("array_bool_and", _tests(grid, place)))
    if form == "clause":
        return 1 - flat.number(flat.function("array_bool_or", _contrary_tests(grid, place)))
    if form == "maximum":
        return flat.greatest([0, _overshoot(grid, place)])
    return slack_above(flat, [_overshoot(grid, place)])


def _forbid(grid, part):
    flat = grid.flat
    form = flat.style.favourite(
        "hard word",
        clauses=2,
        contrary_clauses=1,
        sums=1 if grid.is_integer else 6,
        regular=3 if grid.is_integer else 0.3,
        table=grid.is_integer and all(len(word) == 2 for word in part.words),
    )
    if form == "regular":
        moves = _automaton(part.words, grid.values)
        table = [0 if found else state for state, found in moves]
        states = len(moves) // len(grid.values)
        letters = grid.integers(part.cells, first=1)
        flat.post(
            "fzn_backend_regular", letters, states, len(grid.values), table, 1, f"1..{states}"
        )
    elif form == "table":
        _forbid_pairs(grid, part)
    else:
        for place in part.places():
            if form == "clauses":
                flat.post("bool_clause", [], _tests(grid, place))
            elif form == "contrary_clauses":
                flat.post("array_bool_or", _contrary_tests(grid, place), "true")
            else:
                flat.not_positive(_overshoot(grid, place))


def _forbid_pairs(grid, part):
    banned = {pair for word in part.words for pair in product(*word)}
    allowed = [pair for pair in product(grid.values, repeat=2) if pair not in banned]
    rows = [grid.base + value for pair in allowed for value in pair]
    for pair in pairwise(part.cells):
        grid.flat.post("fzn_backend_table", grid.integers(pair), rows)


def _automaton(words, values):
    """For each state and value: the next state, counted from 1, and how many words end there."""
    states, moves = [frozenset()], []  # a state has the words begun, with their lengths so far
    for state in states:
        for value in values:
            begun = [*state, *[(word, 0) for word in words]]
            read = [(word, done + 1) for word, done in begun if value in word[done]]
            unfinished = frozenset((word, done) for word, done in read if done < len(word))
            if unfinished not in states:
                states.append(unfinished)
            moves.append((states.index(unfinished) + 1, len(read) - len(unfinished)))
    return moves


def _occurrences_by_automaton(grid, part):
    """As MiniZinc decomposes `cost_regular`."""
    next_states, found = map(list, zip(*_automaton(part.words, grid.values)))
    state, occurrences = sum_of(1), []
    for cell in part.cells:
        move = len(grid.values) * (state - 1) + grid.value(cell) + 1
        occurrences.append(grid.flat.lookup(move, found))
        state = grid.flat.lookup(move, next_states)
    return total(occurrences)
