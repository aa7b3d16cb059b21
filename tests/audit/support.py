"""Runs that presolve at once, with a fault put into what they derive."""

import io
from unittest import mock

from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.presolve.pipeline import presolve
from fzn_backend.solving import presolving, runner
from fzn_backend.solving.options import Options
from fzn_backend.solving.solver import Solver


def with_faulty_presolve(fault):
    """A context in which `fault` changes each presolved model."""

    def faulty(flat, spend):
        model = presolve(flat, spend)
        fault(model)
        return model

    return mock.patch.object(presolving, "presolve", faulty)


def solve_presolved(text, **options):
    """What a run prints that has no warm-up before presolve."""
    out = io.StringIO()
    with mock.patch.object(Solver, "_warm_up"):
        runner.run(parse_model(text), Options(statistics=True, **options), out)
    return out.getvalue()
