import asyncio
import json
import shutil
import signal
import subprocess
from pathlib import Path

import psutil
import pytest

import fzn_backend
from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.solver import launch_command
from tests.workbench.support import PROJECTS, browser_messages, wait_until, write
from tests.workbench.test_solve import PIGEONS

HOSTILE = """include "soft_gcc.mzn";
enum NURSE = {'<script>alert(1)</script>', '"><img src=x>'} ++ Temp(1..48); enum SHIFT = {Off, Day};
array[NURSE, 1..28] of var SHIFT: roster; array[1..28] of var 0..60: short;
constraint :: "<script>cover"
  forall(d in 1..28)(soft_at_least(roster[.., d], [Day], [48], short[d]));
constraint forall(n in NURSE, d in 1..28 where n < to_enum(NURSE, 4))(roster[n, d] = Off);
solve minimize sum(short);
"""


def test_a_large_roster_fits_a_screen_and_a_page(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setenv("LINES", "30")
    lines = command("explain", write("m.mzn", HOSTILE), "--html", "page.html").out.splitlines()
    assert len(lines) < 30 and max(map(len, lines)) <= 60
    assert " ".join(lines).endswith("--full shows everything.")  # a note may wrap it
    page = Path("page.html").read_text()
    assert "<script" not in page and "<img" not in page
    assert "&lt;script&gt;alert(1)" in page and "&lt;script&gt;cover" in page
    assert page.count('<td class="missed" title="1: in roster[.., ') == 28
    if shutil.which("chromium"):
        assert browser_messages("page.html") == []


def test_the_function_works_inside_an_event_loop_and_in_a_notebook():
    async def in_a_cell():
        return fzn_backend.explain(write("model.mzn", f"{PROJECTS} int: n;"), defines=["n = 1"])

    found = asyncio.run(in_a_cell())
    assert (found.status, found.objective, found.output) == ("optimal", 2, "violation is 2")
    assert json.loads(json.dumps(found.as_dict()))["costs"][0]["place"] == "model.mzn:7"
    assert found._repr_html_().startswith("<iframe") and "cannot be lower" in found._repr_html_()


def test_a_fault_is_placed_in_the_users_model(command):
    model = write("model.mzn", "array[1..2] of var 0..1: x;\nsolve minimize sum(x) + nothing;")
    with pytest.raises(UserError, match=r"model.mzn:2:\d+: .*nothing"):
        command("explain", model)


def test_ctrl_c_prints_what_is_known_and_claims_no_proof():
    arguments = [*launch_command(), "explain", write("pigeons.mzn", PIGEONS), "--follow-annotation"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        wait_until(lambda: solver_seconds(process.pid) > 1)
        process.send_signal(signal.SIGINT)
        out = process.stdout.read()
    assert process.returncode == 0
    assert "objective 40" in out and "Interrupted" in out


def solver_seconds(pid):
    try:
        children = psutil.Process(pid).children()
        return sum(c.cpu_times().user for c in children if c.cmdline()[-1].endswith("model.fzn"))
    except (psutil.Error, IndexError):
        return 0
