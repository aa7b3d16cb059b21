"""The result of `explain`: its findings, which can show themselves as JSON, text or a page."""

import dataclasses
from typing import Any

from fzn_backend.workbench.pages import in_a_frame
from fzn_backend.workbench.planning.explain.findings import Findings


class Explanation(Findings):
    was_interrupted = False

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return dataclasses.asdict(self)

    def as_text(self, full: bool = False) -> str:
        from fzn_backend.workbench.planning.explain.report.text import as_text

        return as_text(self, full)

    def as_html(self) -> str:
        """A whole page, which needs no network."""
        from fzn_backend.workbench.planning.explain.report.page import as_html

        return as_html(self)

    def __str__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return in_a_frame(self.as_html())
