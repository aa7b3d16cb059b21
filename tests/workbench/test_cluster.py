import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from fzn_backend.errors import UserError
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


def local_cluster(folder, **options):
    return pytest.importorskip("distributed").LocalCluster(
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Its health-check server starts even without a dashboard, so keep that off a fixed port.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(folder),
        **options,
    )


def test_ctrl_c_ends_the_solvers_on_the_workers(tmp_path):
    write("set/pair.mzn", PAIR)
    solver = mock_solver("slow", "exec sleep 600")
    with local_cluster(tmp_path, n_workers=1, processes=False, protocol="tcp") as cluster:
        arguments = ["set", "--solver", solver, "--scheduler", cluster.scheduler_address]
        with subprocess.Popen([*launch_command(), "bench", *arguments, "-t600000"]) as contest:
            wait_until(lambda: pids_in("slow.calls"))
            contest.send_signal(signal.SIGINT)
        assert contest.returncode == 130
        wait_until(lambda: all(map(is_gone, pids_in("slow.calls"))))


@pytest.mark.usefixtures("own_temporary_folder")
def test_a_contest_survives_a_killed_worker_and_needs_no_shared_files(command, tmp_path):
    write("rules.mzn", PAIR)
    for name in "ab":
        write(f"set/{name}.mzn", 'include "../rules.mzn";')
    hang_on_first_call = "mkdir first 2>/dev/null && echo $$ > hung && exec sleep 600"
    solver = mock_solver("slow", f"{hang_on_first_call}; {answer(4, 5, proved=True)}")

    def kill_the_busy_worker():
        wait_until(lambda: pids_in("hung") and len(pids_in("slow.calls")) == 2)
        Path("rules.mzn").unlink()  # the second attempt has only what it is sent
        worker = psutil.Process(*pids_in("hung")).parent().parent()
        assert worker.pid != os.getpid()
        worker.send_signal(signal.SIGKILL)

    with local_cluster(tmp_path, n_workers=2) as cluster, ThreadPoolExecutor() as background:
        killed = background.submit(kill_the_busy_worker)
        address = cluster.scheduler_address
        outcome = command("bench", "set", "--solver", solver, "--scheduler", address, "-t600000")
        killed.result()

    assert outcome.code == 0
    verdicts = sorted((run["instance"], run["check"]["verdict"]) for run in stored_runs())
    assert verdicts == [("a", "right"), ("b", "right")]
    assert len(pids_in("slow.calls")) == 3
    wait_until(lambda: all(map(is_gone, pids_in("slow.calls"))))


def test_a_missing_extra_says_what_to_install(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    write("set/pair.mzn", PAIR)
    with pytest.raises(UserError, match=r"pip install 'fzn-backend\[cluster\]'"):
        command("bench", "set", "--scheduler", "never used")
