"""Text and tables on the terminal. Rich's markup is off, so that `x[i]` prints as it is."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeAlias

from fzn_backend.workbench.driver.run import Number, Run

if TYPE_CHECKING:  # Rich is slow to import, and a warning does not need it
    from rich.console import Console

TextGrid: TypeAlias = list[list[str]]  # the first row and the first column are headings
INTERRUPTED = 130  # the exit code that shells give to Ctrl-C


def output_console() -> "Console":
    return _console(stderr=False)


def error_console() -> "Console":
    return _console(stderr=True)


def _console(stderr: bool) -> "Console":
    from rich.console import Console

    is_piped = not (sys.stderr if stderr else sys.stdout).isatty()
    return Console(
        stderr=stderr,
        width=10_000 if is_piped else None,
        markup=False,
        emoji=False,
        highlight=False,
        soft_wrap=True,
    )


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"fzn-backend: warning: {warning}", file=sys.stderr)


def print_grid(grid: TextGrid) -> None:
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(grid[0]):
        table.add_column(heading, justify="right" if position else "left", overflow="fold")
    for row in grid[1:]:
        table.add_row(*row)
    output_console().print(table, soft_wrap=False)


def cell(value: Number | str | None) -> str:
    if value is None:
        return "-"
    return value if isinstance(value, str) else f"{value:,}"


def summary(run: Run) -> str:
    objective = "" if run.objective is None else f" {run.objective}"
    return f"{run.status}{objective} in {run.seconds:.2f} s"
