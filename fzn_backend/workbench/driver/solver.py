"""How MiniZinc finds and starts this solver."""

import json
import os
import sys
import zlib
from pathlib import Path
from typing import Any

from fzn_backend import __version__

SOLVER_ID = "fzn-backend"
_PACKAGE = Path(__file__).resolve().parents[2]


def library_dir() -> Path:
    """The solver's MiniZinc library: inside the package in a wheel, beside it in a checkout."""
    installed = _PACKAGE / "mzn_lib"
    return installed if installed.is_dir() else _PACKAGE.parent / "mzn_lib"


def portable_library_dir() -> Path:
    """The decomposition of the soft constraints that any solver can run."""
    return library_dir() / "portable"


def launch_command() -> list[str]:
    """The command that solves FlatZinc with this copy of the package."""
    # -P keeps the script's own folder off the import path.
    python = [sys.executable, "-P", str(_PACKAGE / "workbench" / "launch.py")]
    if os.name != "posix":
        return python
    # MiniZinc follows a symbolic link in the first word, which would lead out of the venv.
    return ["/bin/sh", "-c", 'exec "$@"', SOLVER_ID, *python]


def _id_of_this_copy() -> str:
    """An id for this copy alone. MiniZinc prefers a registered solver to a `.msc` with its id."""
    checksum = zlib.crc32(os.fsencode(f"{sys.executable} {_PACKAGE}"))
    return f"copy{checksum:08x}.{SOLVER_ID}"  # the last part also selects the solver


def solver_config(solver_id: str | None = None) -> dict[str, Any]:
    """The content of a `.msc` file. Its paths are absolute, so it works from any folder."""
    return {
        "id": solver_id or _id_of_this_copy(),
        "name": "fzn-backend",
        "description": "A learning solver for over-constrained problems",
        "version": __version__,
        "executable": launch_command(),
        "mznlib": str(library_dir()),
        "tags": ["cp", "lcg", "int"],
        "stdFlags": ["-a", "-i", "-n", "-f", "-r", "-s", "-t", "-v", "-p"],
        "extraFlags": [
            ["--gap", "Stop this close to the optimum, as in 50 or 2%", "string", ""],
            ["--stall", "Stop after so many milliseconds without a better solution", "string", ""],
            ["--no-learning", "Search depth first, without learning clauses", "bool", "false"],
            ["--no-presolve", "Post the model as it is written", "bool", "false"],
            ["--without", "Switch off the strategy that -v calls so", "string", ""],
            ["--verify", "Check each solution against every constraint", "bool", "false"],
        ],
        "supportsMzn": False,
        "supportsFzn": True,
        "needsSolns2Out": True,
    }


def config_text(config: dict[str, Any]) -> str:
    """JSON without Unicode escapes, which MiniZinc 2.6 would take for part of a path."""
    return json.dumps(config, indent=2, ensure_ascii=False) + "\n"


def write_solver_config(path: Path, solver_id: str | None = None) -> None:
    """Write a `.msc` file for `minizinc --solver PATH`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(config_text(solver_config(solver_id)), encoding="utf-8")
