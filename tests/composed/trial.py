"""What is done with one model: a run for each prover, and a verdict on each run."""

import random
import traceback

from tests.composed.claims import Claims
from tests.composed.provers import ORDINARY, PROVERS, ForcedRun, is_refusal

UNFORCED = "presolve, or before the prover was ready"
REFUSED = "skipped, as the solver refuses its decimals"


def faults_of(seed, flatzinc, oracle, tally, provers=(*PROVERS, ORDINARY)):
    """By prover. The words before a colon say what kind of fault it is."""
    faults, claims, on_offer = {}, {}, None
    for prover in provers:
        if on_offer is not None and prover not in {*on_offer, ORDINARY}:
            continue
        run = ForcedRun(prover, random.Random(f"{prover} {seed}"))
        try:
            claims[prover] = Claims.read(run.solve(flatzinc))
            if lost := next(filter(run.rules_out, oracle.witnesses()), None):
                faults[prover] = f"the engine has ruled out a solution: {lost}"
        except Exception as error:
            if is_refusal(error):
                tally[REFUSED] += 1
                return {}
            faults[prover] = f"{type(error).__name__}: {traceback.format_exc(limit=-3)}"
            continue
        on_offer = run.on_offer
        claimant = prover if run.had_turn() else UNFORCED
        for kind, number in {"runs": 1, **claims[prover].counts()}.items():
            tally[claimant, kind] += number
    printed = {text for each in claims.values() for text, _ in each.solutions}
    costs = oracle.costs_of(sorted(printed))
    verdicts = {prover: each.fault(oracle, costs) for prover, each in claims.items()}
    return faults | {prover: fault for prover, fault in verdicts.items() if fault}
