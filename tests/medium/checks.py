"""What is done with one seed."""

import random
import traceback
from collections import Counter
from dataclasses import dataclass, replace
from itertools import product

from fzn_backend.dispatch.allowance import BY_SIZE, ENCODINGS
from fzn_backend.errors import UserError
from fzn_backend.solving.options import Options
from tests.cli_support import COMPLETE, UNSATISFIABLE, run_command, status
from tests.differential.shrink import shrink, without_each
from tests.medium.claims import false_claim, printed_solutions
from tests.medium.generate import problem_of
from tests.medium.spelling.model import Model
from tests.medium.watch import Watch

RACE_SECONDS = 2
_PARALLEL_MS = 400
_SATISFACTION_SHARE = 0.08
_MOST_LISTED = 2000
_REFUSAL = "beyond the range of values"


@dataclass(frozen=True)
class Plan:
    work: int = 8_000_000  # for each run, in the solver's own units
    spelling: int = 0  # another number spells the same problems anew
    parallel: float = 0.01  # the share of the seeds that also run with -p 2
    listings: float = 0.05  # the share for which a tiny problem also has its solutions listed
    race: bool = False  # give both solvers the same seconds, and count their proofs
    shrinks: bool = True


@dataclass(frozen=True)
class Failure:
    seed: int
    fault: str
    flatzinc: str


def check_seed(seed, plan, oracle, tally):
    """The failures."""
    rng, problem = random.Random(f"checks {seed}"), problem_of(seed)
    if plan.race:
        answer, checks = oracle.ask(problem, {"max_time_in_seconds": RACE_SECONDS}), [_race]
    else:
        answer, checks = oracle.answer(problem), [_alone]
    tally["problems"] += 1
    tally["problems closed by the oracle"] += answer.is_proved
    tally["problems without a solution"] += answer.is_proved and answer.best is None
    if rng.random() < plan.parallel:
        checks.append(_parallel)
    failures = [_failure(check, seed, problem, answer, plan, tally) for check in checks]
    if any(failure and "the oracle missed" in failure.fault for failure in failures):
        # CP-SAT's presolve has been seen to lose the optimum.
        answer = oracle.ask(problem, {"max_time_in_seconds": 60, "cp_model_presolve": False})
        tally["second opinions of the oracle"] += 1
        failures = [_failure(check, seed, problem, answer, plan, tally) for check in checks]
    if rng.random() < plan.listings:
        failures.append(_failure(_listing, seed, problem_of(seed, tiny=True), answer, plan, tally))
    return [failure for failure in failures if failure]


def _failure(check, seed, problem, answer, plan, tally):
    fault, text = _outcome(check, seed, problem, answer, plan, tally)
    if fault is None:
        return None
    if plan.shrinks and check in (_alone, _listing):
        # With parts gone, the oracle's solution is still a solution.
        answer, kind = replace(answer, is_proved=False), fault.partition(":")[0]

        def fails_alike(smaller):
            found, _ = _outcome(check, seed, smaller, answer, plan, Counter())
            return found is not None and found.partition(":")[0] == kind

        smallest = shrink(problem, fails_alike, _simpler)
        if smallest is not problem:
            fault, text = _outcome(check, seed, smallest, answer, plan, Counter())
    return Failure(seed, f"{check.__name__.strip('_')}: {fault}", text)


