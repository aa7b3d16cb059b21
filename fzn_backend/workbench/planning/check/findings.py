"""What `check` finds, as plain data. Its result, a `Verdict`, has these public fields."""

from dataclasses import dataclass, field

from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.explain.findings import Cost
from fzn_backend.workbench.planning.outcome import Broken
from fzn_backend.workbench.planning.plans.plan import Plan
from fzn_backend.workbench.planning.replanning.planned import ChangedCell


@dataclass(frozen=True)
class LevelCosts:
    name: str
    objective: Number
    costs: list[Cost]
    constant: Number


@dataclass
class PlanFindings:
    """What a plan breaks and costs. docs/planning.md describes the fields."""

    model: str
    plan: Plan = field(repr=False)
    broken: list[Broken] = field(default_factory=list)
    violation: int = 0
    objective: Number | None = None
    costs: list[Cost] = field(default_factory=list)
    constant: Number = 0
    levels: list[LevelCosts] = field(default_factory=list)
    open_cells: int = 0
    changes: list[ChangedCell] | None = None
    notes: list[str] = field(default_factory=list)
