"""Ways to run the solver on FlatZinc text. As a program, this is the interpreted one's server."""

import io
import json
import os
import subprocess
import sys
import traceback
from dataclasses import asdict, dataclass
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.solving.options import Options
from fzn_backend.solving.runner import run

CHECKOUT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Outcome:
    output: str
    refusal: str | None = None
    crash: str | None = None


def is_compiled():
    modules = [module for name, module in sys.modules.items() if name.startswith("fzn_backend.")]
    return any(str(module.__file__).endswith(tuple(EXTENSION_SUFFIXES)) for module in modules)


def solve(text, options):
    """Run the imported build in this process. `options` are the keywords of `Options`."""
    out = io.StringIO()
    try:
        run(parse_model(text), Options(**options), out)
    except UserError as error:
        return Outcome(out.getvalue(), refusal=str(error))
    except Exception:
        return Outcome(out.getvalue(), crash=traceback.format_exc(limit=-4))
    return Outcome(out.getvalue())


def solve_interpreted(text, options):
    """Run the checkout's source, in a process that is started once."""
    server = _server(os.getpid())
    print(json.dumps([text, options]), file=server.stdin, flush=True)
    return Outcome(**json.loads(server.stdout.readline()))


@cache
def _server(_owner):
    """One for each process that asks. It ends when its owner does, and closes its input."""
    return subprocess.Popen(
        [sys.executable, "-m", "tests.differential.runs"],
        cwd=CHECKOUT,
        env=os.environ | {"PYTHONPATH": str(CHECKOUT)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


if __name__ == "__main__":
    sys.stderr = io.StringIO()  # each run would warn that it is not compiled
    for request in sys.stdin:
        print(json.dumps(asdict(solve(*json.loads(request)))), flush=True)
