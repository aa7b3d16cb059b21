"""Lines on a terminal: wrapping them, and leaving out what a level of detail has no room for."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from fzn_backend.workbench.planning.explain.report.passages import (
    Passage,
    exactly,
    listed,
    passages,
)
from fzn_backend.workbench.planning.marking.sites import Excerpt

_LONG_SET = re.compile(r"(\{\w+(?:, ?\w+){3})(?:, ?\w+){12,}\}")
MAIN_RULES = 6
_LEAST_ROOM = 10

T = TypeVar("T")


@dataclass(frozen=True)
class Detail:
    """The most items of each kind to show. None means all of them."""

    output_lines: int | None = None
    costs: int | None = None
    terms: int | None = None
    reasons: int | None = None
    passages: int | None = None
    names: int | None = None
    wraps: int | None = None
    trails: int | None = None
    steps: int | None = None

    @property
    def main_rules(self) -> int | None:
        return None if self.passages is None else min(self.passages, MAIN_RULES)


def listed_places(places: Sequence[str]) -> str:
    """With the file's name only where it changes."""
    parts = [place.rpartition(":") for place in dict.fromkeys(places)]
    files = ["", *(file for file, _, _ in parts)]
    return listed(
        [f"{f}:{line}" if f != last else line for (f, _, line), last in zip(parts, files)], 8
    )


class Layout:
    def __init__(self, detail: Detail, width: int) -> None:
        self._detail = detail
        self._width = width
        self._lines: list[str] = []
        self._is_shortened = False
        self._last_remark = ""

    def _passages(self, excerpts: Sequence[Excerpt], indent: str, limit: int | None = None) -> None:
        is_few = len(excerpts) <= (self._detail.costs or 0)
        most = self._detail.names
        found = exactly(excerpts) if is_few else passages(excerpts, most)
        self._is_shortened |= any(not passage.is_exact for passage in found)
        shown, rest = self._first(found, limit or self._detail.passages)
        for passage in shown:
            self._passage(passage, indent)
        if rest:
            self._say(f"and more at {listed_places([each.place for each in rest])}", indent)

    def _headlines(self, rules: Sequence[Excerpt], indent: str) -> None:
        """One line for each constraint, in the model's own words for it if it has any."""
        self._is_shortened = True
        by_place: dict[str, list[Excerpt]] = defaultdict(list)
        for rule in sorted(rules, key=lambda each: (bool(each.role), each.name == each.text)):
            by_place[rule.place].append(rule)
        shown, rest = self._first(list(by_place), self._detail.main_rules)
        for place in shown:
            first, count = by_place[place][0], len(by_place[place])
            words = f'"{first.name}"' if first.name != first.text else first.pattern
            words = f"% {first.comment}" if first.comment and first.name == first.text else words
            lead = f"{indent}{place}  " + f"{count} rules: " * (count > 1)
            room = max(self._width - len(lead), _LEAST_ROOM)
            self._lines.append(lead + textwrap.shorten(words, room, placeholder=" ..."))
        self._say(f"and more at {listed_places(rest)}" if rest else "", indent)

    def _passage(self, passage: Passage, lead: str) -> None:
        lead += f"{passage.place}  "
        if passage.remark and passage.remark != self._last_remark:
            self._item(lead, f"% {passage.remark}")
            lead = " " * self._hanging(lead)
        self._last_remark = passage.remark
        text = f'"{passage.name}": {passage.text}' if passage.name else passage.text
        if self._detail.names is not None and _LONG_SET.search(text):
            self._is_shortened = True
            text = _LONG_SET.sub(lambda m: f"{m[1]}, ... {m[0].count(',') + 1} in all}}", text)
        if len(f"{lead}{text}  {passage.where}") <= self._width or not passage.where:
            self._item(lead, f"{text}  {passage.where}".rstrip())
        else:
            self._item(lead, text)
            self._item(" " * self._hanging(lead), passage.where)

    def _first(self, items: Sequence[T], most: int | None) -> tuple[list[T], list[T]]:
        """Split into items to show and the rest. One extra item is shown in place of "1 more"."""
        if most is None or len(items) <= most + bool(most):
            return list(items), []
        self._is_shortened = True
        return list(items[:most]), list(items[most:])

    def _heading(self, text: str) -> None:
        self._last_remark = ""
        self._lines.append("")
        self._say(text)

    def _say(self, text: str, indent: str = "") -> None:
        self._item(indent, text, is_whole=True)

    def _item(self, lead: str, text: str, is_whole: bool = False) -> None:
        lines = textwrap.wrap(
            text,
            self._width,
            initial_indent=lead,
            subsequent_indent=" " * self._hanging(lead),
            max_lines=None if is_whole else self._detail.wraps,
            placeholder=" ...",
            break_on_hyphens=False,
        )
        self._is_shortened |= bool(lines) and lines[-1].endswith(" ...")
        self._lines += lines

    def _hanging(self, lead: str) -> int:
        return len(lead) if len(lead) <= self._width // 4 else len(lead) - len(lead.lstrip()) + 4
