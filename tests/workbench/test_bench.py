import csv
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fzn_backend.workbench.driver.solver import launch_command
from tests.workbench.support import (
    PAIR,
    answer,
    is_gone,
    mock_solver,
    pids_in,
    stored_runs,
    wait_until,
    write,
)

MODELS = Path(__file__).parents[2] / "models"


def exported():
    with Path("runs.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_we_are_scored_against_gecode_on_the_example_models(command):
    outcome = command("bench", MODELS, "-t", 500, "--csv", "runs.csv")
    rows = exported()
    assert outcome.code == 0 and "share against" in outcome.out
    assert {row["solver"] for row in rows} == {"fzn-backend", "gecode"}
    assert len(rows) >= 6 and not any(row["note"] for row in rows)
    checks = {(run["entrant"], *run["check"].values()) for run in stored_runs() if run["check"]}
    assert checks == {
        ("fzn-backend", "right", "gecode", ""),
        ("gecode", "right", "fzn-backend", ""),
    }


def test_liars_are_caught_and_score_nothing(command):
    write("set/pair.mzn", PAIR)
    scripts = {
        "honest": answer(3, 5),
        "infeasible": answer(5, 5, proved=True),
        "outside": answer(5, 6),
        "hasty": answer(1, 2, proved=True),
        "gloomy": "echo =====UNSATISFIABLE=====",
    }
    solvers = [f"--solver={mock_solver(name, script)}" for name, script in scripts.items()]
    outcome = command("bench", "set", *solvers, "--csv", "runs.csv")
    assert outcome.code == 1
    assert outcome.out.count("WRONG ANSWER") == 4
    assert {row["solver"]: (row["status"], float(row["complete"])) for row in exported()} == {
        f"{name}.msc": ("solution", 4) if name == "honest" else ("wrong", 0) for name in scripts
    }


def test_a_false_objective_is_caught(command):
    hidden_score = "let { var 0..99: score; constraint score = x * x } in score"
    write("set/m.mzn", f"var 1..5: x; solve maximize {hidden_score};")
    every_output_is_4 = r"sed -n 's/^var .*: \([A-Za-z0-9_]*\) *::.*output_var.*/\1 = 4;/p' $last"
    boaster = mock_solver("boaster", f"for last; do :; done; {every_output_is_4}; echo ----------")
    assert "gecode rejects its solution" in command("bench", "set", "--solver", boaster).out


@pytest.mark.parametrize(
    ("script", "option", "error"),
    [
        ("trap '' TERM INT; sleep 600", "-t100", None),
        (
            f"'{sys.executable}' -c 'import time; a = b\"x\" * (400 << 20); time.sleep(600)'",
            "--memory=300",
            "went over the memory limit of 300 MB",
        ),
        ("echo out of cheese >&2; exit 3", "-t100000", "out of cheese"),
    ],
    ids=["deaf", "greedy", "crashing"],
)
def test_a_bad_run_keeps_its_solution_and_leaves_no_process(command, script, option, error):
    write("set/pair.mzn", PAIR)
    stray = "sleep 600 >/dev/null 2>&1 & echo $! >> bad.calls"
    solver = mock_solver("bad", f"{stray}; {answer(1, 2)}; {script}")
    command("bench", "set", "--solver", solver, option)
    (stored,) = stored_runs()
    assert (stored["run"]["status"], stored["run"]["error"]) == ("solution", error)
    assert len(pids_in("bad.calls")) == 2
    wait_until(lambda: all(map(is_gone, pids_in("bad.calls"))))


@pytest.mark.usefixtures("own_temporary_folder")
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_contest_killed_halfway_resumes(command, how):
    for name in "abcd":
        write(f"set/{name}.mzn", PAIR)
    hang_on_third_call = "[ $(wc -l < slow.calls) -eq 3 ] && exec sleep 600"
    solver = mock_solver("slow", f"{hang_on_third_call}; {answer(4, 5, proved=True)}")
    arguments = ["bench", "set", "--solver", solver, "-j1", "-t600000"]
    with subprocess.Popen([*launch_command(), *arguments]) as contest:
        wait_until(lambda: len(pids_in("slow.calls")) == 3)
        contest.send_signal(how)
    wait_until(lambda: all(map(is_gone, pids_in("slow.calls"))))
    before = stored_runs()

    assert "already has 2 of the 4 runs" in command(*arguments).err
    assert stored_runs()[:2] == before
    assert [run["instance"] for run in stored_runs()] == list("abcd")
    assert len(pids_in("slow.calls")) == 5


def test_only_an_edited_instance_is_run_again_and_a_report_runs_none(command):
    write("set/a.mzn", PAIR)
    write("set/b.mzn", PAIR)
    solver = mock_solver("quick", "echo =====UNKNOWN=====") + " -f"
    command("bench", "set", "--solver", solver)
    write("set/b.mzn", PAIR + "constraint x > 1;")
    command("bench", "set", "--solver", solver)
    command("bench", "--only", "^b", "--csv", "runs.csv")
    assert sorted(run["instance"] for run in stored_runs()) == ["a", "b", "b"]
    assert [(row["instance"], row["solver"]) for row in exported()] == [("b", "quick.msc -f")]
