"""`fzn-backend explain`, from a model to its report."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import FlatModel, Variable
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.workbench.explain.best_solution import (
    BestSolution,
    find_best_solution,
    model_output,
)
from fzn_backend.workbench.explain.diagnosis import diagnose, is_soft, scope_of
from fzn_backend.workbench.explain.flatten import flatten_with_names
from fzn_backend.workbench.explain.names import Names
from fzn_backend.workbench.explain.wording import describe
from fzn_backend.workbench.problem import Problem
from fzn_backend.workbench.process import stop_on_signal
from fzn_backend.workbench.terminal import error_console


def explain(
    path: Path, data: Sequence[Path], time_ms: int, flags: Sequence[str], full: bool
) -> None:
    problem = Problem.read(path, data)
    with tempfile.TemporaryDirectory(prefix="fzn-backend-") as folder:
        scratch = Path(folder)
        output_model = scratch / "model.ozn"
        flatzinc = flatten_with_names(problem, scratch, output_model)
        model = parse_model(flatzinc, f"{path} (flattened)")
        soft = list(filter(is_soft, model.constraints))
        if not soft:
            raise UserError(f"{path}: {_why_none(model)}, so there is nothing to explain")
        terms = [model.objective, *(term for constraint in soft for term in scope_of(constraint))]
        wanted = list(dict.fromkeys(term for term in terms if isinstance(term, Variable)))
        with stop_on_signal() as stop, error_console().status("Solving; Ctrl-C takes the best yet"):
            flags = [*flags, "-t", str(time_ms)]
            solution = find_best_solution(flatzinc, wanted, flags, scratch, stop)
        if output := model_output(solution, output_model):
            print(output, end="\n\n")

    names = Names(model)
    diagnoses = [diagnose(constraint, solution.values) for constraint in soft]
    violated = [pair for pair in zip(soft, diagnoses) if pair[1].violation]
    print(_headline(model, solution))
    if not violated:
        print("Every quota is met.")
    elif len(soft) > 1:
        print(
            f"It violates {len(violated)} of {len(soft)} soft constraints, "
            f"by {sum(each.violation for each in diagnoses)} in all, "
            f"of which {sum(each.unavoidable for each in diagnoses)} cannot be avoided."
        )
    for constraint, diagnosis in violated:
        lines = describe(diagnosis, names.scope(scope_of(constraint)), solution.is_proved, full)
        print("", *lines, sep="\n")


def _why_none(model: FlatModel) -> str:
    # MiniZinc replaces a model that it finds to be inconsistent by this one constraint.
    if any(
        each.name == "bool_eq" and each.arguments == [False, True] for each in model.constraints
    ):
        return "has no solution"
    return "has no soft constraint on variables"


def _headline(model: FlatModel, solution: BestSolution) -> str:
    if model.goal == "satisfy":
        return "This is the first solution found: the model has no objective."
    term = model.objective
    objective = solution.values[term] if isinstance(term, Variable) else term
    proof = "proved optimal" if solution.is_proved else "not proved optimal"
    return f"The best solution has objective {objective}, {proof}."
