"""FlatZinc's global constraints, as the typed constraints of the model."""

from typing import cast

from fzn_backend.dispatch.meaning import Meaning
from fzn_backend.dispatch.registry import NO_RESULT, ConstraintEntry
from fzn_backend.flatzinc.items import Argument, Constraint, IntSet
from fzn_backend.model.constraints import (
    AllDifferent,
    Circuit,
    Cumulative,
    Global,
    Inverse,
    NoOverlap,
    Opaque,
    Regular,
    Table,
)
from fzn_backend.model.variables import Expression
from fzn_backend.presolve.algebra import constant
from fzn_backend.presolve.expressions import Expressions
from fzn_backend.presolve.tables import SmallTable
from fzn_backend.support.automaton import Automaton


def read_global(expressions: Expressions, call: Constraint, entry: ConstraintEntry) -> None:
    assert entry.result == NO_RESULT, "only a function that presolve can read has a result"
    table = expressions.definitions.table_of(call)
    if table is not None:
        _read_small_table(expressions, call, table)
    elif entry.meaning is Meaning.OPAQUE:
        arguments = [[] if isinstance(x, IntSet) else expressions.simple(x) for x in call.arguments]
        expressions.algebra.globals.append(Opaque(call, arguments))
    else:
        expressions.algebra.globals.extend(_typed(expressions, call, entry.meaning))


def _typed(expressions: Expressions, call: Constraint, meaning: Meaning) -> list[Global]:
    """The model's form of a global. A permutation adds an all_different, for the relaxations."""
    arguments, numbers = call.arguments, cast("list[int]", call.arguments)
    first = expressions.simple(arguments[0])
    if meaning is Meaning.ALL_DIFFERENT:
        return [AllDifferent(call, first)]
    if meaning is Meaning.REGULAR:
        return [_regular(expressions, call, first)]
    if meaning is Meaning.TABLE:
        return [Table(call, first, cast("list[int]", arguments[1]))]
    if meaning in (Meaning.CIRCUIT, Meaning.SUBCIRCUIT):
        may_skip = meaning is Meaning.SUBCIRCUIT
        return [AllDifferent(call, list(first)), Circuit(call, first, numbers[1], may_skip)]
    if meaning is Meaning.INVERSE:
        back, firsts = expressions.simple(arguments[2]), (numbers[1], numbers[3])
        return [AllDifferent(call, list(first)), Inverse(call, first, back, firsts)]
    durations = expressions.simple(arguments[1])
    if meaning is Meaning.STRICT_DISJUNCTIVE:
        return [NoOverlap(call, first, durations)]
    if meaning is Meaning.DISJUNCTIVE:
        return [Cumulative(call, first, durations, [constant(1)] * len(first), [constant(1)])]
    assert meaning is Meaning.CUMULATIVE
    needs, capacity = expressions.simple(arguments[2]), expressions.simple(arguments[3])
    return [Cumulative(call, first, durations, needs, capacity)]


def _regular(expressions: Expressions, call: Constraint, word: list[Expression]) -> Regular:
    arguments, numbers = call.arguments, cast("list[int]", call.arguments)
    automaton = Automaton(numbers[2], cast("list[int]", arguments[3]))
    for letter in word:
        expressions.algebra.require_in(letter, [(1, automaton.letter_count)])
    return Regular(call, word, automaton, numbers[4], cast("IntSet", arguments[5]).ranges)


def _read_small_table(expressions: Expressions, call: Constraint, table: SmallTable) -> None:
    columns = cast("list[Argument]", call.arguments[0])
    results = table.results(expressions.algebra, expressions.of_all(columns[: table.key_length]))
    for column, result in zip(columns[table.key_length :], results):
        expressions.give(call, column, result)
