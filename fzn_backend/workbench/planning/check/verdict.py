"""The result of `check`."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.pages import in_a_frame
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
class Verdict:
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

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        fields = dataclasses.asdict(dataclasses.replace(self, plan=None))  # type: ignore[arg-type]
        del fields["plan"]
        return fields

    def as_text(self) -> str:
        from fzn_backend.workbench.planning.check.report import as_text

        return as_text(self)

    def as_html(self) -> str:
        """A whole page, which needs no network."""
        from fzn_backend.workbench.planning.check.report import as_html

        return as_html(self)

    def __str__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return in_a_frame(self.as_html())
