"""Moves a second of local search alone, on the real problems.

make bench-moves DIR=FOLDER ARGS="[--only REGEX] [--seconds S] [--kinds]"
"""

import gc
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.real.instances import parser_for, with_data
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.local.search import Search
from fzn_backend.presolve.pipeline import presolve
from fzn_backend.support.clock import Clock
from fzn_backend.workbench.driver.solver import write_solver_config


def search_on(model: Path, data: Path) -> Search:
    with TemporaryDirectory() as folder:
        solver, flat = Path(folder, "solver.msc"), Path(folder, "model.fzn")
        write_solver_config(solver)
        command = ["minizinc", "-c", "-O-", "--solver", solver, "--fzn", flat, model, data]
        subprocess.run(list(map(str, command)), check=True)
        presolved = presolve(read_model(str(flat)), lambda _: None)
    assert presolved is not None
    return Search(presolved, 1, Clock(lambda: None))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=3, help="of CPU time for each")
    parser.add_argument("--kinds", action="store_true", help="a row for each kind of move too")
    arguments = parser.parse_args()
    gc.disable()  # as in the solver
    print("| instance | moves a second | kept | cost |\n| --- | --- | --- | --- |")
    for instance, data in with_data(arguments.folder, arguments.only):
        search, start = search_on(instance.model, data), time.process_time()
        search.run(1_000_000)
        while (seconds := time.process_time() - start) < arguments.seconds:
            search.run(1_000_000)
        records = search.walk.selection.records
        rows = [(instance.name, records, str(search.best_cost()))]
        if arguments.kinds:
            rows += [(x.kind.name + ", focused" * x.is_focused, [x], "") for x in records]
        for name, members, cost in rows:
            proposed = max(sum(int(each.proposed) for each in members), 1)
            kept = sum(int(each.kept) for each in members) / proposed
            print(f"| {name} | {proposed / seconds:,.0f} | {kept:.1%} | {cost} |", flush=True)


if __name__ == "__main__":
    main()
