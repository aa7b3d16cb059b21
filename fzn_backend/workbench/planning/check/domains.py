"""Declared domains, which a plan can break as it can any rule."""

from collections.abc import Iterator

from fzn_backend.workbench.driver.data.declarations import Declarations
from fzn_backend.workbench.driver.data.probe import evaluate, shape_of
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.source.edits import edits_for
from fzn_backend.workbench.driver.source.outline import Declared, Outline
from fzn_backend.workbench.driver.source.tokens import Expression, spelled
from fzn_backend.workbench.planning.marking.sites import OURS, Sites
from fzn_backend.workbench.planning.outcome import Broken
from fzn_backend.workbench.planning.plans.plan import Plan, PlanCell

_NAME = "domain of {}"
_ROOM = 10**9  # beyond the domain of a variable that nothing defines, which must keep some bounds


def outside_domains(problem: Problem, plan: Plan) -> Iterator[Broken]:
    """A broken rule for each cell of the plan whose value the declaration does not allow."""
    cells = [cell for cell in plan.cells() if not cell.is_allowed]
    outline = Outline(problem.model_files() if cells else {})
    for cell in cells:
        declared, domain = _declared(outline, cell.shape.name), cell.shape.domain
        assert domain is not None
        place = Sites(outline, problem.arguments[0]).place(declared.file, declared.name)
        within = f"{'subset' if cell.shape.is_set else 'in'} {domain.name}"
        text, pattern = (f"{name} {within}" for name in (cell.name, cell.shape.name))
        name = _NAME.format(cell.shape.name)
        yield Broken(name, place, text, pattern, {}, {cell.name: cell.text}, _distance(cell))


def _distance(cell: PlanCell) -> int:
    value, ranges = cell.value, cell.shape.domain.ranges if cell.shape.domain else ()
    if isinstance(value, int) and len(ranges) == 1:
        return max(1, int(max(ranges[0][0] - value, value - ranges[0][1])))
    return 1


def widened(problem: Problem, plan: Plan) -> Problem:
    """The problem with room for the plan's whole numbers, so that the rules can be read on them."""
    extra: dict[str, set[object]] = {}
    for cell in plan.cells():
        if not cell.is_allowed and cell.shape.kind == "int":
            values = cell.value if isinstance(cell.value, frozenset) else [cell.value]
            extra.setdefault(cell.shape.name, set()).update(values)
    if not extra:
        return problem
    outline = Outline(problem.model_files())
    edits = edits_for(outline.texts)
    for name, numbers in extra.items():
        declared = _declared(outline, name)
        members = ", ".join(sorted(map(str, numbers)))
        edits[declared.file].wrap(_domain(declared), "(", f") union {{{members}}}")
    return problem.edited(edits)


def without_odd_cells(plan: Plan, kinds: tuple[str, ...]) -> Plan:
    """The plan with each value of these kinds left open, if it lies outside its domain."""
    values = {name: dict(cells) for name, cells in plan.values.items()}
    for cell in plan.cells():
        if not cell.is_allowed and cell.shape.kind in kinds:
            del values[cell.shape.name][cell.labels]
    return Plan(plan.decisions, values)


def lifted(problem: Problem, decided: frozenset[str]) -> Problem:
    """The problem with a constraint in place of the domain of each integer that is worked out."""
    model, outline = Declarations(problem.files), Outline(problem.model_files())
    confined = [
        each
        for name, each in model.declared.items()
        if each.is_variable and each.domain and name not in decided
        if not (each.is_set or each.is_optional) and _declared(outline, name).has("var")
    ]
    sets = evaluate(model, [each.domain or "" for each in confined])
    edits = edits_for(outline.texts)
    for each in confined:
        if shape_of(each, (), sets).kind != "int":
            continue
        declared, rank = _declared(outline, each.name), len(each.index_sets)
        name, domain = spelled(declared.name), _domain(declared)
        loops = [f"{OURS * (x in model)}{x}" for x in "ijklmn"[:rank]]
        functions = [f"index_set_{n + 1}of{rank}" if rank > 1 else "index_set" for n in range(rank)]
        head = ", ".join(f"{x} in {function}({name})" for x, function in zip(loops, functions))
        rule = f"{name}[{', '.join(loops)}]" if rank else name
        rule += f" in {spelled(domain)}"
        rule = f"forall({head})({rule})" if rank else rule
        before = f'constraint :: "{_NAME.format(each.name)}" {rule}; '
        ends = [end for pair in sets[each.domain or ""].ranges for end in pair] or [0]
        is_bounded = not declared.definition and max(map(abs, ends)) < _ROOM * _ROOM
        # A cost that cannot be negative stays so, or it could pay for what is broken.
        wider = f"{min(ends) - _ROOM * (min(ends) != 0)}..{max(ends) + _ROOM}"
        edits[declared.file].wrap(declared.kind[:1], before, "")
        edits[declared.file].replace(domain, wider if is_bounded else "int")
    return problem.edited(edits)


def _declared(outline: Outline, name: str) -> Declared:
    return outline.declared.get(name) or outline.declared[f"'{name}'"]


def _domain(declared: Declared) -> Expression:
    words = [at for at, node in enumerate(declared.kind) if node.text in ("var", "opt", "of")]
    return declared.kind[words[-1] + 1 :] if words else declared.kind
