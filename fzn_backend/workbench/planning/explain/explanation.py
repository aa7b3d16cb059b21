"""The result of `explain`: its findings, which can show themselves as JSON, text or a page."""

import dataclasses
import html
from typing import Any

from fzn_backend.workbench.planning.explain.findings import Findings


class Explanation(Findings):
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
        """The page for a notebook, in a frame that keeps their styles apart."""
        style = "width: 100%; height: 45em; border: 0"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(self.as_html())}"></iframe>'
