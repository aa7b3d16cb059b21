"""Plans as MiniZinc data. Only literal values are read, and arrays go by the labels they show."""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.blocks import CellBlock, Key, Position
from fzn_backend.workbench.driver.data.labels import identifier_for, restored
from fzn_backend.workbench.driver.data.shapes import Domain, Shape
from fzn_backend.workbench.driver.data.values import Cell, Span, whole_number
from fzn_backend.workbench.driver.source.tokens import (
    Expression,
    partition,
    pieces,
    read_nodes,
    spelled,
    split,
)
from fzn_backend.workbench.planning.plans.decisions import Decisions
from fzn_backend.workbench.planning.plans.json_plans import is_decision
from fzn_backend.workbench.planning.plans.plan import Plan

_HEADING = "% fzn-backend plan, version "
_VERSION = 1


def dzn_text(plan: Plan) -> str:
    items = (
        shape.assignment(plan.values[name])
        for name, shape in plan.decisions.items()
        if shape.axes or plan.values[name]
    )
    return f"{_HEADING}{_VERSION}\n" + "".join(items)


def dzn_blocks(text: str, place: str, decisions: Decisions) -> list[CellBlock]:
    if text.startswith(_HEADING) and text[len(_HEADING) :].split()[:1] != [str(_VERSION)]:
        raise UserError(f"{place}: is a plan from a later fzn-backend: upgrade")
    for label in {label for label, _ in decisions.members() if "'" in label}:
        text = text.replace(f"'{label}'", f"'{identifier_for(label, ())}'")  # as MiniZinc prints it
    # MiniZinc ends each solution with a line of dashes. The last solution counts.
    solutions = text.split("\n----------")
    *earlier, text = solutions[:-1] or solutions
    reader = _DznReader(text, place, first_line=1 + sum(each.count("\n") + 1 for each in earlier))
    blocks = []
    for item in pieces(read_nodes(text), ";"):
        if len(item) < 3 or item[1].text != "=":
            raise reader.error(item, "expected an item such as `x = 3;`")
        name = item[0].text.strip("'")
        if is_decision(name, reader.place(item), decisions):
            entries = list(reader.entries(item[2:], decisions[name]))
            blocks.append(CellBlock(name, reader.place(item), entries))
    return blocks


class _DznReader:
    def __init__(self, text: str, file: str, first_line: int) -> None:
        self._file = file
        self._first_line = first_line
        self._line_starts = [0, *itertools.accumulate(len(x) + 1 for x in text.split("\n"))]

    def place(self, nodes: Expression) -> str:
        line = bisect.bisect_right(self._line_starts, nodes[0].start) - 1
        column = nodes[0].start - self._line_starts[line] + 1
        return f"{self._file}:{line + self._first_line}:{column}"

    def error(self, nodes: Expression, message: str) -> UserError:
        return UserError(f"{self.place(nodes)}: {message}")

    def entries(self, nodes: Expression, shape: Shape) -> Iterator[tuple[tuple[Key, ...], Cell]]:
        keys: Sequence[Sequence[Key]]
        depth, word = len(shape.axes), nodes[0].text
        if depth == 0:
            keys, values = [], [nodes]
        elif word == "[" and len(nodes) == 1 and not nodes[0].inner:
            keys, values = [[]], []
        elif word == "[" and len(nodes) == 1 and nodes[0].inner[0].text == "|" and depth == 2:
            keys, values = self._grid(nodes)
        elif word == "[" and len(nodes) == 1 and depth == 1:
            pairs = [partition(each, ":") for each in pieces(nodes[0].inner, ",")]
            values = [value or label for label, value in pairs]
            keys = [self._keys([label for label, value in pairs if value], len(pairs), nodes)]
        elif (
            word == f"array{depth}d"
            and len(nodes) == 2
            and len(pieces(nodes[1].inner, ",")) == depth + 1
        ):
            *sets, listed = pieces(nodes[1].inner, ",")
            keys = [self._index_set(each, axis) for each, axis in zip(sets, shape.axes)]
            values = pieces(listed[0].inner, ",")
        else:
            raise self.error(nodes, f"expected the values of {shape.name}, as array{depth}d(…) has")
        if len(values) != (size := math.prod(map(len, keys))):
            raise self.error(nodes, f"{shape.name} has {len(values)} values, and needs {size}")
        return zip(itertools.product(*keys), map(self._cell, values))

    def _grid(self, nodes: Expression) -> tuple[list[list[Key]], list[Expression]]:
        """`[| 1: 2: | Ann: Off, Late |]`, in which either kind of label may be left out."""
        rows = pieces(nodes[0].inner, "|")
        top = pieces(rows.pop(0), ":") if rows and rows[0][-1].text == ":" else []
        pairs = [partition(row, ":") for row in rows]
        cells = [pieces(values or label, ",") for label, values in pairs]
        for row, values in zip(rows, cells):
            if len(values) != len(cells[0]):
                raise self.error(
                    row, f"has {len(values)} values, but the first row {len(cells[0])}"
                )
        side = self._keys([label for label, values in pairs if values], len(rows), nodes)
        keys = [side, self._keys(top, len(cells[0]) if cells else 0, nodes)]
        return keys, [value for row in cells for value in row]

    def _keys(self, labels: Sequence[Expression], length: int, nodes: Expression) -> list[Key]:
        cells = [self._cell(each) for each in labels if each]
        if len(cells) == 1 < length and (first := whole_number(cells[0])) is not None:
            return _numbered(cells[0], range(first, first + length))
        return [*cells] or [Position(n, length, self.place(nodes)) for n in range(length)]

    def _index_set(self, nodes: Expression, axis: Domain) -> list[Key]:
        cell = self._cell(nodes)
        match cell.value:
            case [Span(first, last)] if not axis.members:
                low, high = (whole_number(cell.holding(end)) for end in (first, last))
                if low is not None and high is not None and high - low < 2 * axis.size:
                    return _numbered(cell, range(low, high + 1))
                raise cell.error(f"expected the index set {axis}")
            case list(labels) if not any(isinstance(each, Span) for each in labels):
                return _numbered(cell, labels)
        return [Position(n, len(axis.labels), cell.place) for n in range(len(axis.labels))]

    def _cell(self, nodes: Expression) -> Cell:
        return Cell(_value(nodes), self.place(nodes), ".")


def _numbered(cell: Cell, labels: Sequence[object]) -> list[Key]:
    """Keys for labels that are written in one place. Each is numbered, as places must differ."""
    return [Cell(label, f"{cell.place}, label {n}") for n, label in enumerate(labels, start=1)]


def _value(nodes: Expression) -> object:
    """A literal as a cell would hold it: text, None for `_`, or a list for a set."""
    if len(parts := split(nodes, "union")) > 1:
        sets = (_value(part) for part in parts)
        return [each for one in sets for each in (one if isinstance(one, list) else [one])]
    first, last = partition(nodes, "..")
    if first and last:
        return [Span(_value(first), _value(last))]
    words = [node.text for node in nodes]
    if words == ["{"]:
        return [_value(each) for each in pieces(nodes[0].inner, ",")]
    if words == ["to_enum", "("]:
        return " ".join(str(_value(each)) for each in pieces(nodes[1].inner, ","))
    if len(words) == 2 and words[1] == "(":  # a constructor
        return f"{_value(nodes[:1])}({_value(nodes[1].inner)})"
    if len(words) == 1 and words[0][0] in "'\"":
        return restored(words[0][1:-1])
    return None if words == ["_"] else spelled(nodes)
