"""Random MiniZinc models, solved through our library and by Gecode through the standard one."""

import json
import re
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from fzn_backend.workbench.driver.solver import write_solver_config
from tests.differential.shrink import without_each

DECLARATIONS = """\
include "globals.mzn";
array[{first}..{first}+3] of var 0..3: x;
var -2..3: y;
"""
OPTIONAL_DECLARATIONS = {
    "p": "var bool: p;",
    "s": "var set of 1..3: s;",
    "o": "array[1..2] of var opt 1..2: o;",
}

# The soft family straight from its formulas, for Gecode.
SOFT_DEFINITIONS = """\
function array[int] of var int: taken(array[int] of var opt int: x, array[int] of int: cover) =
  [sum(e in x)(bool2int(occurs(e) /\\ deopt(e) = v)) | v in cover];
function var int: over(array[int] of var int: a, array[int] of var int: b, array[int] of int: w) =
  sum(i in index_set(w))(w[i] * max(0, a[i] - b[i]));
function var int: soft_gcc_weighted_violation(X, C, L, U, array[int] of int: a,
  array[int] of int: b) = over(l, taken(x, c), a) + over(taken(x, c), u, b);
function var int: short(X, C, L) = over(l, taken(x, c), [1 | v in c]);
function var int: excess(X, C, U) = over(taken(x, c), u, [1 | v in c]);
function var int: soft_gcc_violation(X, C, L, U) = short(x, c, l) + excess(x, c, u);
function var int: soft_gcc_var_violation(X, C, L, U) = max(short(x, c, l), excess(x, c, u));
predicate soft_gcc(X, C, L, U, var int: z) = soft_gcc_violation(x, c, l, u) <= z;
predicate soft_gcc_var(X, C, L, U, var int: z) = soft_gcc_var_violation(x, c, l, u) <= z;
predicate soft_gcc_weighted(X, C, L, U, array[int] of int: a, array[int] of int: b, var int: z) =
  soft_gcc_weighted_violation(x, c, l, u, a, b) <= z;
predicate soft_at_least(X, C, L, var int: z) = short(x, c, l) <= z;
predicate soft_at_most(X, C, U, var int: z) = excess(x, c, u) <= z;
predicate soft_all_different(X, var int: z) = excess(x, [v | v in -2..4], [1 | v in -2..4]) <= z;
"""
PARAMETERS = {
    "X": "array[int] of var opt int: x",
    **{name: f"array[int] of int: {name.lower()}" for name in "CLU"},
}

# In a template, each $NAME is filled in afresh by `_fill`.
REIFIABLE = (
    "all_different($TERMS)",
    "alldifferent_except_0(x)",
    "count(x, $TERM) = $TERM",
    "nvalue($TERM, x)",
    "increasing($TERMS)",
    "lex_less($TERMS, $TERMS)",
    "among($TERM, x, {1, 3})",
    "member($TERMS, $TERM)",
    "global_cardinality(x, $COVER, $TERMS)",
    "global_cardinality(x, $COVER, $LOW, $HIGH)",
    "global_cardinality_closed($TERMS, $COVER, $LOW, $HIGH)",
    "table($TERMS, array2d(1..4, 1..3, $LOW ++ $HIGH ++ $COVER ++ $LOW))",
    "max(x) - min($TERMS) = $TERM",
    "x[$TERM] != $TERM",
    "array2d(0..1, 1..3, $TERMS ++ $LOW)[$TERM, $TERM] <= $TERM",
    "$TERM * $TERM >= $TERM + $TERM",
    "$TERM div $VARIABLE = $TERM mod 2",
    "abs($TERM - $TERM) <= $TERM",
    "pow($VARIABLE, 2) > $TERM",
    "if $TERM > 1 then $TERM else $TERM endif = $TERM",
    "$TERM in s",
    "card(s) = $TERM",
    "s subset {1, 3} \\/ card(s intersect 2..3) = $TERM",
    "occurs(o[1]) /\\ o[2] <= $TERM",
    "sum(o) = $TERM",
    "soft_gcc($COUNTED, $COVER, $LOW, $HIGH, $TERM)",
    "soft_gcc_var($COUNTED, $COVER, $LOW, $HIGH, $TERM)",
    "soft_gcc_weighted($COUNTED, $COVER, $LOW, $HIGH, $HIGH, $LOW, $TERM)",
    "soft_at_least($COUNTED, $COVER, $LOW, $TERM)",
    "soft_at_most($COUNTED, $COVER, $LOW, $TERM)",
    "soft_all_different($COUNTED, $TERM)",
    "$VIOLATION = $TERM",
    "$VIOLATION > $TERM",
)
ROOT_ONLY = (
    "circuit(array1d(0..3, x))",
    "subcircuit(array1d(0..3, x))",
    "inverse(array1d(0..3, x), array1d(0..3, reverse(x)))",
    "cumulative($TERMS, $HIGH, $HIGH, $TERM + 2)",
    "disjunctive($TERMS, $LOW)",
    "disjunctive_strict($TERMS, $LOW)",
    "regular($TERMS, 2, 3, array2d(1..2, 1..3, $HIGH ++ $LOW), 1, 1..2)",
    "value_precede(1, 2, x)",
    "diffn($TERMS, $TERMS, $HIGH, $HIGH)",
    "bin_packing(3, $TERMS, $HIGH)",
)
VIOLATIONS = (
    "soft_gcc_violation($COUNTED, $COVER, $LOW, $HIGH)",
    "soft_gcc_var_violation($COUNTED, $COVER, $LOW, $HIGH)",
    "soft_gcc_weighted_violation($COUNTED, $COVER, $LOW, $HIGH, $LOW, $HIGH)",
)
CONTEXTS = ("{0}", "{0}", "not ({0})", "p <-> ({0})", "p -> ({0})", "({0}) \\/ ({1})")
GOALS = ("satisfy", "satisfy", "minimize $VIOLATION + $VIOLATION - y", "maximize $VIOLATION + y")


