"""A solver with its flags, as the user writes it: `gecode`, `fzn-backend -f`, `my.msc -p 2`."""

import re
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.encodings import read_text
from fzn_backend.workbench.driver.gecode import repaired_config
from fzn_backend.workbench.driver.installation import find_executable, installed_solver
from fzn_backend.workbench.driver.process import scratch_folder
from fzn_backend.workbench.driver.solver import (
    SOLVER_ID,
    config_text,
    portable_library_dir,
    solver_config,
)

DECOMPOSED = "decomposed"  # this solver, with the soft constraints decomposed and no presolve
# Each of these two steps of MiniZinc can give the FlatZinc solutions that the model does not have.
SAFE_FLATTENING = ("--no-half-reifications", "--no-chain-compression")


@dataclass(frozen=True)
class Entrant:
    """A solver to run, with its flags. Every command uses one, also outside a contest."""

    name: str
    solver: str  # an id, a tag, or the path of a .msc file
    flags: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Entrant":
        try:
            words = [text] if text.endswith(".msc") and Path(text).is_file() else shlex.split(text)
        except ValueError as error:
            raise UserError(f"--solver {text}: {str(error).lower()}") from None
        if not words:
            raise UserError("--solver is empty: give a solver's id or a .msc file")
        solver = words[0]
        if solver.endswith(".msc"):
            solver = str(Path(solver).expanduser().absolute())
        return cls(text.strip(), solver, tuple(words[1:]))

    @classmethod
    def ours(cls, flags: Sequence[str] = ()) -> "Entrant":
        return cls(SOLVER_ID, SOLVER_ID, tuple(flags))

    def is_solver(self, name: str) -> bool:
        """Whether this is a configuration of that solver, as `org.gecode.gist` is of `gecode`."""
        return name in self._solver_id().split(".")

    def _solver_id(self) -> str:
        if self.solver in (SOLVER_ID, DECOMPOSED):
            return SOLVER_ID
        if self.solver.endswith(".msc"):
            # MiniZinc allows commas and comments that a JSON parser would refuse.
            found = re.search(r'"id"\s*:\s*"([^"]*)"', read_text(Path(self.solver)))
            return found[1] if found else self.solver
        installed = installed_solver(self.solver)
        if installed is None:
            raise UserError(
                f"no solver is called {self.solver}: "
                "give one that `minizinc --solvers` lists, or a .msc file"
            )
        return str(installed.id)

    def command(self, scratch: Path) -> list[str]:
        """The `minizinc` command without the model. `scratch` must exist while it runs."""
        command = [find_executable(), "--solver", self._config(scratch), *self.flags]
        if self.is_solver(SOLVER_ID):
            command += SAFE_FLATTENING
        if self.solver == DECOMPOSED:
            command.append("--no-presolve")  # or it would find the soft constraints again
        if self.solver == DECOMPOSED or not self.is_solver(SOLVER_ID):
            command += ["-I", str(portable_library_dir())]
        return command

    def check(self) -> None:
        """Refuse a missing solver or a mistyped flag now, and not once for every run."""
        with scratch_folder() as scratch:
            model = scratch / "empty.mzn"
            model.write_text("solve satisfy;\n")
            command = [*self.command(scratch), "--model-check-only", str(model)]
            result = subprocess.run(command, capture_output=True, check=False)
        if result.returncode != 0:
            lines = (result.stderr + result.stdout).decode(errors="replace").strip().splitlines()
            raise UserError(f"--solver {self.name}: {lines[0] if lines else 'MiniZinc failed'}")

    def _config(self, scratch: Path) -> str:
        if self.solver in (SOLVER_ID, DECOMPOSED):
            config = solver_config()
        elif self.solver.endswith(".msc"):
            return self.solver
        else:
            installed = installed_solver(self.solver)
            repaired = installed and repaired_config(installed, scratch)
            if not repaired:
                return self.solver
            config = repaired
        path = scratch / "solver.msc"
        path.write_text(config_text(config), encoding="utf-8")
        return str(path)
