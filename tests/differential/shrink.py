"""Make a failing model as small as it can be while it still fails."""

from dataclasses import replace

from fzn_backend.flatzinc.items import Annotation, Constraint, Variable
from tests.differential.case import terms_of


def shrink(case, still_fails, simplifications=None):
    """Take any simplification that keeps the failure, until none does."""
    simplifications = simplifications or simpler_cases
    while simpler := next(filter(still_fails, simplifications(case)), None):
        case = simpler
    return case


def without_each(items):
    return (items[:i] + items[i + 1 :] for i in range(len(items)))


def simpler_cases(case):
    if case.names_arrays or case.outputs_an_array:
        yield replace(case, names_arrays=False, outputs_an_array=False)
    yield from (replace(case, constraints=rest) for rest in without_each(case.constraints))
    yield from (replace(case, search=rest) for rest in without_each(case.search))
    if case.goal != "satisfy":
        yield replace(case, goal="satisfy", objective=0)
    used = {term for c in case.constraints for term in terms_of(c) if isinstance(term, Variable)}
    for declared in case.declarations:
        values = (declared.values or (0,)) if declared.variable in used else (0,)
        for value in dict.fromkeys((values[0], values[-1])):
            constant = bool(value) if declared.variable.is_bool else value
            yield _with_constant(case, declared.variable, constant)
    for declared in case.declarations:
        for simpler in _simpler_declarations(declared):
            declarations = (simpler if d is declared else d for d in case.declarations)
            yield replace(case, declarations=tuple(declarations))


def _simpler_declarations(declared):
    if declared.equal_to is not None:
        yield replace(declared, equal_to=None)
    if not declared.output:
        yield replace(declared, output=True)
    if declared.values is None or declared.variable.is_bool:
        return
    if declared.loose:
        yield replace(declared, loose=False, limit=None)
    if len(declared.values) > 1:
        yield from (replace(declared, values=rest) for rest in without_each(declared.values))


def _with_constant(case, variable, constant):
    def substitute(argument):
        if isinstance(argument, list):
            return [substitute(item) for item in argument]
        if isinstance(argument, Annotation):
            return Annotation(argument.name, substitute(argument.arguments))
        return constant if argument is variable else argument

    def rewrite(old):
        return Constraint(old.name, substitute(old.arguments), old.wants_domain_consistency, 0, 0)

    others = (d for d in case.declarations if d.variable is not variable)
    return replace(
        case,
        declarations=tuple(replace(d, equal_to=substitute(d.equal_to)) for d in others),
        constraints=tuple(map(rewrite, case.constraints)),
        objective=substitute(case.objective),
        search=tuple(map(substitute, case.search)),
    )
