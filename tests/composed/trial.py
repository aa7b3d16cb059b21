"""What is done with one model: a run for each prover, and a verdict on each run."""

import random
import traceback

from tests.composed.claims import Claims
from tests.composed.provers import PROVERS, ForcedRun, is_refusal

UNFORCED = "presolve, or before the prover was ready"
REFUSED = "skipped, as the solver refuses or rounds its decimals"


def faults_of(seed, flatzinc, oracle, tally, provers=PROVERS, verify=False):
    """By prover. The words before a colon say what kind of fault it is."""
    faults, claims, on_offer = {}, {}, None
    for prover in provers:
        is_absent = prover.name and on_offer is not None and prover.name not in on_offer
        if is_absent or (prover.is_pinned and not oracle.is_satisfiable):
            continue
        run = ForcedRun(prover, oracle.planted_values, random.Random(f"{prover} {seed}"))
        run.solving.options.verify = verify
        try:
            claims[prover] = Claims.read(run.solve(flatzinc))
            if run.solving.tolerance:  # the oracle judges exact claims only
                tally[REFUSED] += 1
                return {}
            witnesses = [] if prover.is_pinned else oracle.witnesses
            if lost := next(filter(run.rules_out, witnesses), None):
                faults[prover] = f"the engine has ruled out a solution: {lost}"
        except Exception as error:
            if is_refusal(error):
                tally[REFUSED] += 1
                return {}
            faults[prover] = f"{type(error).__name__}: {error}\n{traceback.format_exc(limit=-3)}"
            continue
        on_offer = run.on_offer
        for kind, number in {"runs": 1, **claims[prover].counts()}.items():
            tally[prover if run.had_turn() else UNFORCED, kind] += number
    return faults | _false_claims(claims, oracle)


def _false_claims(claims, oracle):
    """The solutions of all runs are evaluated together, which costs no more than one does."""
    costs = oracle.costs_of(
        sorted({text for each in claims.values() for text, _ in each.solutions})
    )
    verdicts = {
        prover: each.fault(oracle.pinned if prover.is_pinned else oracle, costs)
        for prover, each in claims.items()
    }
    return {prover: fault for prover, fault in verdicts.items() if fault}
