"""What large globals cost: beside Gecode, and as they grow tenfold.

make bench-globals ARGS="circuit regular"    # the models whose names have one of these words
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.solver import SOLVER_ID, launch_command

TIME_LIMIT_MS = 20_000


class Family(NamedTuple):
    """A model with a parameter n. The larger n makes its arguments and domains ten times as large.

    The size of a domain is its number of values.
    """

    name: str
    small: int
    large: int
    text: str


IN_ORDER = "solve :: int_search(x, input_order, indomain_min) satisfy;"
FIRST_FAIL = "solve :: int_search(x, first_fail, indomain_min) satisfy;"
EVERYWHERE = "array[1..n] of var 1..n: x;"
NEARBY = "array[1..n] of var 1..n: x; constraint forall(i in 1..n)(x[i] in i - 4..i + 4);"
AUTOMATON = """
    array[1..states, 1..12] of int: move = array2d(1..states, 1..12, [
      if (q + s) mod 5 = 0 then 0 else (q * 7 + s * 13) mod states + 1 endif
      | q in 1..states, s in 1..12]);
    array[1..letters] of var 1..12: x;
    constraint regular(x, states, 12, move, 1, 1..states);"""
ROWS = """
    array[1..rows, 1..3] of int: allowed = array2d(1..rows, 1..3, [
      [r mod 47, (r div 47) mod 53, (r * 7 + r div 2491) mod 47][c] | r in 1..rows, c in 1..3]);
    array[0..2 * uses] of var 0..52: x;
    constraint forall(k in 1..uses)(table([x[2 * k - j] | j in 0..2], allowed));"""

FAMILIES = [
    Family("all_different", 1200, 3800, f"{EVERYWHERE} constraint all_different(x); {FIRST_FAIL}"),
    Family("all_different, 9 values each", 3000, 30_000, f"""
        {NEARBY} constraint all_different(x); {IN_ORDER}"""),
    Family("inverse", 700, 2200, f"""
        {EVERYWHERE} array[1..n] of var 1..n: y; constraint inverse(x, y); {IN_ORDER}"""),
    Family("inverse, 9 values each", 3000, 30_000, f"""
        {NEARBY} array[1..n] of var 1..n: y; constraint forall(i in 1..n)(y[i] in i - 4..i + 4);
        constraint inverse(x, y); {IN_ORDER}"""),
    Family("circuit", 700, 2200, f"{EVERYWHERE} constraint circuit(x); {IN_ORDER}"),
    Family("circuit, 4 values each", 3000, 30_000, f"""
        {EVERYWHERE} constraint forall(i in 1..n)(x[i] in {{1, i + 1, i + 2, i + 3}});
        constraint circuit(x); {IN_ORDER}"""),
    Family("regular, a long word", 1000, 10_000, f"""
        int: states = 150; int: letters = n; {AUTOMATON} {IN_ORDER}"""),
    Family("regular, many states", 1000, 10_000, f"""
        int: states = n; int: letters = 100; {AUTOMATON} {IN_ORDER}"""),
    Family("table, many rows", 10_000, 100_000, f"""
        int: rows = n; int: uses = 20; {ROWS} {IN_ORDER}"""),
    Family("table, many uses", 200, 2000, f"int: rows = 2000; int: uses = n; {ROWS} {IN_ORDER}"),
    Family("element, a matrix", 150, 475, f"""
        array[1..n, 1..n] of int: distance =
          array2d(1..n, 1..n, [(i * 37 + j * 101 + i * j) mod 997 | i, j in 1..n]);
        array[1..41] of var 1..n: x;
        constraint sum(k in 1..40)(distance[x[k], x[k + 1]]) <= 39000; {IN_ORDER}"""),
    Family("element, holes in the result", 10_000, 100_000, f"""
        array[1..n] of int: price = [3 * ((i * 7919) mod n) | i in 1..n];
        array[1..20] of var 1..n: x;
        constraint forall(k in 1..19)(price[x[k]] < price[x[k + 1]]); {IN_ORDER}"""),
    Family("element, of variables", 3000, 30_000, """
        array[1..n] of var 0..9: cell; array[1..20] of var 1..n: x;
        constraint forall(k in 1..20)(cell[x[k]] = k mod 10);
        solve :: int_search(x ++ cell, input_order, indomain_min) satisfy;"""),
    Family("reified disequalities", 5000, 50_000, f"""
        array[1..n] of var 0..9: x;
        constraint sum(i in 1..n - 1)(x[i] != x[i + 1]) >= 10; {IN_ORDER}"""),
    Family("holes in a wide domain", 3000, 30_000, f"""
        array[1..10] of var {{1000 * i | i in 1..n}}: x;
        constraint sum(x) >= 5000 * n; {IN_ORDER}"""),
]  # fmt: skip


class Cost(NamedTuple):
    seconds: float  # of processor time
    megabytes: float  # the peak of the largest process
    has_solution: bool

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB" if self.has_solution else "none"


# A child's peak memory starts from its parent's, so a bare interpreter is the parent.
_MEASURE = """
import os, sys
_, _, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / per_megabyte)
"""


def cost_of(command: list[str]) -> Cost:
    output = subprocess.check_output([sys.executable, "-S", "-c", _MEASURE, *command], text=True)
    seconds, megabytes = map(float, output.splitlines()[-1].split())
    return Cost(seconds, megabytes, "----------" in output)


class Bench:
    def __init__(self, folder: Path) -> None:
        self.model, self.flatzinc = folder / "model.mzn", folder / "model.fzn"
        self.ours, self.gecode = (self._command(folder, name) for name in (SOLVER_ID, "gecode"))

    def _command(self, folder: Path, solver: str) -> list[str]:
        (folder / solver).mkdir()
        return [*Entrant.parse(solver).command(folder / solver), str(self.model)]

    def write(self, text: str, n: int) -> None:
        self.model.write_text(f'include "globals.mzn"; int: n = {n}; {text}\n')

    def whole_commands(self) -> list[Cost]:
        limit = ["--time-limit", str(TIME_LIMIT_MS)]
        return [cost_of([*command, *limit]) for command in (self.ours, self.gecode)]

    def solver_alone(self) -> Cost:
        subprocess.run([*self.ours, "-c", "-O-", "--fzn", str(self.flatzinc)], check=True)
        return cost_of([*launch_command(), "-t", str(TIME_LIMIT_MS), str(self.flatzinc)])


def main() -> None:
    words = sys.argv[1:] or [""]
    print("| model | n | `minizinc` with ours | with Gecode | the solver | at 10 times the size "
          "| time | memory |")  # fmt: skip
    print("| --- " * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        for family in FAMILIES:
            if not any(word in family.name for word in words):
                continue
            bench.write(family.text, family.small)
            (ours, gecode), small = bench.whole_commands(), bench.solver_alone()
            bench.write(family.text, family.large)
            large = bench.solver_alone()
            print(
                f"| {family.name} | {family.small:,} | {ours} | {gecode} | {small} | {large} "
                f"| × {large.seconds / small.seconds:.1f} "
                f"| × {large.megabytes / small.megabytes:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
