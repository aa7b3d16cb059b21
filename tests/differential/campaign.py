"""Which model a seed stands for, which runs it gets, and the report of a failure."""

import random
from collections import Counter
from dataclasses import dataclass

from fzn_backend.dispatch.allowance import BY_SIZE, ENCODINGS
from tests.differential.case import flatzinc
from tests.differential.enumeration import NotEnumerable, enumerate_solutions
from tests.differential.gecode import gecode_reference
from tests.differential.medium_models import medium_case
from tests.differential.minizinc_models import (
    minizinc_case,
    minizinc_fault,
    simpler_minizinc_cases,
)
from tests.differential.runs import is_compiled
from tests.differential.shrink import shrink
from tests.differential.small_models import small_case
from tests.differential.trial import Trial

# Whatever starts a process, or searches for long, gets a share of the seeds only.
MEDIUM_SHARE = 0.008
MINIZINC_SHARE = 0.0005
GECODE_SHARE = 0.02
INTERPRETED_SHARE = 0.02
PARALLEL_SHARE = 0.002
TIME_LIMIT_MS = 20_000


@dataclass(frozen=True)
class Failure:
    seed: int
    kind: str
    fault: str
    command: str
    model: str

    def __str__(self):
        again = f"python -m tests.differential --kind {self.kind} --seed {self.seed} --count 1"
        heading = [*self.fault.splitlines(), self.command, again]
        return "".join(f"% {line}\n" for line in heading) + self.model


def check_seeds(seeds, kind=None):
    """Return the counts of what ran, and the failures, each shrunk."""
    tally = Counter()
    failures = [CHECKS[kind or _kind_of(seed)](seed, tally) for seed in seeds]
    return tally, [failure for failure in failures if failure]


def _kind_of(seed):
    draw = random.Random(f"kind {seed}").random()
    if draw < MINIZINC_SHARE:
        return "minizinc"
    return "medium" if draw < MINIZINC_SHARE + MEDIUM_SHARE else "small"


def _trials(rng, medium):
    """One run with learning and one without, or in its place a second with the other search."""
    free = rng.random() < 0.5
    variants = [{"free": free}, {"free": rng.random() < 0.3, "learning": False}]
    if rng.random() < (0.8 if medium else 0.3):
        variants[1] = {"free": not free}
    common = {
        "all_solutions": True,
        "seed": rng.randrange(1000),
        "time_limit_ms": TIME_LIMIT_MS,
        # Nothing else checks the variables that a medium model does not print.
        "verify": medium or rng.random() < 0.5,
        "statistics": medium,
    }
    compared = rng.random() < INTERPRETED_SHARE and is_compiled()
    trials = [Trial(common | variant, compared, medium) for variant in variants]
    if rng.random() < PARALLEL_SHARE * (25 if medium else 1):
        trials.append(Trial(common | {"free": free, "processes": 2}, may_time_out=medium))
    # Small constraints would all become clauses, so the other encodings are forced on them.
    encoding = rng.choice([name for name in ENCODINGS if name != BY_SIZE])
    trials.append(Trial(common | rng.choice(variants) | {"encoding": encoding}, compared, medium))
    return trials


def _enumerated(case):
    try:
        return enumerate_solutions(case)
    except NotEnumerable:
        return None


def _check_small(seed, tally):
    rng = random.Random(seed)
    case = small_case(rng)
    expected = _enumerated(case)
    if expected is None:
        tally["models without a reference"] += 1
        return None
    tally["small models"] += 1
    tally["satisfiable small models"] += bool(expected.solutions)
    if rng.random() < GECODE_SHARE and (second := gecode_reference(case)):
        tally["small models also solved by Gecode"] += 1
        if not _agree(expected, second):
            fault = "Gecode and enumeration disagree"
            return Failure(seed, "small", fault, "fzn-gecode", flatzinc(case))
    return _first_failure(seed, "small", case, expected, _trials(rng, medium=False), tally)


def _agree(enumerated, gecode):
    if gecode.solutions is None:
        return gecode.optimum == enumerated.optimum
    return gecode.solutions.keys() == enumerated.solutions.keys()


def _check_medium(seed, tally):
    rng = random.Random(seed)
    case = medium_case(rng)
    expected = gecode_reference(case)
    if expected is None:
        tally["models without a reference"] += 1
        return None
    tally["medium models, against Gecode"] += 1
    return _first_failure(seed, "medium", case, expected, _trials(rng, medium=True), tally)


def _first_failure(seed, kind, case, expected, trials, tally):
    text = flatzinc(case)
    for trial in trials:
        options = trial.options
        tally["runs"] += 1
        tally["runs with -f"] += options["free"]
        tally["runs with --no-learning"] += not options.get("learning", True)
        tally["runs with -p 2"] += "processes" in options
        tally[f"runs with the encoding: {options.get('encoding', BY_SIZE)}"] += 1
        if fault := trial.fault(case, expected, tally, text):
            return _shrunk(seed, kind, case, trial, fault)
    return None


def _shrunk(seed, kind, case, trial, first_fault):
    reference = _enumerated if kind == "small" else gecode_reference
    if first_fault == "the search did not finish":
        trial = Trial(trial.options | {"time_limit_ms": 500})

    def fault(candidate):
        expected = reference(candidate)
        return expected and trial.fault(candidate, expected)

    def fails_alike(candidate):
        return (fault(candidate) or "").partition(":")[0] == first_fault.partition(":")[0]

    case = shrink(case, fails_alike)
    return Failure(seed, kind, fault(case) or first_fault, trial.command_line(), flatzinc(case))


def _check_minizinc(seed, tally):
    case = minizinc_case(random.Random(seed))
    tally["MiniZinc models, against Gecode"] += 1
    fault = minizinc_fault(case, tally)
    if fault is None:
        return None
    case = shrink(case, lambda smaller: minizinc_fault(smaller, Counter()), simpler_minizinc_cases)
    command = " ".join(["minizinc --solver fzn-backend -a", *case.flags])
    text = f'include "soft_gcc.mzn";\n{case.text()}'
    return Failure(seed, "minizinc", minizinc_fault(case, Counter()) or fault, command, text)


CHECKS = {"small": _check_small, "medium": _check_medium, "minizinc": _check_minizinc}
