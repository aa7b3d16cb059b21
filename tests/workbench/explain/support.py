"""Checking what `explain` claims, with Gecode and only the text that it prints."""

import re
import subprocess

import fzn_backend
from fzn_backend.workbench.driver.solver import portable_library_dir
from tests.workbench.support import write

LIBRARIES = 'include "globals.mzn"; include "soft_gcc.mzn"; '
PLENTY_MS = 600_000  # so that no result depends on the machine's speed


def explained(text, **options):
    model = write("model.mzn", LIBRARIES + text)
    return fzn_backend.explain(model, explain_ms=PLENTY_MS, **options)


def gecode(text, *flags):
    """With MiniZinc's own decompositions, which can all be reified."""
    command = ["minizinc", "--solver", "gecode", "-Gstd", "-I", portable_library_dir(), *flags]
    result = subprocess.run(
        [*command, write("check.mzn", LIBRARIES + text)], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def satisfiable_without(declarations, rules):
    """The number of each rule that alone stands in the way of a solution, or 0 if none does."""
    guarded = "".join(f"constraint off != {n} -> ({r.text});\n" for n, r in enumerate(rules, 1))
    model = f"""{declarations}; var 0..{len(rules)}: off; {guarded}
        solve :: int_search([off], input_order, indomain_min) maximize off; output ["off \\(off)"];
    """
    return [int(number) for number in re.findall(r"off (\d+)", gecode(model, "-a"))]


def can_beat(declarations, reason, goal="minimize"):
    """Whether the reason's rules alone allow its terms to be better than its bound."""
    rules = "".join(f"constraint {rule.text};\n" for rule in reason.rules)
    total = " + ".join(f"{term.weight} * ({term.text})" for term in reason.terms)
    better = f"{total} {'<' if goal == 'minimize' else '>'} {reason.bound}"
    return "UNSATISFIABLE" not in gecode(f"{declarations}; {rules} constraint {better};")
