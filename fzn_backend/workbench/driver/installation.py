"""The installed MiniZinc, as the `minizinc` package finds it."""

import functools
import json
import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from fzn_backend.errors import UserError

if TYPE_CHECKING:
    import minizinc  # type: ignore[import-untyped]


def find_driver() -> "minizinc.Driver":
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # importing warns if MiniZinc is missing or too old
        import minizinc

    driver: minizinc.Driver | None = getattr(minizinc, "default_driver", None)
    if driver is None:
        raise UserError(
            "MiniZinc 2.6 or later is not on PATH: install it with `apt-get install minizinc`, "
            "or from https://www.minizinc.org"
        )
    return driver


def find_executable() -> str:
    """The driver's path, if possible without importing the package, which is slow."""
    path = None if "minizinc" in sys.modules else shutil.which("minizinc")
    return path if path and _is_recent(path) else str(find_driver().executable)


@functools.cache
def _is_recent(executable: str) -> bool:
    printed = subprocess.run([executable, "--version"], capture_output=True, check=False).stdout
    version = re.search(rb"version (\d+)\.(\d+)", printed)
    return version is not None and (int(version[1]), int(version[2])) >= (2, 6)


def config_dir(name: str) -> Path:
    """One of the folders that `minizinc --config-dirs` lists."""
    command = [str(find_driver().executable), "--config-dirs"]
    folders = json.loads(subprocess.run(command, capture_output=True, check=False).stdout or "{}")
    if not folders.get(name):
        raise UserError(f"`minizinc --config-dirs` names no {name}: check that HOME is set")
    return Path(folders[name])


def installed_solver(tag: str) -> "minizinc.Solver | None":
    """The solver that `minizinc --solver TAG` would run."""
    wanted = tag.partition("@")[0].lower()
    solvers: dict[str, list[minizinc.Solver]] = find_driver().available_solvers()
    return next((found[0] for name, found in solvers.items() if name.lower() == wanted), None)
