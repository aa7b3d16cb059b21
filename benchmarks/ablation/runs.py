"""The instances of an ablation, and one run on one of them."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from fzn_backend.workbench.driver.solver import write_solver_config


@dataclass(frozen=True)
class Instance:
    group: str  # the folder of its list
    name: str
    flatzinc: Path
    best: float | None


@dataclass(frozen=True)
class Outcome:
    gap: float
    is_closed: bool
    seconds: float
    parts: frozenset[str]  # the strategies that had work, and the kinds of move and neighbourhood


def flattened(lists: list[Path], only: re.Pattern[str], scratch: Path) -> list[Instance]:
    solver, instances = scratch / "solver.msc", list[Instance]()
    write_solver_config(solver)
    for path in lists:
        for name, entry in json.loads(path.read_text(encoding="utf-8")).items():
            if only.search(f"{path.parent.name}/{name}"):
                data = entry.get("data") or []
                files = [entry["model"], *([data] if isinstance(data, str) else data)]
                flatzinc = scratch / f"{len(instances)}.fzn"
                command = ["minizinc", "-c", "-O-", "--solver", solver, "--fzn", flatzinc, *files]
                subprocess.run(
                    list(map(str, command)), cwd=path.parent, check=True, capture_output=True
                )
                instances.append(Instance(path.parent.name, name, flatzinc, entry.get("best")))
    return instances


def run(instance: Instance, part: str, flags: list[str]) -> Outcome:
    command = [sys.executable, "-m", "benchmarks.ablation.variant", part, "-s", "-v", *flags]
    done = subprocess.run([*command, instance.flatzinc], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{instance.name}, {part} {' '.join(flags)}: {done.stderr.splitlines()[-1]}")
    statistics = dict(re.findall(r"mzn-stat: (\w+)=(\S+)", done.stdout))
    is_solved = "----------" in done.stdout
    is_closed = "==========" in done.stdout or "UNSATISFIABLE" in done.stdout
    is_closed = is_closed or (is_solved and "objective" not in statistics)
    gap = float(not (is_closed or is_solved))
    if is_solved and not is_closed and instance.best is not None:
        cost, best = float(statistics["objective"]), instance.best
        gap = min(abs(cost - best) / max(abs(cost), abs(best), 1), 1)
    parts = re.findall(r"(?m)^has (\w+)", done.stderr)
    parts += re.findall(r"(\S+): [1-9]\d*% of the work", done.stderr)
    seconds = float(statistics["initTime"]) + float(statistics["solveTime"])
    return Outcome(gap, is_closed, seconds, frozenset(parts))
