"""What the first release wrote still works. `first_release/` has it, less one machine's paths."""

import shutil
import sys
from pathlib import Path

import fzn_backend
from tests.workbench.support import stored_runs, write
from tests.workbench.test_setup import minizinc_output

WRITTEN = Path(__file__).with_name("first_release")


def test_its_registration_runs_this_copy(command):
    package = Path(fzn_backend.__file__).parent
    library = next(p for p in (package / "mzn_lib", package.parent / "mzn_lib") if p.is_dir())
    config = (WRITTEN / "fzn-backend.msc").read_text()
    for name, path in {
        "PYTHON": sys.executable,
        "PACKAGES": package.parent,
        "LIBRARY": library,
    }.items():
        config = config.replace(f"@{name}@", str(path))
    registration = write(Path.home() / ".minizinc/solvers/fzn-backend.msc", config)
    flags = ("--solver", "fzn-backend", "-f", "-p", "2", "--verify")
    printed = minizinc_output(*flags, WRITTEN / "models/projects/projects.mzn")
    assert printed.endswith("violation is 2\n----------\n==========\n")
    command("unregister")
    assert not registration.exists()


def test_its_contest_is_resumed_and_no_run_is_repeated(command):
    shutil.copytree(WRITTEN, ".", dirs_exist_ok=True)
    Path("results.jsonl").rename("bench-results.jsonl")
    before = stored_runs()
    solvers = ("fzn-backend -f", "decomposed", "fzn-backend")
    flags = [word for solver in solvers for word in ("--solver", solver)]
    outcome = command("bench", "models", "-j", 1, "-t", 60_000, *flags, "--csv", "runs.csv")
    assert outcome.code == 0 and "already has 4 of the 6 runs" in outcome.err
    after = stored_runs()
    assert after[:4] == before and [run["entrant"] for run in after[4:]] == ["fzn-backend"] * 2
    assert len(Path("runs.csv").read_text().splitlines()) == 1 + 6
