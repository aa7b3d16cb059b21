"""Plots of the objective over time and cactus plots, as SVG images to embed in a page."""

import base64
import contextlib
import io
import itertools
import warnings
from collections.abc import Iterator, Mapping, Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fzn_backend.workbench.driver.run import Run

_DASHES = ("solid", "dashed", "dashdot", "dotted")  # lines that coincide stay visible


def objective_plot(runs: Mapping[str, Run]) -> str:
    """Each run's best objective over time, with a dot per solution and a star for a proof."""
    with _axes("seconds", "objective") as axes:
        for run, dashes in zip(runs.values(), itertools.cycle(_DASHES)):
            points = [*run.progress, (run.seconds, run.progress[-1][1])] if run.progress else []
            (line,) = axes.step(
                [seconds for seconds, _ in points],
                [objective for _, objective in points],
                where="post",
                linestyle=dashes,
                marker=".",
                markevery=slice(0, -1),
            )
            if points and run.status == "optimal":
                axes.scatter(*points[-1], marker="*", s=160, color=line.get_color(), zorder=3)
        axes.set_xlim(right=1.03 * max(0.01, *(run.seconds for run in runs.values())))
        labels = [name if run.progress else f"{name} (no solution)" for name, run in runs.items()]
        return _image(axes, labels)


def cactus_plot(closing_times: Mapping[str, Sequence[float]], limit_seconds: float) -> str:
    """How many instances each entrant has solved completely within any given time."""
    with _axes("seconds for each instance", "instances closed") as axes:
        for times, dashes in zip(closing_times.values(), itertools.cycle(_DASHES)):
            axes.step(
                [0, *times, max([limit_seconds, *times])],
                [*range(len(times) + 1), len(times)],
                where="post",
                linestyle=dashes,
            )
        return _image(axes, list(closing_times))


@contextlib.contextmanager
def _axes(x_label: str, y_label: str) -> Iterator[Axes]:
    # The browser draws the text, so a dollar sign or a glyph that matplotlib lacks is no trouble.
    style = matplotlib.rc_context({"text.parse_math": False, "svg.fonttype": "none"})
    with style, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        axes = Figure(figsize=(9, 4), layout="constrained").subplots()
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.ticklabel_format(useOffset=False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
        yield axes


def _image(axes: Axes, labels: list[str]) -> str:
    axes.set_xlim(left=0)
    axes.legend(axes.get_lines(), labels, frameon=False)
    figure = axes.figure
    assert isinstance(figure, Figure)
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
