"""From FlatZinc to a first model: decisions, then definitions in order, then the other rules."""

from itertools import product
from typing import cast

from fzn_backend.flatzinc.items import Argument, Constraint, IntSet, Variable
from fzn_backend.model.constraints import AllDifferent, Automaton, Global
from fzn_backend.model.variables import Cost
from fzn_backend.presolve import counts
from fzn_backend.presolve.algebra import Algebra, constant
from fzn_backend.presolve.arithmetic import FUNCTIONS, read_function
from fzn_backend.presolve.choices import Group, recover_choices
from fzn_backend.presolve.definitions import ANY_VALUE, Definitions
from fzn_backend.presolve.meanings import Meanings
from fzn_backend.presolve.objective import equate_objective, expand_objective
from fzn_backend.presolve.relations import RELATIONS, read_linear_definition, read_relation
from fzn_backend.presolve.tables import Table
from fzn_backend.support.ranges import ranges_of


def translate(definitions: Definitions, algebra: Algebra) -> None:
    groups = recover_choices(definitions)
    decided = {root for group in groups for root in group.roots}
    equate_objective(definitions, decided)
    definitions.infer(decided)
    order = definitions.in_order()
    meanings = Meanings(definitions, algebra)
    _add_choices(meanings, groups)
    _locate_choices(meanings)
    defining = set(order)
    for constraint in order:
        algebra.origin = constraint
        if not (
            definitions.is_equation(constraint) and read_linear_definition(meanings, constraint)
        ):
            _read(meanings, constraint)
    for constraint in definitions.constraints:
        if constraint not in defining:
            algebra.origin = constraint
            _read(meanings, constraint)
    for constraint, result, expression in meanings.equalities:
        algebra.origin = constraint
        algebra.require_in(algebra.minus(meanings.of(result), expression), [(0, 0)])
    _require_domains(meanings)
    weights, algebra.model.offset = expand_objective(definitions)
    algebra.model.costs = [
        Cost(weight, definitions.flat.variables[root], meanings.by_root[root])
        for root, weight in weights.items()
    ]


def _add_choices(meanings: Meanings, groups: list[Group]) -> None:
    definitions, algebra = meanings.definitions, meanings.algebra
    variables = definitions.flat.variables
    by_first_root = {group.roots[0]: group for group in groups}
    for root, variable in enumerate(variables):
        group = by_first_root.get(root)
        if group is not None:
            literals = {value: variables[x] for value, x in zip(group.values, group.roots)}
            domain = ranges_of([0, *literals] if group.may_be_none else group.values)
            choice = algebra.choice(domain, variable, literals)
            for value, member in zip(group.values, group.roots):
                meanings.by_root[member] = algebra.is_in(choice, [(value, value)])
        elif definitions.roots[root] == root and not (
            root in definitions.definers or root in meanings.by_root
        ):
            ranges = definitions.domains[root]
            algebra.model.is_infeasible |= not ranges
            if ranges and definitions.width(root):
                meanings.by_root[root] = algebra.choice(ranges, variable, {})
            else:
                meanings.by_root[root] = constant(ranges[0][0] if ranges else 0)


def _locate_choices(meanings: Meanings) -> None:
    definitions = meanings.definitions
    unlocated = {choice.source.index: choice for choice in meanings.algebra.model.choices}
    for output in definitions.flat.outputs:
        places = product(*[range(low, high + 1) for low, high in output.index_ranges])
        for term, indices in zip(output.terms, places):
            if isinstance(term, Variable) and definitions.roots[term.index] in unlocated:
                choice = unlocated.pop(definitions.roots[term.index])
                choice.array, choice.indices = output.name, indices


def _require_domains(meanings: Meanings) -> None:
    """Not the objective's, which would tie all costs together and tell a strategy nothing.

    Nor the range of values, which is a limit of ours that must never become a proof.
    """
    definitions, algebra = meanings.definitions, meanings.algebra
    objective = definitions.flat.objective
    goal = definitions.roots[objective.index] if isinstance(objective, Variable) else -1
    for root, definer in definitions.definers.items():
        is_total_cost = root == goal and definitions.is_linear(root)
        if not is_total_cost and definitions.domains[root] is not ANY_VALUE:
            algebra.origin = definer
            algebra.require_in(meanings.by_root[root], definitions.domains[root])


def _read(meanings: Meanings, constraint: Constraint) -> None:
    name, table = constraint.name, meanings.definitions.table_of(constraint)
    if name in RELATIONS:
        read_relation(meanings, constraint)
    elif name in FUNCTIONS:
        read_function(meanings, constraint)
    elif name.startswith("fzn_global_cardinality"):
        counts.read_gcc(meanings, constraint)
    elif "soft_gcc" in name:
        counts.read_soft_gcc(meanings, constraint)
    elif name.endswith("soft_all_different"):
        counts.read_soft_all_different(meanings, constraint)
    elif name == "fzn_backend_regular":
        _read_regular(meanings, constraint)
    elif table is not None:
        _read_table(meanings, constraint, table)
    else:
        _read_global(meanings, constraint)


def _read_regular(meanings: Meanings, constraint: Constraint) -> None:
    algebra, arguments = meanings.algebra, constraint.arguments
    word, letter_count = meanings.simple(arguments[0]), cast("int", arguments[2])
    for letter in word:
        algebra.require_in(letter, [(1, letter_count)])
    transitions, start = cast("list[int]", arguments[3]), cast("int", arguments[4])
    accepting = cast("IntSet", arguments[5]).ranges
    algebra.others.append(Automaton(constraint, word, letter_count, transitions, start, accepting))


def _read_table(meanings: Meanings, constraint: Constraint, table: Table) -> None:
    columns = cast("list[Argument]", constraint.arguments[0])
    results = table.results(meanings.algebra, meanings.of_all(columns[: table.key_length]))
    for column, result in zip(columns[table.key_length :], results):
        meanings.give(constraint, column, result)


def _read_global(meanings: Meanings, constraint: Constraint) -> None:
    others, name = meanings.algebra.others, constraint.name
    if name == "fzn_all_different_int" or name.endswith(("circuit", "inverse")):
        others.append(AllDifferent(constraint, meanings.simple(constraint.arguments[0])))
    if name != "fzn_all_different_int":
        arguments: list[Argument] = constraint.arguments
        others.append(Global(constraint, [meanings.simple(argument) for argument in arguments]))
