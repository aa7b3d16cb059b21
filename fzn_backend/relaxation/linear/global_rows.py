"""Rows for all_different, disequalities and regular. They use only `Listed` or fixed operands."""

from typing import Final

from fzn_backend.model.constraints import AllDifferent, Regular, Rule
from fzn_backend.model.variables import Expression, Sum
from fzn_backend.relaxation.linear.encoding import Encoding, Listed
from fzn_backend.relaxation.linear.meanings import Flow
from fzn_backend.relaxation.linear.program import Form, Program
from fzn_backend.support.ranges import intersection

_MOST_COLUMNS_WITH_FLOWS: Final = 60_000


def _indicators(encodings: list[Encoding], operand: Expression) -> dict[int, Form]:
    """For each value of a simple expression, a form that is 1 if it has that value, and else 0."""
    if not operand.terms:
        return {operand.constant: Form(1)}
    variable, function = operand.terms[0]
    encoding = encodings[variable.index]
    forms: dict[int, Form] = {}
    if isinstance(encoding, Listed):
        for value in encoding.values():
            form = forms.setdefault(operand.constant + function.at(value), Form())
            encoding.add_literal(form, value, 1)
    return forms


def add_all_different(program: Program, encodings: list[Encoding], distinct: AllDifferent) -> None:
    operands = distinct.members
    takers: dict[int, list[Form]] = {}
    for operand in operands:
        for value, form in _indicators(encodings, operand).items():
            takers.setdefault(value, []).append(form)
    for forms in takers.values():
        if len(forms) > 1:
            total = Form()
            for form in forms:
                total.add(form, 1)
            is_lazy = 2 * len(operands) < len(takers) or len(forms) == 2
            program.add_row(total, None, 1, distinct, is_lazy)


def add_disequality(program: Program, encodings: list[Encoding], pair: Sum, rule: Rule) -> None:
    """The rule bans one value of the pair's sum."""
    banned = rule.allowed[0][1] + 1
    one, other = [encodings[variable.index] for variable in pair.inputs()]
    if isinstance(one, Listed) and isinstance(other, Listed) and one.columns is other.columns:
        return  # a sorted set's columns do not say which of its choices takes a value
    left = _indicators(encodings, Expression(0, pair.terms[:1]))
    for value, form in _indicators(encodings, Expression(0, pair.terms[1:])).items():
        if banned - value in left:
            form.add(left[banned - value], 1)
            program.add_row(form, None, 1, rule, is_lazy=True)


def add_flow(program: Program, encodings: list[Encoding], regular: Regular) -> None:
    """Add the flow formulation of `regular`: one unit crosses the unrolled automaton."""
    letters = [_indicators(encodings, letter) for letter in regular.word]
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
