"""Solve a projects or timetable instance with OR-Tools CP-SAT, modelled its own way, in 0/1 form.

pip install ortools
python -m benchmarks.soft.cpsat DATA.json --seconds 10 --workers 8

Prints one line of JSON: status, objective, bound, seconds, and the solution as MiniZinc data.
"""

import argparse
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

Choice = dict[int, cp_model.IntVar]  # a Boolean for each value of one MiniZinc variable


class QuotaModel:
    """Choices, and quotas on how many of them take a value. The total miss is minimised."""

    def __init__(self) -> None:
        self.model = cp_model.CpModel()
        self.penalties: list[cp_model.IntVar] = []
        self.quotas: list[tuple[list[cp_model.IntVar], int, int]] = []

    def choose(self, values: Iterable[int]) -> Choice:
        choice = {value: self.model.new_bool_var("") for value in values}
        self.model.add_exactly_one(choice.values())
        return choice

    def add_quota(self, choices: Sequence[Choice], value: int, low: int, up: int) -> None:
        takers = [choice[value] for choice in choices if value in choice]
        shortage = self.model.new_int_var(0, low, "")
        excess = self.model.new_int_var(0, len(choices), "")
        self.model.add(sum(takers) + shortage >= low)
        self.model.add(sum(takers) - excess <= up)
        self.penalties += [shortage, excess]
        self.quotas.append((takers, low, up))

    def violation(self, solver: cp_model.CpSolver) -> int:
        """Counted afresh, since the penalties of an unproved solution may be higher than due."""
        total = 0
        for takers, low, up in self.quotas:
            count = sum(solver.value(taker) for taker in takers)
            total += max(0, low - count) + max(0, count - up)
        return total


def projects(quotas: QuotaModel, data: dict[str, Any]) -> list[Choice]:
    project = [quotas.choose(short_list["set"]) for short_list in data["choices"]]
    for a, b in data["apart"]:
        first, second = project[a - 1], project[b - 1]
        for shared in first.keys() & second.keys():
            quotas.model.add_at_most_one(first[shared], second[shared])
    for number, (low, up) in enumerate(zip(data["low"], data["up"]), 1):
        quotas.add_quota(project, number, low, up)
    return project


def timetable(quotas: QuotaModel, data: dict[str, Any]) -> list[list[Choice]]:
    teacher = [
        [quotas.choose(set(team["set"]) & set(present["set"])) for present in data["available"]]
        for team in data["qualified"]
    ]
    for lessons, lows, ups in zip(teacher, data["low"], data["up"]):
        for number, (low, up) in enumerate(zip(lows, ups), 1):
            quotas.add_quota(lessons, number, low, up)
    for period in zip(*teacher):
        for number in range(1, data["teachers"] + 1):
            quotas.add_quota(period, number, 0, 1)
    return teacher


def chosen(solver: cp_model.CpSolver, choices: Choice | list[Any]) -> object:
    if isinstance(choices, list):
        return [chosen(solver, part) for part in choices]
    return next(value for value, taken in choices.items() if solver.value(taken))


def solve(data: dict[str, Any], seconds: float, workers: int) -> dict[str, object]:
    quotas = QuotaModel()
    name = "project" if "students" in data else "teacher"
    choices = projects(quotas, data) if name == "project" else timetable(quotas, data)
    quotas.model.minimize(sum(quotas.penalties))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    statuses = {cp_model.OPTIMAL: "optimal", cp_model.FEASIBLE: "solution"}
    status = statuses.get(solver.solve(quotas.model), "unknown")
    found = status != "unknown"
    return {
        "status": status,
        "objective": quotas.violation(solver) if found else None,
        "bound": round(solver.best_objective_bound),
        "seconds": round(solver.wall_time, 3),
        "solution": {name: chosen(solver, choices)} if found else None,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=8)
    arguments = parser.parse_args()
    data = json.loads(arguments.data.read_text())
    print(json.dumps(solve(data, arguments.seconds, arguments.workers)))


if __name__ == "__main__":
    main()
