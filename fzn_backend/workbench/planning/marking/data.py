"""Making MiniZinc say what each parameter and each enum is, however the model works it out."""

import json
from collections.abc import Iterator
from typing import Any

from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import read_nodes, split
from fzn_backend.workbench.planning.marking.sites import OURS
from fzn_backend.workbench.planning.marking.variables import (
    MOST_DIMENSIONS,
    axes_as_json,
    shown_as_json,
)

DATA_SECTION = "fzn_backend_data"
_MOST_ENTRIES = 50_000  # a larger array takes too long to show


def trace_data(types: dict[str, dict[str, Any]], outline: Outline) -> Iterator[str]:
    """Each message is a JSON list: the name, the axes (null for an enum) and the values."""
    for text in outline.texts.values():
        for item in split(read_nodes(text), ";"):
            if item[1:] and item[0].text == "enum":
                yield _tracing(item[1].text, '"null"', item[1].text, "card")
    for name, kind in types.items():
        rank = kind.get("dim", 0)
        is_own = name in outline.declared and not name.startswith(OURS)
        is_plain = kind["type"] in ("int", "bool", "float", "string")
        is_plain &= 0 <= rank <= MOST_DIMENSIONS
        if is_own and is_plain and name not in outline.variable_words:
            values = f"array1d({name})" if rank else f"[{name}]"
            yield _tracing(name, axes_as_json(name, rank), values, "length")


def _tracing(name: str, axes: str, values: str, size: str) -> str:
    fields = f"showJSON({json.dumps(name, ensure_ascii=False)}), {axes}, {shown_as_json(values)}"
    traced = f'trace_to_section("{DATA_SECTION}", "[" ++ join(",", [{fields}]) ++ "]")'
    return f"constraint if {size}({values}) <= {_MOST_ENTRIES} then {traced} else true endif;\n"
