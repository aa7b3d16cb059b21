"""Run the `minizinc` command on a model, and read what it prints."""

import os
import re
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

PATIENCE = 600  # seconds; only a hang takes this long


@dataclass(frozen=True)
class MiniZinc:
    flags: list
    folder: Path  # the working folder, and the home folder too

    def with_flags(self, *flags):
        return replace(self, flags=[*self.flags, *flags])

    def run(self, model, *arguments):
        """The finished process. `model` is a file, or the text of one."""
        if isinstance(model, str):
            text, model = model, self.folder / "model.mzn"
            model.write_text(text)
        environment = os.environ | {"HOME": str(self.folder)}
        environment.pop("MZN_SOLVER_PATH", None)
        return subprocess.run(
            ["minizinc", *map(str, [*self.flags, model, *arguments])],
            cwd=self.folder,
            env=environment,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )

    def output(self, model, *arguments):
        """What a run that must go well prints."""
        done = self.run(model, *arguments)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def solutions(self, model, *arguments):
        """The text of each solution of a complete search, sorted."""
        lines = self.output(model, "-a", *arguments).splitlines()
        *lines, status = (line for line in lines if not line.startswith("%"))
        assert status in {"==========", "=====UNSATISFIABLE====="}
        return sorted(text.strip() for text in "\n".join(lines).split("----------")[:-1])

    def flatzinc(self, model, *arguments):
        """The compiled model, which must come without a warning."""
        done = self.run(model, "-c", "--output-fzn-to-stdout", "-O-", *arguments)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    def constraints(self, model, *arguments):
        """The name of each constraint in the compiled model."""
        return re.findall(r"^constraint (\w+)", self.flatzinc(model, *arguments), re.MULTILINE)
