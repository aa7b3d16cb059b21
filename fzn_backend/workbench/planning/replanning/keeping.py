"""The cells that `--keep 'roster[.., 1..9]'` selects."""

import contextlib
from collections.abc import Sequence

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.probe import evaluate
from fzn_backend.workbench.driver.data.shapes import Domain, Label
from fzn_backend.workbench.driver.source.tokens import Expression, read_nodes, spelled, split
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.plan import Plan, PlanCell, no_such_decision


def kept_cells(plan: Plan, selections: Sequence[str]) -> list[PlanCell]:
    """In the model's order. An open cell stays open."""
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
    """Only MiniZinc knows whether the expression is a set or one index."""
    for text in (expression, f"{{{expression}}}"):
        with contextlib.suppress(UserError):
            return evaluate(decisions.model, [text])[text]
    return None
