"""Flattening a model so that the FlatZinc still says what the modeller called each variable."""

import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fzn_backend.errors import UserError
from fzn_backend.workbench.encodings import read_text
from fzn_backend.workbench.entrant import Entrant
from fzn_backend.workbench.messages import describe_error, last_line, parse_message
from fzn_backend.workbench.problem import Problem
from fzn_backend.workbench.solver import SOLVER_ID

MARKER = "fzn_backend_name"
_MARKER_LIBRARY = Path(__file__).with_name("markers.mzn")
_MOST_DIMENSIONS = 6  # MiniZinc has no index_set_1of7
_FIXED_VARIABLE = re.compile(r"^(var (-?\d+)\.\.\2: [^=\n]*) = \2;$", re.MULTILINE)


def flatten_with_names(problem: Problem, scratch: Path, output_model: Path) -> str:
    """The FlatZinc, with one call of `MARKER` for each of the model's integer variables."""
    types = _minizinc(problem, scratch, "--model-types-only")
    listing, _ = json.JSONDecoder().raw_decode(types, types.index('{"var_types"'))
    declared = listing["var_types"]["vars"]
    markers = "".join(_markers(declared, "\n".join(problem.files.values())))
    marked = problem.with_file("explain-markers.mzn", read_text(_MARKER_LIBRARY) + markers)

    # The optimiser would replace each fixed variable by its value, which has no name.
    flatzinc = scratch / "marked.fzn"
    _minizinc(marked, scratch, "-c", "-O0", "--fzn", str(flatzinc), "--ozn", str(output_model))
    return _FIXED_VARIABLE.sub(r"\1;", read_text(flatzinc))


def _markers(declared: dict[str, dict[str, Any]], source: str) -> Iterator[str]:
    output_only = re.findall(r"(\w+)'?\s*::[^;=]*\boutput_only\b", source)  # no constraint may use
    for name, kind in declared.items():
        rank = kind.get("dim", 0)
        if kind["type"] != "int" or kind.get("set") or name in output_only:
            continue
        if not 0 <= rank <= _MOST_DIMENSIONS:
            continue
        variable = _identifier(name)
        functions = [f"index_set_{axis + 1}of{rank}" for axis in range(rank)]
        axes = [_shown(f"{each if rank > 1 else 'index_set'}({variable})") for each in functions]
        enum = kind.get("enum_type")
        fields = {
            "name": f"showJSON({json.dumps(name, ensure_ascii=False)})",
            "optional": json.dumps(json.dumps(kind.get("optional", False))),
            "axes": f'"[" ++ join(",", [{", ".join(axes)}]) ++ "]"',
            "values": _shown(_identifier(enum)) if enum else '"[]"',
        }
        pairs = ", ".join(f'"\\"{key}\\":" ++ {value}' for key, value in fields.items())
        entries = f"array1d({variable})" if rank else f"[{variable}]"
        description = f'"{{" ++ join(",", [{pairs}]) ++ "}}"'
        present = f"fzn_backend_deopt({entries})" if kind.get("optional") else entries
        mark = f"{MARKER}({description}, {present})"
        yield f"constraint if fzn_backend_is_var({entries}) then {mark} else true endif;\n"


def _shown(members: str) -> str:
    """A MiniZinc expression for the JSON list of a set's members, as `show` writes them."""
    return f"showJSON([show(fzn_backend_member) | fzn_backend_member in {members}])"


def _identifier(name: str) -> str:
    return name if name.startswith("'") else f"'{name}'"


def _minizinc(problem: Problem, scratch: Path, *flags: str) -> str:
    command = Entrant(SOLVER_ID, SOLVER_ID).command(scratch)
    result = subprocess.run(
        [*command, "--json-stream", *flags, *problem.unpack(scratch)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if result.returncode == 0:
        return result.stdout
    messages = filter(None, map(parse_message, result.stdout.splitlines()))
    errors = (describe_error(message) for message in messages if message["type"] == "error")
    raise UserError(problem.with_own_paths(next(errors, last_line(result.stderr)), scratch))
