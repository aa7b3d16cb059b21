"""The presolved model, held against a solution that the engine has accepted."""

from collections.abc import Callable
from itertools import pairwise

from fzn_backend.audit.violations import contains, violation
from fzn_backend.errors import AuditError
from fzn_backend.flatzinc import items
from fzn_backend.model.evaluation import evaluate, value_of
from fzn_backend.model.model import Clique, Model
from fzn_backend.model.quotas import PricedCount
from fzn_backend.model.variables import Choice


def check_solution(
    model: Model, flat: items.FlatModel, read: Callable[[items.Variable], int]
) -> list[int]:
    """Returns the values of the model's variables. `read` gives those of the FlatZinc's."""
    if model.is_infeasible:
        raise AuditError("presolve refutes a model that has a solution")
    values = evaluate(model, [_value_of_choice(choice, read) for choice in model.choices])
    for constraint in model.constraints:
        if violation(constraint, values):
            raise AuditError(f"a solution breaks {rule_from(flat, constraint.origin)}")
    objective = read(flat.objective) if isinstance(flat.objective, items.Variable) else None
    if objective is not None and flat.goal != "satisfy":
        cost = objective if flat.goal == "minimize" else -objective
        if value_of(model.objective, values) > cost:
            raise AuditError("a solution costs more in the presolved model than it really does")
    for clique in model.cliques:
        _check_clique(clique, values)
    for group in model.quota_groups:
        for count in group.counts:
            check_count(count, values)
    return values


def rule_from(flat: items.FlatModel, origin: items.Constraint | None) -> str:
    if origin is None:
        return "a rule of the presolved model"
    return f"the rule made from {origin.name} at {flat.place_of(origin)}"


def _value_of_choice(choice: Choice, read: Callable[[items.Variable], int]) -> int:
    if choice.literals:
        taken = [value for value, literal in choice.literals.items() if read(literal)] or [0]
    else:
        taken = [read(choice.source)]
    if len(taken) > 1 or not contains(choice.allowed, taken[0]):
        raise AuditError(f"a solution breaks the choice made of {choice.source.name}")
    return taken[0]


def _check_clique(clique: Clique, values: list[int]) -> None:
    tasks = sorted(zip([values[choice.index] for choice in clique.choices], clique.lengths))
    if any(start + length > later for (start, length), (later, _) in pairwise(tasks)):
        raise AuditError(f"a solution breaks the clique of {clique.choices[0].source.name}")


def check_count(count: PricedCount, values: list[int]) -> None:
    """The quota may not charge more than the costs that it stands for, on any assignment."""
    takers = sum([values[x.index] == value for x, value in zip(count.choices, count.values)])
    charged = count.least + count.shortage_cost * max(count.lbound - takers, 0)
    charged += count.excess_cost * max(takers - count.ubound, 0)
    if charged > sum([cost.weight * value_of(cost.expression, values) for cost in count.costs]):
        raise AuditError(f"the quota made of {count.costs[0].source.name} charges too much")
