"""Plans as JSON: our own form with labels, and MiniZinc's, which goes by position."""

import json
from collections.abc import Mapping
from typing import Any

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.blocks import CellBlock
from fzn_backend.workbench.driver.data.probe import label_of
from fzn_backend.workbench.driver.data.python import block_of
from fzn_backend.workbench.driver.data.shapes import Shape
from fzn_backend.workbench.driver.data.values import ABSENT, Span
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.plan import Plan, no_such_decision

_FORMAT = "fzn-backend plan"
_VERSION = 1


def json_text(plan: Plan) -> str:
    items = ",\n".join(
        f"    {json.dumps(name, ensure_ascii=False)}: {_lines(plan[name], shape, len(shape.axes))}"
        for name, shape in plan.decisions.items()
        if shape.axes or plan.values[name]
    )
    head = f'  "format": "{_FORMAT}",\n  "version": {_VERSION},\n'
    return f'{{\n{head}  "plan": {{\n{items}\n  }}\n}}\n'


def _lines(value: Any, shape: Shape, depth: int, indent: str = "    ") -> str:
    """The value as JSON, with each row of a grid on a line of its own."""
    if depth <= 1 or not value:
        return json.dumps(value, ensure_ascii=False, default=shape.in_order)
    rows = ",\n".join(
        f"{indent}  {json.dumps(str(label), ensure_ascii=False)}: "
        + _lines(row, shape, depth - 1, indent + "  ")
        for label, row in value.items()
    )
    return f"{{\n{rows}\n{indent}}}"


def json_blocks(text: str, place: str, decisions: Decisions) -> list[CellBlock]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for key, value in pairs:
            if key in fields:
                raise UserError(f'{place}: "{key}" is given twice in one object')
            fields[key] = value
        return fields

    try:
        # MiniZinc ends each solution with a line of dashes.
        last = [part for part in text.split("\n----------") if part.strip("=\n ")][-1:]
        fields = json.loads("".join(last), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise UserError(f"{place}:{error.lineno}:{error.colno}: not JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise UserError(f"{place}: is nested too deeply, or has too long a number") from None
    values = _values_in(fields, place) if isinstance(fields, dict) else None
    if not isinstance(values, dict):
        raise UserError(f"{place}: expected an object with the values of the model's decisions")
    return solution_blocks(values, place, decisions)


def _values_in(fields: dict[str, Any], place: str) -> object:
    """The values in a saved plan, in what `solve --json` prints, or in a bare solution."""
    if fields.get("format") == _FORMAT:
        if str(fields.get("version")) not in (str(_VERSION), f"{_VERSION}.0"):
            raise UserError(
                f'{place}: its "version" is {json.dumps(fields.get("version"))}, '
                f"and this fzn-backend reads plans of version {_VERSION}"
            )
        return fields.get("plan")
    if isinstance(fields.get("plan"), dict) and "version" in fields:
        raise UserError(f'{place}: its "format" must be "{_FORMAT}"')
    if not isinstance(fields.get("status"), str) or "solution" not in fields:
        return fields
    if fields["solution"] is None:
        raise UserError(f"{place}: is the result of a run that found no solution")
    return fields["solution"]


def solution_blocks(fields: Mapping[str, Any], place: str, decisions: Decisions) -> list[CellBlock]:
    return [
        block_of(name, value, len(decisions[name].axes), f"{place}, {name}", _cell)
        for name, value in fields.items()
        if is_decision(name, place, decisions)
    ]


def is_decision(name: str, place: str, decisions: Decisions) -> bool:
    """Refuses an unknown name. A solution may also show defined variables and `_objective`."""
    if name not in decisions.model and not name.startswith("_"):
        raise UserError(f"{place}: {no_such_decision(name, decisions)}")
    return name in decisions


def _cell(value: Any) -> object:
    if isinstance(value, dict) and isinstance(value.get("set"), list):
        return [
            Span(_cell(each[0]), _cell(each[-1]))
            if each and isinstance(each, list)
            else _cell(each)
            for each in value["set"]
        ]
    if isinstance(value, dict) and "e" in value:
        return label_of(value)
    if isinstance(value, list):
        return list(map(_cell, value))
    return ABSENT if value is None else value
