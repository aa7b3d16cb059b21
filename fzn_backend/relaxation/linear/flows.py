"""Rows for `regular`. They use only operands that are `Listed` or fixed."""

from typing import Final

from fzn_backend.model.constraints import Regular
from fzn_backend.relaxation.linear.encoding import Encoder
from fzn_backend.relaxation.linear.meanings import Flow
from fzn_backend.relaxation.linear.program import Form
from fzn_backend.support.ranges import intersection

_MOST_COLUMNS_WITH_FLOWS: Final = 60_000


def add_flow(encoder: Encoder, regular: Regular) -> None:
    """Add the flow formulation of `regular`: one unit crosses the unrolled automaton."""
    program = encoder.program
    letters = [encoder.indicators(letter) for letter in regular.word]
    layers = _arcs(regular, letters, _MOST_COLUMNS_WITH_FLOWS - len(program.costs))
    arriving, flow = {regular.start: Form(1)}, Flow(regular, [])
    program.meanings.append(flow)
    for position, arcs in enumerate(layers):
        leaving, arriving = arriving, {}
        for state, letter, target in arcs:
            column = program.add_column(0, 1)
            flow.arcs.append((column, position, state, letter))
            leaving[state].add_column(column, -1)
            letters[position][letter].add_column(column, -1)
            arriving.setdefault(target, Form()).add_column(column, 1)
        for balance in [*leaving.values(), *letters[position].values()]:
            program.add_row(balance, 0, 0, regular)


def _arcs(
    regular: Regular, letters: list[dict[int, Form]], room: int
) -> list[list[tuple[int, int, int]]]:
    """Return the arcs on accepting paths, by position. Return no layers if they are too many."""
    layers: list[list[tuple[int, int, int]]] = []
    states = {regular.start}
    for options in letters:
        arcs = [
            (q, letter, regular.automaton.after(q, letter))
            for q in sorted(states)
            for letter in options
        ]
        layers.append([arc for arc in arcs if arc[2]])
        states = {arc[2] for arc in layers[-1]}
        room -= len(layers[-1])
        if room < 0 or not options:
            return []
    states = {state for state in states if intersection([(state, state)], regular.accepting)}
    for position in range(len(layers) - 1, -1, -1):
        layers[position] = [arc for arc in layers[position] if arc[2] in states]
        states = {arc[0] for arc in layers[position]}
    return layers
