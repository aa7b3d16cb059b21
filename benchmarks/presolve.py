"""How presolve scales: each model at one size, and at ten times that size.

make bench-presolve
"""

import gc
import json
import random
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.soft.generate import Data, projects, timetable
from fzn_backend.flatzinc.items import FlatModel
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.presolve.pipeline import presolve
from fzn_backend.workbench.driver.solver import write_solver_config

ROOT = Path(__file__).parents[1]
REPEATS = 3
DAYS = 14
Generator = Callable[[int, random.Random], Data]


def roster(staff: int, rng: random.Random) -> Data:
    def requests() -> list[list[int]]:
        return [[e + 1, rng.randint(1, DAYS), rng.randint(1, 3), 2] for e in range(staff)]

    limits = {"max_minutes": 4320, "min_minutes": 3360, "max_run": 5, "min_run": 2, "min_rest": 2}
    return {
        "days": DAYS,
        "staff": staff,
        "shifts": 3,
        "minutes": [480] * 3,
        "cannot_follow": [[tomorrow < today for tomorrow in range(3)] for today in range(3)],
        "max_shifts": [[DAYS, DAYS, 5]] * staff,
        **{name: [limit] * staff for name, limit in limits.items()},
        "max_weekends": [1] * staff,
        "days_off": [request[:2] for request in requests()],
        "wanted": requests(),
        "unwanted": requests(),
        "required": [[staff // 5] * 3] * DAYS,
        "shortage_cost": [[100] * 3] * DAYS,
        "excess_cost": [[1] * 3] * DAYS,
    }


CASES: list[tuple[str, Generator, int]] = [
    ("benchmarks/soft/projects/model.mzn", projects, 400),
    ("benchmarks/soft/timetable/model.mzn", timetable, 10),
    ("tests/presolve/spellings/projects/ranks.mzn", projects, 400),
    ("tests/presolve/spellings/roster/integer-program.mzn", roster, 15),
    ("tests/presolve/spellings/roster/global-constraints.mzn", roster, 15),
]


def flattened(model: str, data: Data) -> FlatModel:
    with tempfile.TemporaryDirectory() as folder:
        solver, given, flat = (Path(folder, name) for name in ("s.msc", "d.json", "m.fzn"))
        write_solver_config(solver)
        given.write_text(json.dumps(data))
        command = ["-c", "-O-", "--solver", solver, "--fzn", flat, ROOT / model, given]
        subprocess.run(["minizinc", *map(str, command)], check=True)
        return read_model(str(flat))


def seconds_to_presolve(flat: FlatModel) -> float:
    """The least CPU time of a few runs. As in the solver, the garbage collector is off."""
    times: list[float] = []
    for _ in range(REPEATS):
        gc.collect()
        start = time.process_time()
        presolve(flat, lambda _: None)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    gc.disable()
    print(f"{'model':56}{'size':>6}{'seconds':>9}{'at 10 ×':>9}{'ratio':>7}")
    for model, generate, size in CASES:
        small, large = (
            seconds_to_presolve(flattened(model, generate(each, random.Random(1))))
            for each in (size, 10 * size)
        )
        print(f"{model:56}{size:6}{small:9.3f}{large:9.3f}{large / small:7.1f}", flush=True)


if __name__ == "__main__":
    main()
