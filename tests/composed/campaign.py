"""Many seeds, and the account of what they exercised."""

import tempfile
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from fzn_backend.workbench.driver.entrant import SAFE_FLATTENING
from fzn_backend.workbench.driver.solver import write_solver_config
from tests.composed.compose import compose
from tests.composed.flatten import flatten_alone, flatten_together
from tests.composed.oracle import Oracle
from tests.composed.provers import PROVERS, Prover
from tests.composed.trial import REFUSED, UNFORCED, faults_of
from tests.minizinc_support import MiniZinc

_NOT_FLATTENED = "skipped, as MiniZinc fails"
_WRONGLY_FLATTENED = "flattened wrongly by MiniZinc, and right with its safe flags"
SKIPPED = _NOT_FLATTENED, REFUSED
CLAIMANTS = *PROVERS, UNFORCED
_COLUMNS = "runs", "solutions", "bounds", "optimal", "unsatisfiable"


@dataclass(frozen=True)
class Failure:
    seed: int
    prover: Prover
    fault: str

    def __str__(self):
        return f"seed {self.seed}, {self.prover}: {self.fault}"


@contextmanager
def own_minizinc():
    """With this solver's library, in a folder of its own."""
    with tempfile.TemporaryDirectory() as name:
        config = Path(name) / "fzn-backend.msc"
        write_solver_config(config)
        yield MiniZinc(["--solver", config], Path(name))


def check_seeds(seeds):
    """The counts of what ran, and the first failure of each seed."""
    tally, failures = Counter(), []
    oracles = {seed: Oracle(*compose(seed)) for seed in seeds}
    for seed, flatzinc in _flattened(oracles).items():
        oracle = oracles[seed]
        tally["models"] += 1
        tally["models with decimals"] += oracle.model.has_decimals
        tally["models without a solution"] += not oracle.is_satisfiable
        if flatzinc is None:
            tally[_NOT_FLATTENED] += 1
            continue
        faults = faults_of(seed, flatzinc, oracle, tally)
        if faults and _is_minizincs_fault(seed, flatzinc, oracle, faults):
            tally[_WRONGLY_FLATTENED] += 1
        else:
            failures += [Failure(seed, *each) for each in faults.items()][:1]
    return tally, failures


def _is_minizincs_fault(seed, flatzinc, oracle, faults):
    """Only if the false solutions satisfy the FlatZinc, and safer flattening ends every fault."""
    if not all(fault.startswith("a solution breaks a rule") for fault in faults.values()):
        return False
    if faults_of(seed, flatzinc, oracle, Counter(), verify=True).items() - faults.items():
        return False
    with own_minizinc() as minizinc:
        safe = flatten_alone(minizinc, oracle.model, *SAFE_FLATTENING)
    return safe is not None and not faults_of(seed, safe, oracle, Counter())


def _flattened(oracles):
    """A model without a solution goes alone, as MiniZinc may notice and give up on the file."""
    shared = {seed: oracle.model for seed, oracle in oracles.items() if oracle.is_satisfiable}
    with own_minizinc() as minizinc:
        texts = dict(zip(shared, flatten_together(minizinc, list(shared.values()))))
        return {
            seed: texts[seed] if seed in shared else flatten_alone(minizinc, oracle.model)
            for seed, oracle in oracles.items()
        }


def idle_provers(tally):
    return [str(prover) for prover in PROVERS if not tally[prover, "runs"]]


def account(tally):
    """What was checked, and the claims of each prover."""
    labels = sorted(key for key in tally if isinstance(key, str))
    lines = [f"{tally[label]:>14,}  {label}" for label in labels]
    lines.append("".join(f"{column:>14}" for column in _COLUMNS))
    for name in CLAIMANTS:
        lines.append("".join(f"{tally[name, column]:>14,}" for column in _COLUMNS) + f"  {name}")
    return "\n".join(lines)
