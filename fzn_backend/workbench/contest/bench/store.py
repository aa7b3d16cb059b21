"""The results file: JSON Lines, appended to as each run ends. docs/bench-format.md defines it."""

import dataclasses
import fcntl
import json
import os
from pathlib import Path
from typing import Any, TypeVar

from fzn_backend.errors import UserError
from fzn_backend.workbench.contest.bench.result import BenchResult, Check
from fzn_backend.workbench.driver.run import Run
from fzn_backend.workbench.driver.runner import Limits

FORMAT = "fzn-backend-bench"
VERSION = 1
_Record = TypeVar("_Record", Limits, Run, Check, BenchResult)


def read_results(path: Path) -> tuple[Limits, list[BenchResult]]:
    """The contest's limits, and the latest result of each entrant on each instance."""
    # What follows the last newline was cut short by a kill, or is being written now.
    lines = path.read_bytes().split(b"\n")[:-1]
    limits = _read_header(path, lines[0] if lines else b"")
    latest: dict[tuple[str, str], BenchResult] = {}
    for number, line in enumerate(lines[1:], start=2):
        if not line.strip():
            continue
        try:
            fields = json.loads(line)
            fields["run"] = _build(Run, fields["run"])
            fields["check"] = fields["check"] and _build(Check, fields["check"])
            result = _build(BenchResult, fields)
        except (ValueError, TypeError, KeyError, AttributeError):
            raise UserError(
                f"{path}:{number}: this result is damaged: delete the line to run it again"
            ) from None
        latest.pop((result.instance, result.entrant), None)  # keeps the order of the file
        latest[result.instance, result.entrant] = result
    return limits, list(latest.values())


class Store:
    """A results file, open for one contest at a time."""

    def __init__(self, path: Path, limits: Limits) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self._file = path.open("ab")
        try:
            self.results = self._resume(path, limits)
        except BaseException:
            self.close()
            raise

    def _resume(self, path: Path, limits: Limits) -> list[BenchResult]:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError(f"{path}: another contest is writing to it") from None
        if path.stat().st_size == 0:
            self._append({"format": FORMAT, "version": VERSION, **dataclasses.asdict(limits)})
        stored, results = read_results(path)
        if stored != limits:
            raise UserError(
                f"{path} was run with -t {stored.time_ms} --memory {stored.memory_mb} "
                f"--flatten-limit {stored.flatten_ms}: give those, or another --results file"
            )
        self._file.truncate(path.read_bytes().rfind(b"\n") + 1)
        return results

    def add(self, result: BenchResult) -> None:
        self._append(dataclasses.asdict(result))

    def close(self) -> None:
        self._file.close()

    def _append(self, record: dict[str, Any]) -> None:
        self._file.write(json.dumps(record).encode() + b"\n")
        self._file.flush()
        os.fsync(self._file.fileno())


def _read_header(path: Path, line: bytes) -> Limits:
    try:
        header = json.loads(line)
    except ValueError:
        header = None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise UserError(f"{path}: is not a file of bench results: give another with --results")
    if header.get("version") != VERSION:
        raise UserError(
            f"{path}: has format version {header.get('version')}, and this release reads "
            f"{VERSION}: upgrade fzn-backend"
        )
    return _build(Limits, header)


def _build(record: type[_Record], fields: dict[str, Any]) -> _Record:
    """Make a record from JSON. Unknown fields are skipped, so that a later release may add some."""
    known = {field.name for field in dataclasses.fields(record)}
    return record(**{name: value for name, value in fields.items() if name in known})
