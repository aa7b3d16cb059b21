"""Running a program so that it and all its descendants are measured and stopped together."""

import contextlib
import os
import select
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Protocol

import psutil

POLL_SECONDS = 0.1
_SECONDS_TO_STOP = 2.0
# A watchdog that kills the program if this process dies. It waits on a pipe from this process,
# which closes however this process ends.
_GUARD = 'read -r line; kill -TERM "$0"; sleep 2; kill -KILL "-$0"'


class StopEvent(Protocol):
    """A request to stop: a `threading.Event`, or the event of a Dask cluster."""

    def is_set(self) -> bool: ...


class ProcessTree:
    """A running program and its descendants. None of them outlives the `with` block."""

    def __init__(self, command: Sequence[str]) -> None:
        self.first_child_delay: float | None = None  # seconds, once `measure` has seen a child
        self.errors = ""  # standard error, once the block has ended
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115 (closed in __exit__)
        self._root = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=self._stderr,
            start_new_session=True,
        )
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, str(self._root.pid)],
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._members = {psutil.Process(self._root.pid)}
        self._kill_at: float | None = None
        self._errors_read = 0

    def __enter__(self) -> "ProcessTree":
        return self

    def __exit__(self, *_: object) -> None:
        if self._root.poll() is None:  # let MiniZinc remove its temporary files
            self.terminate()
            for _lines in self.output():
                pass
        self._kill()
        self._guard.kill()
        self._guard.communicate()
        with self._root, self._stderr:
            self._stderr.seek(0)
            self.errors = self._stderr.read().decode(errors="replace")

    @property
    def exit_code(self) -> int | None:
        return self._root.returncode

    def output(self) -> Iterator[list[str]]:
        """Yield the new lines of standard output, perhaps none, at least every `POLL_SECONDS`."""
        assert self._root.stdout is not None
        pipe = self._root.stdout.fileno()
        pending = bytearray()
        while True:
            has_ended = self._root.poll() is not None
            lines: list[str] = []
            if select.select([pipe], [], [], 0 if has_ended else POLL_SECONDS)[0]:
                chunk = os.read(pipe, 1 << 20)
                if not chunk:
                    break
                pending += chunk
                if b"\n" in chunk:
                    complete, _, pending = pending.rpartition(b"\n")
                    lines = complete.decode(errors="replace").split("\n")
            elif has_ended:  # a stray child holds the pipe open
                break
            yield lines
            if self._kill_at is not None and time.monotonic() > self._kill_at:
                self._kill()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._root.wait(_SECONDS_TO_STOP)

    def new_errors(self) -> list[str]:
        """The whole lines of standard error since the last call."""
        written = os.pread(self._stderr.fileno(), 1 << 20, self._errors_read)
        complete = written[: written.rfind(b"\n") + 1]
        self._errors_read += len(complete)
        return complete.decode(errors="replace").splitlines()

    def terminate(self) -> None:
        """Ask the program to stop. `output` kills the tree if that takes too long."""
        if self._kill_at is None:
            self._kill_at = time.monotonic() + _SECONDS_TO_STOP
            self._root.terminate()

    def measure(self) -> int:
        """The bytes of memory that the whole tree holds now."""
        resident = 0
        births = []
        for process in self._living_members():
            with contextlib.suppress(psutil.Error):
                births.append(process.create_time())
                resident += process.memory_info().rss
        if self.first_child_delay is None and len(births) > 1:
            root, child, *_ = sorted(births)
            self.first_child_delay = child - root
        return resident

    def _living_members(self) -> set[psutil.Process]:
        # An orphan is found by its session id, and a process that left the session by its parent.
        known = {process.pid for process in self._members if process.is_running()}
        for pid in psutil.pids():
            with contextlib.suppress(OSError, psutil.Error):
                session = os.getsid(pid)
                if pid not in known and (
                    session == self._root.pid
                    or session in known
                    or (pid == session and psutil.Process(pid).ppid() in known)
                ):
                    self._members.add(psutil.Process(pid))
        self._members = {process for process in self._members if process.is_running()}
        return self._members

    def _kill(self) -> None:
        for process in self._living_members():
            with contextlib.suppress(psutil.Error):
                process.kill()


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder for the files of one run, which is removed afterwards."""
    with tempfile.TemporaryDirectory(prefix="fzn-backend-") as folder:
        yield Path(folder)


@contextlib.contextmanager
def stop_on_signal(is_guest: bool = False) -> Iterator[threading.Event]:
    """Turn Ctrl-C and SIGTERM into an event, so that a command can end in good order.

    `is_guest` is for a call from another Python program. Then a signal is taken over only if it has
    Python's default handler for Ctrl-C.
    """
    stop = threading.Event()
    signals = [signal.SIGINT, signal.SIGTERM]
    if threading.current_thread() is not threading.main_thread():
        signals = []
    elif is_guest:
        signals = [each for each in signals if signal.getsignal(each) is signal.default_int_handler]
    handlers = [signal.signal(number, lambda *_: stop.set()) for number in signals]
    try:
        yield stop
    finally:
        for number, handler in zip(signals, handlers, strict=True):
            signal.signal(number, handler)
