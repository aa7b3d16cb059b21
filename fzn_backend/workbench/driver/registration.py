"""This solver's entry in the user's own MiniZinc configuration."""

from pathlib import Path

from fzn_backend.workbench.driver.installation import config_dir
from fzn_backend.workbench.driver.solver import SOLVER_ID, write_solver_config


def _config_file() -> Path:
    return config_dir("userSolverConfigDir") / f"{SOLVER_ID}.msc"


def register() -> str:
    path = _config_file()
    write_solver_config(path, SOLVER_ID)
    return f"Wrote {path}. Now run: minizinc --solver {SOLVER_ID} model.mzn"


def unregister() -> str:
    path = _config_file()
    if not path.exists():
        return f"{SOLVER_ID} was not registered: there is no {path}."
    path.unlink()
    return f"Removed {path}."
