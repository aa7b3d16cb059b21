"""The outcome of running one solver on one problem."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Number: TypeAlias = int | float
Status: TypeAlias = Literal["optimal", "solution", "unsatisfiable", "unbounded", "unknown", "error"]


@dataclass
class Run:
    status: Status = "unknown"
    goal: str = "satisfy"  # or minimize, or maximize
    objective: Number | None = None
    solution: str | None = None  # the last one, as MiniZinc data
    seconds: float = 0.0  # the solver's, without flattening
    flatten_seconds: float = 0.0
    peak_memory_mb: int = 0
    progress: list[tuple[float, Number]] = field(default_factory=list)  # (seconds, objective)
    statistics: dict[str, Number | str] = field(default_factory=dict)
    error: str | None = None  # a run that ends badly still keeps its solutions

    @property
    def is_answer(self) -> bool:
        return self.status in ("optimal", "solution", "unsatisfiable")

    @property
    def is_closed(self) -> bool:
        """Whether nothing is left to find or to prove."""
        if self.status == "solution":
            return self.goal == "satisfy"
        return self.status in ("optimal", "unsatisfiable")

    @property
    def cost(self) -> Number:
        """The objective, negated when maximising, so that less is always better."""
        objective = self.objective or 0
        return -objective if self.goal == "maximize" else objective

    def statistic(self, name: str) -> Number | None:
        value = self.statistics.get(name)
        return None if isinstance(value, str) else value

    def refutes(self, other: "Run") -> str | None:
        """What the other run claims that cannot be true if this run's solution is right."""
        if self.solution is None:
            return None
        if other.status == "unsatisfiable":
            return "claims that there is no solution"
        if other.status == "optimal" and self.objective is not None and self._beats(other):
            return f"claims that {other.objective} is optimal"
        return None

    def describe_solution(self) -> str:
        return "a solution" if self.objective is None else f"a solution of {self.objective}"

    def _beats(self, other: "Run") -> bool:
        if isinstance(self.cost, int) and isinstance(other.cost, int):
            return self.cost < other.cost
        return self.cost < other.cost - 1e-6 * max(1.0, abs(other.cost))  # solvers round floats
