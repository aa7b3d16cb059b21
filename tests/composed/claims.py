"""All that a run prints, held against the oracle."""

from dataclasses import dataclass

from tests.cli_support import COMPLETE, SEPARATOR, UNSATISFIABLE, statistics, status


@dataclass(frozen=True)
class Claims:
    solutions: list  # the text of each, and the objective that is printed with it
    bounds: list
    is_optimal: bool
    is_unsatisfiable: bool

    @classmethod
    def read(cls, output):
        *blocks, end = output.split(SEPARATOR)
        solutions = [
            (block.rpartition("%%%mzn-stat-end")[2], statistics(block).get("objective"))
            for block in blocks
        ]
        # A bound only ever tightens, so its last value vouches for all before it.
        bounds = [float(value) for name, value in statistics(end).items() if name.endswith("Bound")]
        return cls(solutions, bounds, status(end) == COMPLETE, status(end) == UNSATISFIABLE)

    def counts(self):
        return {
            "solutions": len(self.solutions),
            "bounds": len(self.bounds),
            "optimal": self.is_optimal,
            "unsatisfiable": self.is_unsatisfiable,
        }

    def fault(self, oracle, costs):
        """None if all are true. The words before a colon say what kind of fault it is."""
        for text, objective in self.solutions:
            if text not in costs:
                return f"a solution breaks a rule: {' '.join(text.split())}"
            actual = oracle.objective(costs[text])
            if objective and abs(float(objective) - actual) > oracle.error(costs[text]):
                return f"a wrong objective: {objective} for {actual} at {' '.join(text.split())}"
        if not oracle.is_satisfiable:
            return None
        best, error = oracle.objective(oracle.least_cost), oracle.error(oracle.least_cost)
        if self.is_unsatisfiable:
            return f"a false refutation: there is a solution of {best}"
        if self.is_optimal and not oracle.is_optimal(last := costs[self.solutions[-1][0]]):
            return f"a false optimum: {oracle.objective(last)} for {best}"
        for bound in self.bounds:
            if oracle.model.sign * (bound - best) > error:
                return f"a false bound: {bound} for {best}"
        return None
