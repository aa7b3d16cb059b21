"""`fzn-backend compare`: one model, with native and decomposed constraints and on other solvers."""

import itertools
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.entrant import DECOMPOSED, Entrant
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.process import stop_on_signal
from fzn_backend.workbench.driver.run import Number, Run
from fzn_backend.workbench.driver.runner import Limits, run_solver
from fzn_backend.workbench.driver.solver import SOLVER_ID
from fzn_backend.workbench.terminal import (
    INTERRUPTED,
    TextGrid,
    cell,
    error_console,
    print_grid,
)

NATIVE = "native"


def compare(
    problem: Problem,
    *,
    time_ms: int,
    flags: Sequence[str],
    solvers: Sequence[str],
    as_json: bool,
    html: Path | None,
) -> int:
    """Run each variant and return the exit code. `flags` go only to this solver's two variants."""
    entrants = {
        NATIVE: Entrant.ours(flags),
        DECOMPOSED: Entrant(SOLVER_ID, DECOMPOSED, tuple(flags)),
    }
    for other in map(Entrant.parse, solvers):
        other.check()
        entrants.setdefault(other.name, other)

    console = error_console()
    runs: dict[str, Run] = {}
    with stop_on_signal() as stop:
        for variant, entrant in entrants.items():  # one at a time, for fair timings
            with console.status(f"Running {len(runs) + 1} of {len(entrants)}"):
                runs[variant] = run_solver(entrant, problem, Limits(time_ms), stop)
            if stop.is_set():
                break
    if all(run.status == "error" for run in runs.values()):
        raise UserError(runs[NATIVE].error)

    contradictions = _contradictions(runs)
    errors = [f"error: {variant}: {run.error}" for variant, run in runs.items() if run.error]
    if as_json:
        described = [
            {"variant": variant, "solver": entrants[variant].name, **_figures(run)}
            | {"error": run.error, "progress": run.progress}
            for variant, run in runs.items()
        ]
        print(json.dumps({"runs": described, "contradictions": contradictions}))
    else:
        print_grid(_grid(runs))
    for line in errors + contradictions:
        console.print(line, style="bold red")
    if html is not None:
        from fzn_backend.workbench import pages
        from fzn_backend.workbench.contest import plots  # matplotlib is slow to import

        pages.write_page(
            html,
            "compare.html",
            files=[Path(name).name for name in problem.arguments],
            time_ms=time_ms,
            figures=_grid(runs),
            contradictions=contradictions,
            errors=errors,
            plot=any(run.progress for run in runs.values()) and plots.objective_plot(runs),
        )
    return 1 if contradictions else INTERRUPTED if stop.is_set() else 0


def _contradictions(runs: Mapping[str, Run]) -> list[str]:
    return [
        f"CONTRADICTION: {name} {claim}, but {rival} found {witness.describe_solution()}"
        for (name, run), (rival, witness) in itertools.permutations(runs.items(), 2)
        if (claim := witness.refutes(run))
    ]


def _figures(run: Run) -> dict[str, Number | str | None]:
    def flat_count(kind: str) -> Number:
        types = ("Bool", "Int", "Float", "Set")
        return sum(run.statistic(f"flat{name}{kind}") or 0 for name in types)

    return {
        "status": run.status,
        "objective": run.objective,
        "root_bound": run.statistic("rootBound"),
        "nodes": run.statistic("nodes"),
        "failures": run.statistic("failures"),
        "seconds": run.seconds,
        "flatten_seconds": run.flatten_seconds,
        "flatzinc_variables": flat_count("Vars"),
        "flatzinc_constraints": flat_count("Constraints"),
    }


def _grid(runs: Mapping[str, Run]) -> TextGrid:
    """The figures with a column for each run, as there are few runs and terminals are narrow."""
    columns = [_figures(run) for run in runs.values()]
    return [["", *runs]] + [
        [name.replace("_", " ").replace("flatzinc", "FlatZinc")]
        + [f"{column[name]:.2f}" if "seconds" in name else cell(column[name]) for column in columns]
        for name in columns[0]
    ]
