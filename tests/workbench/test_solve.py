import os
import pty
import signal
import subprocess
from pathlib import Path

import pytest

from fzn_backend.workbench.solver import launch_command
from tests.workbench.support import PROJECTS, write

CLIMB = "var 1..3: x; solve :: int_search([x], input_order, indomain_min) maximize x;"
# The first solution is easy, and ruling out a better one is a pigeonhole proof.
PIGEONS = """
array[1..40] of var 1..40: x; var 39..40: holes;
constraint forall(i, j in 1..40 where i < j)(x[i] != x[j]) /\\ forall(i in 1..40)(x[i] <= holes);
solve :: int_search(x, input_order, indomain_min) minimize holes;
"""


def results_in(text):
    return [line for line in text.splitlines() if not line.startswith("%")]


def test_each_better_solution_is_printed(command):
    out = command("solve", write("climb.mzn", CLIMB)).out
    expected = [line for x in (1, 2, 3) for line in (f"x = {x};", "----------")]
    assert results_in(out) == [*expected, "=========="]
    assert out.splitlines()[-1].startswith("% optimal: objective 3, bound 3, ")


def test_only_the_models_own_warnings_are_shown(command):
    write("rules.mzn", "array[1..1] of int: a = [1]; constraint x = 2 \\/ x = a[2];")
    out = command("solve", write("climb.mzn", f'include "rules.mzn"; {CLIMB}')).out
    (warning,) = (line for line in out.splitlines() if line.startswith("% warning"))
    assert "undefined result" in warning


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_models_and_what_they_include_may_have_any_encoding(command, encoding):
    Path("my models").mkdir()
    Path("rules.mzn").write_bytes(f"% é\n{PROJECTS}".replace("\n", "\r\n").encode(encoding))
    Path("my models/é.mzn").write_bytes('% é\rinclude "../rules.mzn";'.encode(encoding))
    out = command("solve", "my models/é.mzn").out
    assert results_in(out)[-3:] == ["violation is 2", "----------", "=========="]


def test_an_extension_may_be_in_capitals(command):
    model = write("PAIR.MZN", "int: n; var n..n: x; solve minimize x;")
    assert "x = 7;" in command("solve", model, write("SEVEN.DZN", "n = 7;")).out


def test_ctrl_c_keeps_the_solution_and_claims_no_proof():
    arguments = [*launch_command(), "solve", write("pigeons.mzn", PIGEONS), "--no-learning"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        assert "----------\n" in process.stdout
        process.send_signal(signal.SIGINT)
        rest = process.stdout.read()
    assert process.returncode == 0
    assert "==========" not in rest and "% solution: objective 40" in rest


def test_a_terminal_gets_a_live_line():
    ours, theirs = pty.openpty()
    arguments = [*launch_command(), "solve", write("climb.mzn", CLIMB)]
    environment = os.environ | {"TERM": "xterm"}
    subprocess.run(arguments, stdout=subprocess.DEVNULL, stderr=theirs, env=environment)
    shown = os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    assert b"objective 3" in shown
