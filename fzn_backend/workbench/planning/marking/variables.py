"""Marking each of the model's variables with its name, its indices and its enum."""

import json
from collections.abc import Iterator
from typing import Any

from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import spelled
from fzn_backend.workbench.planning.marking.sites import OURS

MOST_DIMENSIONS = 6  # MiniZinc has no index_set_1of7


def mark_variables(types: dict[str, dict[str, Any]], outline: Outline) -> Iterator[str]:
    """Yield a marking constraint for each variable. `types` is what `--model-types-only` lists."""
    for name, kind in types.items():
        variable = _identifier(name)
        declared = outline.declared.get(name) or outline.declared.get(variable)
        rank, is_optional = kind.get("dim", 0), kind.get("optional", False)
        if declared is None or not outline.declares_variable(declared.kind) or kind.get("set"):
            continue
        if name.startswith(OURS):
            continue
        if kind["type"] not in ("int", "bool") or not 0 <= rank <= MOST_DIMENSIONS:
            continue
        if kind["type"] == "bool" and is_optional:
            continue
        enum = kind.get("enum_type")
        fields = {
            "name": f"showJSON({json.dumps(name, ensure_ascii=False)})",
            "optional": json.dumps(json.dumps(is_optional)),
            "is_bool": json.dumps(json.dumps(kind["type"] == "bool")),
            "is_derived": json.dumps(json.dumps(bool(spelled(declared.definition)))),
            "axes": axes_as_json(variable, rank),
            "values": shown_as_json(_identifier(enum)) if enum else '"[]"',
        }
        pairs = ", ".join(f'"\\"{key}\\":" ++ {value}' for key, value in fields.items())
        entries = f"array1d({variable})" if rank else f"[{variable}]"
        description = f'"{{" ++ join(",", [{pairs}]) ++ "}}"'
        both = f"fzn_backend_deopt({entries}) ++ fzn_backend_occurs({entries})"
        mark = (
            f"fzn_backend_mark_{kind['type']}s({description}, {both if is_optional else entries})"
        )
        # Only the type matters, and MiniZinc 2.6 aborts if it evaluates the Booleans of a set.
        empty = f"[fzn_backend_entry | fzn_backend_entry in {entries} where false]"
        yield f"constraint if fzn_backend_is_var({empty}) then {mark} else true endif;\n"


def axes_as_json(variable: str, rank: int) -> str:
    """A MiniZinc expression for the JSON list of an array's axes."""
    functions = [f"index_set_{axis + 1}of{rank}" for axis in range(rank)]
    axes = [shown_as_json(f"{each if rank > 1 else 'index_set'}({variable})") for each in functions]
    return f'"[" ++ join(",", [{", ".join(axes)}]) ++ "]"'


def shown_as_json(members: str) -> str:
    """A MiniZinc expression for the JSON list of a set's members, as `show` writes them."""
    return f"showJSON([show(fzn_backend_member) | fzn_backend_member in {members}])"


def _identifier(name: str) -> str:
    return name if name.startswith("'") else f"'{name}'"
