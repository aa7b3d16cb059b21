"""A plan with a value of each type, and with open cells."""

from functools import cache
from pathlib import Path

from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.plan import Plan

STORED = Path(__file__).parent / "stored"
LENA = 'Öz, "Lena"'
VALUES = {
    "roster": {
        "Ann": {0: "Off", 1: "Late shift", 2: "@home"},
        LENA: {0: "@home", 2: "Off"},
        "Total Off": {0: "Off", 1: "Off", 2: "Late shift"},
        "=1+1": {1: "Off"},
    },
    "is_used": {"SPARE 1": {"Own(2)": {-1: True, 0: False}}, "SPARE 2": {"Hall": {0: True}}},
    "day_off": {"Ann": None, LENA: 4, "7": 1},
    "team": {"Own(1)": frozenset(), "Own(2)": {LENA}, "Hall": {"7", LENA, "=1+1"}},
    "Team": {2: {1, 2, 3, 5}},
    "room": "Own(2)",
    "rate": -0.1 - 0.2,
    "large": 2**60 + 1,
    "extra": None,
}


@cache
def decisions_of(model):
    return Decisions(Problem.read(STORED / f"{model}.mzn", []))


def sample(model="everything"):
    decisions = decisions_of(model)
    return Plan.of_python(decisions, {name: VALUES[name] for name in decisions if name in VALUES})
