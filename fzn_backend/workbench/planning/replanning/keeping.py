"""The cells that `--keep 'roster[.., 1..9]'` selects, and the constraints that keep them."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, count, groupby, islice

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.labels import quoted
from fzn_backend.workbench.driver.data.probe import evaluate
from fzn_backend.workbench.driver.data.shapes import Domain, Index, Label, Shape, Value
from fzn_backend.workbench.driver.source.tokens import Expression, read_nodes, spelled, split
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.plan import Plan, PlanCell, no_such_decision


def kept_cells(plan: Plan, selections: Sequence[str]) -> list[PlanCell]:
    """The plan's cells that the selections cover, in the model's order. Open cells are left out."""
    chosen = []
    for text in selections:
        try:
            chosen.append(_selection(text, plan.decisions))
        except UserError as error:
            raise UserError(f"--keep '{text}': {error}") from None
    return [
        cell
        for cell in (plan.cells() if chosen else ())
        if any(
            name == cell.shape.name and all(x in axis for x, axis in zip(cell.labels, axes))
            for name, axes in chosen
        )
    ]


def as_constraints(cells: Sequence[PlanCell], decisions: Decisions) -> str:
    """Constraints that keep the cells: one loop for each decision, which a report can summarise."""
    text = ""
    for number, (_, group) in enumerate(groupby(cells, lambda cell: cell.shape.name)):
        first, *others = group
        shape, values = first.shape, {cell.labels: cell.value for cell in (first, *others)}
        if not others:
            text += f'constraint :: "kept" {first.holds};\n'
            continue
        earlier, is_kept = f"{shape.name} in --from", f"fzn_backend_is_kept_{number}"
        filled = {index: values.get(index, first.value) for index in shape.indices()}
        text += _declared(replace(shape, name=earlier), filled)
        flags = Shape(is_kept, shape.axes, "bool")
        text += _declared(flags, {index: index in values for index in filled})
        names = chain("ijk", (f"i{n}" for n in count(1)))
        loops = list(islice((x for x in names if x not in decisions.model), len(shape.axes)))
        head = ", ".join(f"{loop} in {axis.name}" for loop, axis in zip(loops, shape.axes))
        at = f"[{', '.join(loops)}]"
        rule = f"{quoted(shape.name)}{at} = {quoted(earlier)}{at}"
        text += f'constraint :: "kept" forall({head} where {is_kept}{at})({rule});\n'
    return text


def _declared(shape: Shape, values: Mapping[Index, Value]) -> str:
    """An array of parameters, on one line."""
    kind = shape.domain.name if shape.domain else shape.kind
    kind = "opt " * shape.is_optional + "set of " * shape.is_set + kind
    sets = ", ".join(axis.name for axis in shape.axes)
    return f"array[{sets}] of {kind}: " + shape.assignment(values).replace("\n", " ")


def _selection(text: str, decisions: Decisions) -> tuple[str, list[set[Label]]]:
    """The decision, and the labels on each of its axes. A bare name selects all its cells."""
    text = decisions.with_identifiers(text.strip())
    nodes = read_nodes(text)
    is_access = len(nodes) == 2 and nodes[1].text == "[" and text.endswith("]")
    if not (len(nodes) == 1 or is_access):
        raise UserError("give a decision, or a slice of one such as roster[.., 1..9]")
    name = nodes[0].text.strip("'")
    if name not in decisions:
        raise UserError(no_such_decision(name, decisions))
    axes = decisions[name].axes
    indices = split(nodes[1].inner, ",") if is_access else []
    if is_access and (len(indices) != len(axes) or not all(indices)):
        form = f"{name}[{', '.join(axis.name for axis in axes)}]" if axes else name
        raise UserError(f"the indices do not fit {form}")
    return name, [set(_labels(index, axis, decisions)) for index, axis in zip(indices, axes)]


def _labels(index: Expression, axis: Domain, decisions: Decisions) -> Sequence[Label]:
    positions = {axis.literal(label).strip("'"): n for n, label in enumerate(axis.labels)}
    ends = [spelled(end) for end in split(index, "..")]
    if len(ends) <= 2 and all(not end or end.strip("'") in positions for end in ends):
        first = positions.get(ends[0].strip("'"), 0)
        found = axis.labels[first : positions.get(ends[-1].strip("'"), len(positions)) + 1]
        if not found and positions:
            raise UserError(f"{spelled(index)} is empty")
        return found
    if len(ends) == 2:
        expression = f"({ends[0] or f'min({axis.name})'})..({ends[1] or f'max({axis.name})'})"
    else:
        expression = spelled(index)
    given = _as_set(expression, decisions)
    if given is None or given.size > axis.size or any(x not in axis for x in given.labels):
        raise UserError(f"{spelled(index)} is not within {axis}")
    return given.labels


def _as_set(expression: str, decisions: Decisions) -> Domain | None:
    """Evaluate a set or a single index. Only MiniZinc can tell which it is, so both are tried."""
    for text in (expression, f"{{{expression}}}"):
        with contextlib.suppress(UserError):
            return evaluate(decisions.model, [text])[text]
    return None
