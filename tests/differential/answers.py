"""Read a solver's output, and hold it against what the reference expects."""

from dataclasses import dataclass
from itertools import pairwise

from tests.differential.case import OUTPUT_ARRAY

STATUSES = {"==========": "complete", "=====UNSATISFIABLE=====": "unsatisfiable"}
BOOLEANS = {"false": 0, "true": 1}


@dataclass(frozen=True)
class Answer:
    solutions: list  # each is the values of the case's output variables
    status: str  # complete, unsatisfiable or open


@dataclass(frozen=True)
class Expected:
    solutions: dict | None  # outputs -> the best objective with them; None if too many to list
    optimum: int | None


def read_answer(case, text):
    names = [variable.name for variable in case.outputs]
    solutions, status, values = [], "open", {}
    for line in text.splitlines():
        if line == "----------":
            solutions.append(tuple([values[name] for name in names]))
            values = {}
        elif line.startswith("====="):
            status = STATUSES.get(line, "open")
        elif line.startswith(OUTPUT_ARRAY):
            cells = line[line.index("[") + 1 : line.index("]")].split(",")
            values.update(zip([v.name for v in case.array_outputs], map(int, cells), strict=True))
        elif line and not line.startswith("%"):
            name, value = line.removesuffix(";").split(" = ")
            values[name] = BOOLEANS[value] if value in BOOLEANS else int(value)
    return Answer(solutions, status)


def falsehood(case, answer, expected):
    """What is untrue in the answer, or None. An answer that stops early may still be true."""
    if answer.status == "unsatisfiable" and (answer.solutions or expected.solutions != {}):
        return "false UNSATISFIABLE"
    if answer.status == "complete" and not answer.solutions:
        return "========== without a solution"
    for solution in answer.solutions:
        if expected.solutions is not None and solution not in expected.solutions:
            return f"not a solution: {solution}"
    if case.goal != "satisfy":
        return _falsehood_in_optimisation(case, answer, expected)
    if len(set(answer.solutions)) < len(answer.solutions):
        return "a solution is printed twice"
    if answer.status == "complete" and len(answer.solutions) < len(expected.solutions):
        return f"a solution is missing: {min(expected.solutions.keys() - answer.solutions)}"
    return None


def objectives(case, answer):
    position = case.outputs.index(case.objective)
    return [solution[position] for solution in answer.solutions]


def _falsehood_in_optimisation(case, answer, expected):
    if case.objective in case.outputs:
        reached = objectives(case, answer)
        sign = 1 if case.goal == "minimize" else -1
        if any(sign * later >= sign * earlier for earlier, later in pairwise(reached)):
            return f"the objective does not improve: {reached}"
    else:
        reached = [expected.solutions[solution] for solution in answer.solutions]
    if answer.status == "complete" and reached[-1] != expected.optimum:
        return f"false optimum: {reached[-1]} instead of {expected.optimum}"
    return None
