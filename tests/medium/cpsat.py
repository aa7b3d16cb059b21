"""CP-SAT on the plain problem, as a program that answers pickled questions.

OR-Tools brings a HiGHS of its own, and so cannot share a process with the solver.
"""

import pickle
import sys
import time

from ortools.sat.python import cp_model

from tests.medium.oracle import Answer
from tests.medium.problem import Apart, Avoid, Limit, Peak, Price, Quotas, count_of

_LARGEST = 2000  # no total, shortage or excess is greater


class Model:
    def __init__(self, problem):
        self.problem, self.model = problem, cp_model.CpModel()
        self.takes = [{value: self._boolean() for value in values} for values in problem.domains]
        for literals in self.takes:
            self.model.add_exactly_one(literals.values())
        self.model.minimize(sum(self._cost(part) for part in problem.parts))

    def _boolean(self):
        return self.model.new_bool_var("")

    def _among(self, cell, values):
        return sum(literal for value, literal in self.takes[cell].items() if value in values)

    def _total(self, total):
        amounts = [
            table[value] * literal
            for cell, table in total.tables
            for value, literal in self.takes[cell].items()
        ]
        for cells, values in total.groups:
            amounts.append(self._greatest([self._among(cell, values) for cell in cells], True, 1))
        return total.constant + sum(amounts)

    def _greatest(self, amounts, is_exact, highest=_LARGEST):
        """Of 0 and the amounts. Where it is minimised anyway, inequalities do better."""
        greatest = self.model.new_int_var(0, highest, "")
        for amount in amounts:
            self.model.add(greatest >= amount)
        if is_exact:
            self.model.add_max_equality(greatest, [0, *amounts])
        return greatest

    def _distances(self, number, target, is_exact, floors=()):
        highest = _LARGEST if target.tolerance is None else target.tolerance
        shortage = self._greatest([target.low - number, *floors], is_exact, highest)
        beyond = number - target.high + (shortage if floors else 0)
        return shortage, self._greatest([beyond], is_exact, highest)

    def _raised(self, distance, power):
        if power == 1:
            return distance
        result = self.model.new_int_var(0, _LARGEST**power, "")
        if power == 0:
            self.model.add_min_equality(result, [distance, 1])
        else:
            self.model.add_multiplication_equality(result, [distance, distance])
        return result

    def _charge(self, weight, amount):
        """For max(0, amount), which is 0 or 1."""
        if weight is None:
            self.model.add(amount <= 0)
            return 0
        return weight * self._greatest([amount], weight < 0, 1)

    def _cost(self, part):
        match part:
            case Price(total):
                return self._total(total)
            case Limit(total, target, floor):
                costs = target.shortage_cost, target.excess_cost
                floors = [self._total(floor)] if floor else []
                distances = self._distances(self._total(total), target, min(costs) < 0, floors)
                return sum(a * self._raised(d, target.power) for a, d in zip(costs, distances))
            case Quotas():
                return self._quotas(part)
            case Peak(totals, weight):
                return weight * self._greatest([self._total(each) for each in totals], weight < 0)
            case Avoid(weight=weight):
                return sum(
                    self._charge(weight, sum(self._among(*at) for at in place) + 1 - len(place))
                    for place in part.places()
                )
            case Apart(first, second, weight):
                return sum(
                    self._charge(weight, literal + self._among(second, (value,)) - 1)
                    for value, literal in self.takes[first].items()
                )

    def _quotas(self, part):
        shortage = excess = 0
        for value, target in part.targets:
            count = self._total(count_of(part.cells, (value,), self.problem.value_count))
            is_exact = min(part.weight, target.shortage_cost, target.excess_cost) < 0
            under, over = self._distances(count, target, is_exact)
            shortage += target.shortage_cost * under
            excess += target.excess_cost * over
        violation = shortage + excess
        if part.by_variable:
            violation = self._greatest([shortage, excess], part.weight < 0)
        if part.budget is not None:
            self.model.add(violation <= part.budget)
        return part.weight * violation


def answer(problem, limits):
    model, solver = Model(problem), cp_model.CpSolver()
    settings = {"num_workers": 1, "linearization_level": 2, "absolute_gap_limit": 0, **limits}
    for name, value in settings.items():
        setattr(solver.parameters, name, value)
    start = time.process_time()
    status = solver.solve(model.model)
    assert status != cp_model.MODEL_INVALID, model.model.validate()
    best = None
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        best = tuple(max(cell, key=lambda value: solver.value(cell[value])) for cell in model.takes)
    is_proved = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return Answer(best, is_proved, time.process_time() - start)


if __name__ == "__main__":
    while sys.stdin.buffer.peek(1):
        pickle.dump(answer(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.buffer.flush()
