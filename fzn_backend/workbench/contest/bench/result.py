"""One run of a contest, with the outcome of checking it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from fzn_backend.workbench.driver.run import Run

Ruling: TypeAlias = Literal["right", "wrong", "undecided"]


@dataclass(frozen=True)
class Check:
    verdict: Ruling
    checker: str
    reason: str = ""


@dataclass(frozen=True)
class BenchResult:
    instance: str
    family: str
    digest: str  # of the model and the data
    entrant: str
    run: Run
    check: Check | None  # None without a solution

    @property
    def verdict(self) -> Ruling | None:
        return None if self.check is None else self.check.verdict


def fault_in(result: BenchResult, rivals: Sequence[BenchResult]) -> str | None:
    """Why the answer is wrong: its solution failed, or a checked solution refutes its proof."""
    if result.check is not None and result.check.verdict == "wrong":
        return f"{result.check.checker} rejects its solution: {result.check.reason}"
    return _refutation(result, [rival for rival in rivals if rival.verdict == "right"])


def dispute_over(result: BenchResult, rivals: Sequence[BenchResult]) -> str | None:
    """How a rival's solution contradicts this result, if no checker could decide that solution."""
    return _refutation(result, [rival for rival in rivals if rival.verdict == "undecided"])


def _refutation(result: BenchResult, witnesses: Sequence[BenchResult]) -> str | None:
    for witness in witnesses:
        if claim := witness.run.refutes(result.run):
            return f"it {claim}, but {witness.entrant} found {witness.run.describe_solution()}"
    return None
