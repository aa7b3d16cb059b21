"""Answers from an independent solver, which runs in a process of its own. They are kept on disk."""

import hashlib
import json
import os
import pickle
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing
from dataclasses import astuple, dataclass
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME", "~/.cache")).expanduser() / "fzn-backend/oracle.db"
_WORK_LIMIT = {"max_deterministic_time": 1.0}


@dataclass(frozen=True)
class Answer:
    best: tuple | None  # a solution. It refutes any higher bound, whether CP-SAT is right or not
    is_proved: bool = False  # that there is no better one
    seconds: float = 0.0


class Oracle(ExitStack):
    def __init__(self, cache=CACHE):
        super().__init__()
        cache.parent.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(cache, timeout=600, isolation_level=None)
        self._store = self.enter_context(closing(connection))
        self._store.execute("pragma synchronous = off")
        self._store.execute(
            "create table if not exists answers (key text primary key, answer text)"
        )
        self._process = None

    def answer(self, problem):
        key = hashlib.sha256(repr(problem).encode()).hexdigest()
        for (stored,) in self._store.execute(
            "select answer from answers where key = ?", [key]
        ).fetchall():
            best, *rest = json.loads(stored)
            return Answer(best and tuple(best), *rest)
        answer = self.ask(problem, _WORK_LIMIT)
        self._store.execute(
            "replace into answers values (?, ?)", [key, json.dumps(astuple(answer))]
        )
        return answer

    def ask(self, problem, limits):
        if self._process is None:
            command = [sys.executable, "-m", "tests.medium.cpsat"]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            process = subprocess.Popen(command, cwd=Path(__file__).parents[2], **pipes)
            self._process = self.enter_context(process)
        pickle.dump((problem, limits), self._process.stdin)
        self._process.stdin.flush()
        answer = pickle.load(self._process.stdout)
        assert answer.best is None or problem.cost(answer.best) is not None, "the oracle is wrong"
        return answer
