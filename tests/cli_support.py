"""Run the real command, and read what it prints."""

import random
import re
import subprocess
import sys
from contextlib import contextmanager

from fzn_backend.workbench.driver.solver import solver_config

PATIENCE = 120  # seconds; only a hang takes this long
COMMAND = solver_config()["executable"]
COMPLETE = "=========="
UNKNOWN = "=====UNKNOWN====="
UNSATISFIABLE = "=====UNSATISFIABLE====="
SEPARATOR = "----------"


def complaints(stderr):
    """Without the warning that an interpreted build always gives."""
    return re.sub(r"Warning: fzn-backend is not compiled.*\n", "", stderr)


def run_command(*words, stdin="", command=COMMAND, **keywords):
    command = [*command, *map(str, words)]
    done = subprocess.run(
        command, input=stdin, capture_output=True, text=True, timeout=PATIENCE, **keywords
    )
    done.stderr = complaints(done.stderr)
    return done


def run_patched(patch, *words, stdin):
    """The command, in a process that first runs the Python code `patch`."""
    program = f"{patch}\nimport runpy\nrunpy.run_module('fzn_backend', run_name='__main__')"
    return run_command(*words, stdin=stdin, command=[sys.executable, "-c", program])


def solve(model, *flags):
    """The output of a run that must go well."""
    done = run_command(*flags, "-", stdin=model)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@contextmanager
def started(*flags, model=None):
    """The running command. Without a model, its input is left open."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, *map(str, flags), "-"], text=True, **pipes) as process:
        try:
            if model is not None:
                process.stdin.write(model)
                process.stdin.close()
            yield process
        finally:
            process.kill()


def read_one_solution(process):
    lines = []
    for line in process.stdout:
        lines.append(line)
        if line.strip() == SEPARATOR:
            return "".join(lines)
    raise AssertionError(f"no solution in {lines}: {process.stderr.read()}")


def finish(process):
    """The rest of the output of a run that must end well."""
    process.wait(PATIENCE)
    assert (process.returncode, complaints(process.stderr.read())) == (0, "")
    return process.stdout.read()


def solutions(output):
    return [
        {name: int(value) for name, value in re.findall(r"^(\w+) = (-?\d+);$", block, re.M)}
        for block in output.split(SEPARATOR)[:-1]
    ]


def status(output):
    found = re.findall(r"^=====.*$", output, re.M)
    assert len(found) <= 1
    return found[0] if found else None


def statistics(output):
    return dict(re.findall(r"^%%%mzn-stat: (\w+)=(.*)$", output, re.M))


def market_split(rows, items, optimise):
    """Hit several random sums at once. With 8 rows and 70 items no solver gets near a proof."""
    rng = random.Random(1)
    x = [f"x{i}" for i in range(items)]
    gaps = [f"gap{row}" for row in range(rows)]
    lines = [f"var 0..1: {name};" for name in x]
    lines += [f"var 0..{100 * items if optimise else 0}: {name};" for name in gaps]
    lines.append("var int: cost :: output_var;")
    for gap in gaps:
        weights = [rng.randrange(100) for _ in x]
        terms = ",".join([*x, gap])
        lines.append(f"constraint int_lin_eq({[*weights, 1]}, [{terms}], {sum(weights) // 2});")
    lines.append(f"constraint int_lin_eq({[1] * rows + [-1]}, [{','.join(gaps)},cost], 0);")
    return "\n".join([*lines, f"solve {'minimize cost' if optimise else 'satisfy'};\n"])


ENDLESS_OPTIMISATION = market_split(8, 70, optimise=True)
ENDLESS_SEARCH = market_split(8, 70, optimise=False)
