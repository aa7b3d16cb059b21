"""What the text and the page of `explain` and `check` say about changes and requirements."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fzn_backend.workbench import pages
from fzn_backend.workbench.driver.data.shapes import Index, Shape
from fzn_backend.workbench.driver.data.values import text_of
from fzn_backend.workbench.planning.plans.plan import Plan
from fzn_backend.workbench.planning.replanning.planned import ChangedCell, Planned, count_changes
from fzn_backend.workbench.planning.replanning.price import Price

_COLOURS = 12  # as the template has
_BLANK = ("", "0", "false", "{}", "<>", "off", "none", "rest", "free")
_CELLS_IN_A_LIST_ROW = 20
MOST_CELLS = 40_000


def text_lines(
    price: Price | None, changes: Sequence[ChangedCell] | None, most: int | None
) -> Iterator[str]:
    """The lines on the price and the changes. Each list is cut short after about `most` rows."""
    if price is not None:
        yield from ("", price.verdict())
        width = max((len(each.rise) for each in price.differences), default=0)
        rows = [f"{each.rise:>{width}}  {each.describe()}" for each in price.differences]
        yield from _shortened(rows, most)
        if price.changes and changes is None:
            yield f"To make room for it, {count_changes(price.changes)}:"
            yield from _shortened([each.describe() for each in price.changes], most)
    if changes is not None:
        yield from ("", count_changes(changes) + (":" if changes else "."))
        yield from _shortened([each.describe() for each in changes], most)


def _shortened(rows: list[str], most: int | None) -> list[str]:
    if most is not None and len(rows) > most + 1:
        rows = [*rows[:most], f"and {len(rows) - most} more"]
    return [f"  {row}" for row in rows]


@dataclass(frozen=True)
class PageCell:
    index: Index
    text: str
    colour: int


@dataclass(frozen=True)
class PageTable:
    """A decision on a page, in blocks of a header and some rows. The last index runs across."""

    name: str
    blocks: list[tuple[Sequence[object], list[tuple[str, list[PageCell]]]]]


def tables(plan: Plan) -> list[PageTable]:
    return [_table(plan, each) for each in plan.decisions.values() if 0 < each.size <= MOST_CELLS]


def _table(plan: Plan, shape: Shape) -> PageTable:
    values = plan.values[shape.name]
    texts = {index: text_of(value, shape) for index, value in values.items()}
    known = [*(shape.domain.members if shape.domain else ()), *sorted(set(texts.values()))]
    coloured = [text for text in dict.fromkeys(known) if text.lower() not in _BLANK]
    colours = {text: 1 + number % _COLOURS for number, text in enumerate(coloured)}
    cells = [
        PageCell(i, texts.get(i, ""), colours.get(texts.get(i, ""), 0)) for i in shape.indices()
    ]
    top = shape.axes[-1].labels if shape.axes else [""]
    if len(shape.axes) <= 1:
        parts = (
            slice(start, start + _CELLS_IN_A_LIST_ROW)
            for start in range(0, len(top), _CELLS_IN_A_LIST_ROW)
        )
        return PageTable(shape.name, [(top[part], [("", cells[part])]) for part in parts])
    rows = itertools.groupby(cells, lambda cell: cell.index[:-1])
    return PageTable(
        shape.name, [(top, [(", ".join(map(str, at)), list(row)) for at, row in rows])]
    )


def as_html(price: Price | None, changes: Sequence[ChangedCell] | None, result: Planned) -> str:
    """A part of a page. Without `--from`, the changes are those that the requirement brought."""
    heading = "" if changes is None else count_changes(changes)
    if changes is None and price is not None and price.changes:
        changes, heading = price.changes, f"To make room for it, {count_changes(price.changes)}"
    if price is None and changes is None:
        return ""
    names = {each.name for each in changes or ()}
    return pages.render(
        "replanning.html",
        price=price,
        heading=heading,
        tables=[each for each in tables(result.plan) if each.name in names] if names else [],
        changed={(each.name, tuple(each.index)): each for each in changes or ()},
    )
