"""A smallest set of rules without which there is a solution, by implicit hitting sets.

Such a set has a rule of every conflict. So take a smallest set that has one of each known conflict.
If the other rules have a solution, it is the answer. Otherwise they hold one more conflict.
"""

from collections.abc import Sequence
from functools import partial

from fzn_backend.flatzinc.items import FlatModel, IntSet, Output, Variable
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.conflict import find_conflict
from fzn_backend.workbench.planning.explain.parts import solve_rules
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule, call
from fzn_backend.workbench.planning.explain.solves import solve_part


def smallest_removal(
    book: Rulebook, rules: list[SourceRule], known: Sequence[list[SourceRule]], budget: Budget
) -> tuple[list[SourceRule], list[list[SourceRule]]] | None:
    """The set, and the conflicts that rule out a smaller one. None if the time runs out."""
    conflicts, solve = list(known), partial(solve_rules, book)
    while (removed := _hitting_set(conflicts, budget)) is not None:
        rest = [rule for rule in rules if rule not in removed]
        answer = solve(rest, budget)
        if answer.status != "unsatisfiable":
            return (removed, conflicts) if answer.has_solution else None
        conflicts.append(find_conflict(rest, solve, budget.share(0.5))[0])
    return None


def _hitting_set(conflicts: list[list[SourceRule]], budget: Budget) -> list[SourceRule] | None:
    """Among the smallest sets, one with the fewest definitions, as nobody would delete those."""
    rules = list(dict.fromkeys(rule for conflict in conflicts for rule in conflict))
    model = FlatModel("the conflicts")
    taken = {
        rule: Variable(n, f"rule{n}", False, IntSet([(0, 1)]), False)
        for n, rule in enumerate(rules)
    }
    unit = 2 * len(conflicts) + 1
    weights = [
        unit + rule.is_definition + (rule.excerpt.role != "symmetry breaking") for rule in rules
    ]
    total = Variable(len(rules), "total", False, IntSet([(0, sum(weights))]), True)
    model.variables.extend([*taken.values(), total])
    for conflict in conflicts:
        model.constraints.append(
            call("int_lin_le", [-1] * len(conflict), [taken[r] for r in conflict], -1)
        )
    model.constraints.append(call("int_lin_eq", [*weights, -1], [*taken.values(), total], 0))
    model.constraints[-1].defines = total
    model.goal, model.objective = "minimize", total
    model.outputs.append(Output("taken", [*taken.values()], [(1, len(rules))]))
    answer = solve_part(model, budget, any_will_do=False)
    if answer.status != "optimal":
        return None
    values = answer.printed.partition("[")[2].partition("]")[0].split(", ")
    return [rule for rule, value in zip(rules, values) if value == "1"]
