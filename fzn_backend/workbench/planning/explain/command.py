"""`fzn-backend explain`, from a model to its report."""

import json
from pathlib import Path

from rich.text import Text

from fzn_backend.workbench.planning.explain import inquiry
from fzn_backend.workbench.planning.replanning import what_if
from fzn_backend.workbench.planning.task import Task
from fzn_backend.workbench.terminal import error_console


def explain(
    task: Task,
    request: inquiry.Request,
    full: bool,
    as_json: bool,
    html: Path | None,
    save: Path | None,
) -> None:
    with error_console().status("") as status:
        explanation = what_if.explain(
            task,
            request,
            save,
            lambda step: status.update(Text(f"{step}; Ctrl-C prints what is known")),
            is_guest=False,
        )
    if html is not None:
        html.write_text(explanation.as_html(), encoding="utf-8", errors="replace")
    print(json.dumps(explanation.as_dict()) if as_json else explanation.as_text(full))
