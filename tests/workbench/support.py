"""Small models, and mock solvers whose every answer is scripted."""

import json
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import psutil

# The optimum is 9, at x = 4 and y = 5.
PAIR = "var 1..5: x; var 1..5: y; constraint x != y; solve maximize x + y;\n"

# Three students can only take two single places, and project 3 is left to one student.
PROJECTS = """
include "soft_gcc.mzn";
array[1..4] of set of int: choices = [{1, 2}, {1, 2}, {1, 2}, {2, 3}];
array[1..4] of var 1..3: project;
var 0..9: violation;
constraint forall(s in 1..4)(project[s] in choices[s]);
constraint soft_gcc(project, [1, 2, 3], [0, 0, 2], [1, 1, 2], violation);
solve minimize violation;
output ["violation is \\(violation)"];
"""


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def write(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def mock_solver(name, script):
    """The name of a .msc file for a shell script, which adds a line to NAME.calls as it starts."""
    program = write(f"{name}.sh", f"#!/bin/sh\necho $$ >> {name}.calls\n{script}\n")
    program.chmod(0o755)
    config = {
        "id": f"test.{name}",
        "name": name,
        "version": "1",
        "executable": str(program.absolute()),
        "stdFlags": ["-a", "-f", "-s", "-t"],
    }
    return write(f"{name}.msc", json.dumps(config)).name


def answer(x, y, proved=False):
    """A mock's script for one solution of PAIR."""
    return f"printf 'x = {x};\\ny = {y};\\n%s\\n' ----------" + "; echo ==========" * proved


def pids_in(name):
    path = Path(name)
    return [int(line) for line in path.read_text().split()] if path.exists() else []


def stored_runs(name="bench-results.jsonl"):
    path = Path(name)
    lines = path.read_text().split("\n")[1:-1] if path.exists() else []
    return [json.loads(line) for line in lines]


def browser_messages(page):
    """What headless Chromium writes to its console, once it has shown the page's tables."""
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking"
    address = Path(page).absolute().as_uri()
    command = ["chromium", *flags.split(), "--enable-logging=stderr", "--dump-dom", address]
    browser = subprocess.run(command, capture_output=True, text=True)
    assert "<table" in browser.stdout
    return [line for line in browser.stderr.splitlines() if "CONSOLE" in line]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition):
    deadline = time.monotonic() + 45
    while not condition():
        assert time.monotonic() < deadline, "the awaited event never came"
        time.sleep(0.02)
