"""All that a run claims, held against the problem and the oracle's solution."""

from tests.cli_support import COMPLETE, SEPARATOR, UNSATISFIABLE, statistics, status


def printed_solutions(output):
    return output.split(SEPARATOR)[:-1]


def false_claim(model, answer, output):
    """None if all is well. The words before a colon say what kind of fault it is."""
    sign = 1 if model.scale > 0 else -1
    least = None if answer.best is None else model.cost(answer.best)
    known = [] if least is None else [least]
    objectives = []
    for solution in printed_solutions(output):
        x, objective = model.read(solution)
        cost = None if x is None else model.cost(x)
        if cost is None:
            return f"a solution breaks a rule: {x}"
        understated = sign * (model.objective_for(cost) - objective)
        if understated > 0 or (understated and not model.flat.slacks):
            return f"a wrong objective: {objective} for {model.objective_for(cost)} at {x}"
        if objectives and sign * objective >= sign * objectives[-1]:
            return f"a solution is no better than the last: {objective} after {objectives[-1]}"
        if answer.is_proved and (least is None or cost < least):
            return f"the oracle missed a solution: {x}"
        known.append(cost)
        objectives.append(objective)
    if not known:
        return None
    best = model.objective_for(min(known))
    if status(output) == UNSATISFIABLE:
        return f"a false refutation: there is a solution of {best}"
    if status(output) == COMPLETE and model.budget is None and objectives[-1] != best:
        return f"a false optimum: {objectives[-1]} for {best}"
    # The bound only ever rises, so its last value vouches for all before it.
    for name in ("objectiveBound", "rootBound"):
        bound = statistics(output).get(name)
        if bound is not None and sign * int(bound) > sign * best:
            return f"a false {name}: {bound} for {best}"
    return None