@dataclass(frozen=True)
class MiniZincCase:
    first_index: int
    constraints: tuple
    goal: str
    flags: tuple

    def text(self):
        items = [*(f"constraint {c};" for c in self.constraints), f"solve {self.goal};\n"]
        names = set(re.findall(r"\w+", " ".join(items)))
        optional = [line for name, line in OPTIONAL_DECLARATIONS.items() if name in names]
        return DECLARATIONS.format(first=self.first_index) + "\n".join(optional + items)


def minizinc_case(rng):
    first = rng.choice((1, 1, 0))

    def constraint():
        if rng.random() < 0.25:
            return _fill(rng.choice(ROOT_ONLY), rng, first)
        return _fill(rng.choice(CONTEXTS).format(*rng.sample(REIFIABLE, 2)), rng, first)

    constraints = tuple(constraint() for _ in range(rng.randint(2, 3)))
    flags = rng.choice(((), ("-f",), ("--no-learning",)))
    return MiniZincCase(first, constraints, _fill(rng.choice(GOALS), rng, first), flags)


def _fill(template, rng, first):
    variables = [*(f"x[{first + i}]" for i in range(4)), "y"]
    makers = {
        "VARIABLE": lambda: rng.choice(variables),
        "TERM": lambda: rng.choice([*variables, "1", "2"]),
        "TERMS": lambda: f"[{', '.join(rng.sample([*variables, '1'], 3))}]",
        "COUNTED": lambda: rng.choice(("x", "x", "$TERMS", "o ++ $TERMS")),
        "COVER": lambda: str(rng.sample(range(5), 3)),
        "LOW": lambda: str(rng.choices((0, 1), k=3)),
        "HIGH": lambda: str(rng.choices((1, 2), k=3)),
        "VIOLATION": lambda: rng.choice(VIOLATIONS),
    }
    while "$" in template:
        template = re.sub(r"\$([A-Z]+)", lambda match: makers[match[1]](), template)
    return template


def simpler_minizinc_cases(case):
    yield from (replace(case, constraints=rest) for rest in without_each(case.constraints))
    if case.goal != "satisfy":
        yield replace(case, goal="satisfy")


def minizinc_fault(case, tally):
    """How our answer differs from Gecode's, or None."""
    definitions = re.sub(r"\b[XCLU]\b", lambda match: PARAMETERS[match[0]], SOFT_DEFINITIONS)
    theirs = _answer(case, definitions, "--solver", "gecode", "-G", "std")
    if isinstance(theirs, str):
        tally["MiniZinc models that Gecode could not run"] += 1
        return None
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "solver.msc")
        write_solver_config(config)
        ours = _answer(case, 'include "soft_gcc.mzn";', "--solver", config, "--verify", *case.flags)
    if isinstance(ours, str):
        return ours
    if ours != theirs:
        only_ours, only_theirs = sorted(ours - theirs)[:1], sorted(theirs - ours)[:1]
        return f"only we have {only_ours}, and only Gecode has {only_theirs}"
    return None


def _answer(case, prelude, *flags):
    """The set of all solutions, or of the optimum alone. A string says why there is none."""
    command = ["minizinc", *flags, "--json-stream", "--output-mode", "json", "--output-objective"]
    command += ["-a", "--time-limit", "120000", "--input-from-stdin"]
    done = subprocess.run(command, input=prelude + case.text(), capture_output=True, text=True)
    messages = list(_json_stream(done.stdout))
    statuses = {message["status"] for message in messages if message["type"] == "status"}
    if not statuses & {"ALL_SOLUTIONS", "OPTIMAL_SOLUTION", "UNSATISFIABLE"}:
        return f"no complete answer: {done.stdout[-300:]} {done.stderr[-300:]}"
    solutions = [message["output"]["json"] for message in messages if message["type"] == "solution"]
    if case.goal != "satisfy":
        return {solution["_objective"] for solution in solutions[-1:]}
    return {json.dumps(solution) for solution in solutions}


def _json_stream(text):
    """MiniZinc 2.6 breaks some messages over several lines."""
    decoder, space = json.JSONDecoder(), re.compile(r"\s*")
    position = space.match(text).end()
    while position < len(text):
        message, end = decoder.raw_decode(text, position)
        position = space.match(text, end).end()
        yield message