def _simpler(problem):
    parts = problem.parts
    for size in (len(parts) // 2, len(parts) // 6):
        for start in range(0, len(parts), size) if size > 1 else ():
            yield replace(problem, parts=parts[:start] + parts[start + size :])
    yield from (replace(problem, parts=rest) for rest in without_each(parts))


def _outcome(check, seed, problem, answer, plan, tally):
    """The fault if there is one, and the FlatZinc."""
    name = f"{seed} {plan.spelling}"
    rng = random.Random(f"{check.__name__} {name}")
    model = Model(problem, name, _budget(check, problem, answer, rng))
    try:
        return check(model, answer, rng, plan, tally), model.text
    except Exception as error:
        if isinstance(error, UserError) and _REFUSAL in str(error):
            tally["runs refused, as a variable without bounds left the range"] += 1
            return None, model.text
        return f"{type(error).__name__}: {traceback.format_exc()}", model.text


def _is_closed(output):
    return status(output) in (COMPLETE, UNSATISFIABLE)


def _alone(model, answer, rng, plan, tally):
    flags = {"free": rng.random() < 0.8, "seed": rng.randrange(1000)}
    flags["encoding"] = rng.choice(sorted(ENCODINGS)) if rng.random() < 0.3 else BY_SIZE
    favourite = rng.randrange(1000) if rng.random() < 0.75 else None
    watch = Watch(Options(intermediate=True, statistics=True, **flags), plan.work, tally, favourite)
    output = watch.solve(model.text)
    tally["runs"] += 1
    tally["runs closed"] += _is_closed(output)
    tally["solutions checked"] += len(printed_solutions(output))
    fault = false_claim(model, answer, output)
    is_solution = answer.best and model.cost(answer.best) is not None
    if not fault and is_solution and watch.has_lost(model.shown_values(answer.best)):
        fault = f"the engine has ruled out a solution: {answer.best}"
    return fault and f"{fault}, with {flags}"


def _race(model, answer, rng, plan, tally):
    options = Options(free=True, statistics=True, time_limit_ms=1000 * RACE_SECONDS)
    output = Watch(options, 1 << 50, tally).solve(model.text)
    tally["runs closed"] += _is_closed(output)
    if answer.is_proved and not _is_closed(output):
        print(f"only the oracle closes seed {model.seed.split()[0]}", flush=True)
    return false_claim(model, answer, output)


def _parallel(model, answer, rng, plan, tally):
    flags = ["-f", "-p", 2, "-i", "-s", "-t", _PARALLEL_MS, "-r", rng.randrange(1000)]
    done = run_command(*flags, "-", stdin=model.text)
    tally["runs with -p 2"] += 1
    if (done.returncode or done.stderr) and _REFUSAL not in done.stderr:
        return f"exit code {done.returncode}: {done.stderr}"
    return false_claim(model, answer, done.stdout)


def _costs(problem):
    costs = {x: problem.cost(x) for x in product(*problem.domains)}
    return {x: cost for x, cost in costs.items() if cost is not None}


def _budget(check, problem, answer, rng):
    """None to optimise. Satisfaction is sharpest at the optimum, and just below it."""
    if check is _listing:
        return min(_costs(problem).values(), default=0) + rng.choice((0, 1, 2, 4))
    if check is not _race and rng.random() < _SATISFACTION_SHARE:
        return (problem.cost(answer.best) if answer.best else 0) + rng.choice((-1, 0, 0, 9))
    return None


def _listing(model, answer, rng, plan, tally):
    expected = {x for x in product(*model.problem.domains) if model.cost(x) is not None}
    free, listings = rng.random() < 0.5, []
    for flags in ({}, {"presolve": False}):
        options = Options(all_solutions=True, solution_limit=_MOST_LISTED, free=free, **flags)
        output = Watch(options, plan.work, tally).solve(model.text)
        listed = sorted(solution.strip() for solution in printed_solutions(output))
        found = {model.read(solution)[0] for solution in listed}
        if len(set(listed)) < len(listed):
            return f"a solution is listed twice: with {flags}"
        if found - expected or (_is_closed(output) and expected - found):
            return f"a wrong list: {found - expected} too many, {expected - found} missing, {flags}"
        if _is_closed(output):
            listings.append(listed)
    tally["complete lists of solutions"] += len(listings)
    if len(listings) == 2 and listings[0] != listings[1]:
        return f"presolve changes the list: {min(set(listings[0]) ^ set(listings[1]))}"
    return None
