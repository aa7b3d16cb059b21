"""The reference for small models: try every assignment against the definitions."""

from math import prod

from fzn_backend.definitions import arithmetic, holds
from fzn_backend.flatzinc.items import Variable
from tests.differential.answers import Expected
from tests.differential.case import call, terms_of


class NotEnumerable(Exception):
    """A variable has neither a list of values nor a function that gives its value."""


def _power(base, exponent):
    if abs(base) > 1 and exponent > 200:
        raise NotEnumerable
    return base**exponent if exponent >= 0 else arithmetic.quotient(1, base ** min(-exponent, 2))


# The last argument of each, from the others. `holds` has the last word on what they propose.
FUNCTIONS = {
    "bool2int": int,
    "int_eq_reif": lambda a, b: a == b,
    "int_le_reif": lambda a, b: a <= b,
    "int_lin_eq_reif": lambda weights, x, total: arithmetic.dot(weights, x) == total,
    "int_abs": abs,
    "int_plus": lambda a, b: a + b,
    "int_times": lambda a, b: a * b,
    "int_div": arithmetic.quotient,
    "int_mod": lambda a, b: a - b * arithmetic.quotient(a, b),
    "int_min": min,
    "int_max": max,
    "int_pow": lambda a, b: a if a == -1 and b % 2 else _power(a, b),
    "int_pow_fixed": lambda a, b: a if a == -1 and b % 2 else _power(a, b),
    "array_int_element": lambda index, cells: cells[index - 1],
    "array_var_int_element": lambda index, cells: cells[index - 1],
}


def value_of(argument, values):
    if isinstance(argument, list):
        return [value_of(term, values) for term in argument]
    return values[argument.index] if isinstance(argument, Variable) else argument


def _proposal(constraint, values):
    """The value of the last term of a function or of a linear equation, if it has one."""
    arguments = value_of(constraint.arguments, values)
    if constraint.name == "int_lin_eq":
        coefficients, x, total = arguments
        return ((total - arithmetic.dot(coefficients[:-1], x)) // coefficients[-1],)
    try:
        return (FUNCTIONS[constraint.name](*arguments[:-1]),)
    except (ZeroDivisionError, IndexError):
        return ()


def _defining_constraint(variable, constraints):
    for constraint in constraints:
        if constraint.name in FUNCTIONS:
            result = constraint.arguments[-1]
        elif constraint.name == "int_lin_eq" and any(constraint.arguments[0][-1:]):
            result = constraint.arguments[1][-1]
        else:
            continue
        if result is variable and list(terms_of(constraint)).count(variable) == 1:
            return constraint
    raise NotEnumerable


def enumerate_solutions(case):
    """Assign the variables in order, and check each constraint once its last one has a value."""
    declarations = case.declarations
    if any(d.values == () for d in declarations):
        return Expected({}, None)
    if prod(len(d.values or (0,)) for d in declarations) > 10**7:
        raise NotEnumerable
    aliases = [
        call("int_eq", d.variable, d.equal_to) for d in declarations if d.equal_to is not None
    ]
    checked_after = {-1: []} | {d.variable.index: [] for d in declarations}
    for constraint in (*aliases, *case.constraints):
        indices = [term.index for term in terms_of(constraint) if isinstance(term, Variable)]
        checked_after[max(indices, default=-1)].append(constraint)
    defined_by = {
        d.variable.index: _defining_constraint(d.variable, checked_after[d.variable.index])
        for d in declarations
        if d.values is None
    }
    values = [0] * (max(checked_after) + 1)
    shown = [variable.index for variable in case.outputs]
    better = max if case.goal == "maximize" else min
    solutions = {}

    def extend(depth):
        if depth == len(declarations):
            key, objective = tuple([values[i] for i in shown]), value_of(case.objective, values)
            solutions[key] = better(solutions.get(key, objective), objective)
            return
        declared = declarations[depth]
        index, candidates = declared.variable.index, declared.values
        if candidates is None:
            candidates = _proposal(defined_by[index], values)
        for values[index] in candidates:
            if declared.limit and abs(values[index]) > declared.limit:
                continue
            if declared.within and values[index] not in declared.within:
                continue
            for constraint in checked_after[index]:
                if not holds(constraint, values):
                    break
            else:
                extend(depth + 1)

    if all(holds(constraint, values) for constraint in checked_after[-1]):
        extend(0)
    return Expected(solutions, better(solutions.values(), default=None))
