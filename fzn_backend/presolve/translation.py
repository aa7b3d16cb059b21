"""From FlatZinc to a first model: decisions, then definitions in order, then the other rules."""

from itertools import product

from fzn_backend.dispatch.meaning import COUNTING, SOFT, Meaning
from fzn_backend.dispatch.registry import entry_for
from fzn_backend.flatzinc.items import Constraint, Variable
from fzn_backend.model.variables import CostTerm
from fzn_backend.presolve import counts
from fzn_backend.presolve.algebra import Algebra, constant
from fzn_backend.presolve.arithmetic import FUNCTIONS, read_function
from fzn_backend.presolve.choices import OneHotGroup, recover_choices
from fzn_backend.presolve.definitions import ANY_VALUE, Definitions
from fzn_backend.presolve.expressions import Expressions
from fzn_backend.presolve.forbidden_pairs import ForbiddenPairs
from fzn_backend.presolve.global_constraints import read_global
from fzn_backend.presolve.objective import equate_objective, expand_objective
from fzn_backend.presolve.relations import RELATIONS, read_linear_definition, read_relation
from fzn_backend.support.ranges import ranges_of


def translate(definitions: Definitions, algebra: Algebra) -> None:
    groups = recover_choices(definitions)
    decided = {root for group in groups for root in group.roots}
    equate_objective(definitions, decided)
    definitions.infer(decided)
    order = definitions.in_order()
    expressions = Expressions(definitions, algebra)
    _add_choices(expressions, groups)
    _locate_choices(expressions)
    defining = set(order)
    for constraint in order:
        algebra.origin = constraint
        if not (
            definitions.is_equation(constraint) and read_linear_definition(expressions, constraint)
        ):
            _read(expressions, constraint)
    pairs = ForbiddenPairs(expressions)
    for constraint in definitions.constraints:
        if constraint not in defining and not pairs.take(constraint, entry_for(constraint)):
            algebra.origin = constraint
            _read(expressions, constraint)
    pairs.require_all()
    for constraint, result, expression in expressions.equalities:
        algebra.origin = constraint
        algebra.require_in(algebra.minus(expressions.of(result), expression), [(0, 0)])
    _require_domains(expressions)
    weights, algebra.model.offset = expand_objective(definitions)
    algebra.model.costs = [
        CostTerm(weight, definitions.flat.variables[root], expressions.by_root[root])
        for root, weight in weights.items()
    ]


def _add_choices(expressions: Expressions, groups: list[OneHotGroup]) -> None:
    definitions, algebra = expressions.definitions, expressions.algebra
    variables = definitions.flat.variables
    by_first_root = {group.roots[0]: group for group in groups}
    for root, variable in enumerate(variables):
        group = by_first_root.get(root)
        if group is not None:
            literals = {value: variables[x] for value, x in zip(group.values, group.roots)}
            domain = ranges_of([0, *literals] if group.may_be_none else group.values)
            choice = algebra.choice(domain, variable, literals)
            for value, member in zip(group.values, group.roots):
                expressions.by_root[member] = algebra.is_in(choice, [(value, value)])
        elif definitions.roots[root] == root and not (
            root in definitions.definers or root in expressions.by_root
        ):
            ranges = definitions.domains[root]
            algebra.model.is_infeasible |= not ranges
            if ranges and definitions.width(root):
                expressions.by_root[root] = algebra.choice(ranges, variable, {})
            else:
                expressions.by_root[root] = constant(ranges[0][0] if ranges else 0)


def _locate_choices(expressions: Expressions) -> None:
    definitions = expressions.definitions
    unlocated = {choice.source.index: choice for choice in expressions.algebra.model.choices}
    for output in definitions.flat.outputs:
        places = product(*[range(low, high + 1) for low, high in output.index_ranges])
        for term, indices in zip(output.terms, places):
            if isinstance(term, Variable) and definitions.roots[term.index] in unlocated:
                choice = unlocated.pop(definitions.roots[term.index])
                choice.array, choice.indices = output.name, indices


def _require_domains(expressions: Expressions) -> None:
    """Require each defined variable to lie in its declared domain, with two exceptions.

    The domain of a linear objective would tie all costs together and tell a strategy nothing. That
    of an unbounded variable is only the solver's limit on integers, on which no proof may rest.
    """
    definitions, algebra = expressions.definitions, expressions.algebra
    goal = definitions.root_of(definitions.flat.objective)
    for root, definer in definitions.definers.items():
        is_total_cost = root == goal and definitions.is_linear(root)
        if not is_total_cost and definitions.domains[root] is not ANY_VALUE:
            algebra.origin = definer
            algebra.require_in(expressions.by_root[root], definitions.domains[root])


def _read(expressions: Expressions, constraint: Constraint) -> None:
    entry = entry_for(constraint)
    if entry.meaning in RELATIONS:
        read_relation(expressions, constraint, entry)
    elif entry.meaning in FUNCTIONS:
        read_function(expressions, constraint, entry)
    elif entry.meaning is Meaning.SOFT_ALL_DIFFERENT:
        counts.read_soft_all_different(expressions, constraint)
    elif entry.meaning in SOFT:
        counts.read_soft_gcc(expressions, constraint, entry)
    elif entry.meaning in COUNTING:
        counts.read_gcc(expressions, constraint, entry)
    else:
        read_global(expressions, constraint, entry)
