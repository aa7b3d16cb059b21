"""The result of `check`: its findings, which can show themselves as JSON, text or a page."""

import dataclasses
from typing import Any

from fzn_backend.workbench.pages import in_a_frame
from fzn_backend.workbench.planning.check import report
from fzn_backend.workbench.planning.check.findings import PlanFindings


class Verdict(PlanFindings):
    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        fields = dataclasses.asdict(dataclasses.replace(self, plan=None))  # type: ignore[arg-type]
        del fields["plan"]
        return fields

    def as_text(self) -> str:
        return report.as_text(self)

    def as_html(self) -> str:
        """A whole page, which needs no network."""
        return report.as_html(self)

    def __str__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return in_a_frame(self.as_html())
