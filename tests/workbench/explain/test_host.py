"""`fzn_backend.explain()` leaves the program that calls it as it was."""

import signal
import subprocess
import sys

import pytest

from fzn_backend.workbench.driver.process import stop_on_signal
from tests.workbench.support import PROJECTS, write

# A process of its own, so that what the first call imports counts too.
HOST = """
import gc, logging, os, random, signal, sys, threading
import psutil
import fzn_backend
from fzn_backend.errors import UserError

def state():
    process = psutil.Process()
    return {
        "environment": dict(os.environ),
        "signals": [signal.getsignal(number) for number in sorted(signal.valid_signals())],
        "alarm": signal.getitimer(signal.ITIMER_REAL),
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "limits": (sys.getrecursionlimit(), sys.get_int_max_str_digits()),
        "folders": (os.getcwd(), os.listdir(), os.listdir(os.environ["TMPDIR"]), sys.path[:]),
        "logging": (logging.root.level, logging.root.handlers[:], logging.root.manager.disable),
        "streams": (sys.stdin, sys.stdout, sys.stderr, sys.excepthook),
        "random": random.getstate(),
        "threads": threading.enumerate(),
        "children": process.children(),
        "files": process.num_fds(),
    }

def check(model):
    before = state()
    try:
        print(fzn_backend.explain(model, suggest=True, processes=2).status)
    except UserError:
        print("refused")
    changed = [name for name, now in state().items() if now != before[name]]
    assert not changed, changed

check("costly.mzn")
gc.disable()
signal.signal(signal.SIGINT, lambda *_: None)
check("impossible.mzn")
check("broken.mzn")
"""


def test_the_host_is_unchanged(own_temporary_folder):
    write("costly.mzn", PROJECTS)
    write("impossible.mzn", "var 1..3: a; constraint a > 2; constraint a < 2;")
    write("broken.mzn", "constraint unknown > 2;")
    host = subprocess.run([sys.executable, write("host.py", HOST)], capture_output=True, text=True)
    assert host.returncode == 0, host.stderr
    assert host.stdout.split() == ["optimal", "unsatisfiable", "refused"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_host_hears_its_signals_meanwhile(number):
    heard = []
    earlier = signal.signal(number, lambda *_: heard.append(number))
    try:
        with stop_on_signal(is_guest=True) as stop:
            signal.raise_signal(number)
    finally:
        signal.signal(number, earlier)
    assert heard == [number] and not stop.is_set()


def test_ctrl_c_stops_a_guest_if_the_host_has_no_use_for_it():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with stop_on_signal(is_guest=True) as stop:
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert stop.is_set()
