"""What a model declares, and which of its items an expression depends on.

This reads the source, as MiniZinc cannot type-check a model that names a member of an enum which
is still to come from a sheet.
"""

import dataclasses
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from fzn_backend.workbench.driver.source.tokens import (
    Expression,
    partition,
    pieces,
    read_nodes,
    spelled,
    split,
    walk,
)

DATA_SUFFIXES = (".dzn", ".json")
_KINDS = ("bool", "int", "float", "string")
_UNREADABLE = ("ann", "any", "tuple", "record", "array")
_SKIPPED = r"""%[^\n]*|/\*.*?\*/|"(?:[^"\\\n]|\\.)*\""""
# Data may be large, so it is split into items and words without being tokenised.
_DATA_ITEM = re.compile(rf"""(?:[^;%/"']+|{_SKIPPED}|'[^'\n]*'|[^;])++""", re.DOTALL)
_WORD = re.compile(rf"{_SKIPPED}|'([^'\n]*)'|\b([A-Za-z_]\w*)", re.DOTALL)


@dataclass(frozen=True)
class Declaration:
    name: str
    index_sets: tuple[str, ...] = ()  # as written; `int` leaves one to the data
    kind: str | None = "int"  # None for what no cell can hold, such as a record
    domain: str | None = None  # as written. It decides the kind, if there is one
    is_set: bool = False
    is_optional: bool = False
    is_variable: bool = False
    is_enum: bool = False

    def expressions(self) -> list[str]:
        """The index sets and the domain, which must be known before its values can be read."""
        return [each for each in (*self.index_sets, self.domain) if each and each != "int"]


@dataclass(frozen=True)
class ItemText:
    file: str
    text: str

    @property
    def is_json(self) -> bool:
        return self.file.endswith(".json")

    @cached_property
    def words(self) -> set[str]:
        return set(words_in(self.text))


class Declarations:
    """The top-level names of a model, and the items of its files that declare or assign them."""

    def __init__(self, files: Mapping[str, str]) -> None:
        self.declared: dict[str, Declaration] = {}
        self.given_by: dict[str, str] = {}  # the file that gives a name its value
        self.enum_of: dict[str, str] = {}  # by member
        self.library_includes: list[str] = []
        self._items: dict[str, list[ItemText]] = defaultdict(list)
        self._aliases: dict[str, Expression] = {}
        self._own_files = {PurePath(name).name for name in files}
        items = [
            (file, text, nodes)
            for file, text in model_texts(files).items()
            for nodes in split(read_nodes(text), ";")
            if len(nodes) > 1
        ]
        # Types come first and assignments last, as each may stand before what it refers to.
        items.sort(key=lambda item: (item[2][0].text != "type", item[2][1].text == "="))
        for file, text, nodes in items:
            self._read_item(ItemText(file, text[nodes[0].start : nodes[-1].end]), nodes)
        for file, text in files.items():
            if file.endswith(".dzn"):
                self.add_data(file, text)
            elif file.endswith(".json"):
                self._add_json(file, text)

    def add_data(self, file: str, text: str) -> None:
        for item in _DATA_ITEM.findall(text):
            if name := next(words_in(item), None):
                self._assign(name, ItemText(file, item))

    def is_open(self, name: str) -> bool:
        """Whether it is declared, and nothing has given it a value."""
        return name in self.declared and name not in self.given_by

    def has_open_cells(self, name: str) -> bool:
        """Whether its value has a `_`, which leaves a cell to the solver."""
        return any("_" in item.words for item in self._items[name] if not item.is_json)

    def is_missing(self, name: str) -> bool:
        """Whether MiniZinc would refuse to go on without a value for it."""
        if not self.is_open(name):
            return False
        each = self.declared[name]
        return not each.is_variable and not (each.is_optional and not each.index_sets)

    def __contains__(self, identifier: object) -> bool:
        return identifier in self.declared or identifier in self.enum_of

    def needed_by(self, expressions: Iterable[str]) -> dict[str, list[ItemText]]:
        """The names that the expressions depend on, at any remove, each with its items."""
        found: dict[str, list[ItemText]] = {}
        pending = {word for each in expressions for word in words_in(each)}
        while pending:
            word = pending.pop()
            name = self.enum_of.get(word, word)
            if name in self._items and name not in found:
                found[name] = self._items[name]
                pending.update(*(item.words for item in found[name] if not item.is_json))
        return dict(sorted(found.items()))

    def _read_item(self, item: ItemText, nodes: Expression) -> None:
        keyword, second = nodes[0].text, nodes[1].text.strip("'")
        kind, after_colon = partition(nodes, ":")
        if second == "=":
            self._assign(keyword.strip("'"), item)
        elif keyword == "include":
            if PurePath(second.strip('"')).name not in self._own_files:
                self.library_includes.append(item.text)
        elif keyword in ("predicate", "test", "annotation", "type"):
            self._items[second].append(item)
            if keyword == "type":
                self._aliases[second] = partition(nodes, "=")[1]
        elif keyword == "enum":
            self._declare(Declaration(second, is_set=True, is_enum=True), item, nodes)
        elif after_colon and keyword not in ("constraint", "solve", "output"):
            name = after_colon[0].text.strip("'")
            if len(after_colon) > 1 and after_colon[1].text == "(":  # a function
                self._items[name].append(item)
            else:
                self._declare(self._typed(Declaration(name), kind), item, after_colon)

    def _declare(self, declaration: Declaration, item: ItemText, nodes: Expression) -> None:
        self.declared[declaration.name] = declaration
        if partition(nodes, "=")[1]:
            self._assign(declaration.name, item)
        else:
            self._items[declaration.name].append(item)

    def _assign(self, name: str, item: ItemText) -> None:
        self.given_by[name] = item.file
        self._items[name].append(item)
        if name in self.declared and self.declared[name].is_enum and not item.is_json:
            for member in _members(partition(read_nodes(item.text), "=")[1]):
                self.enum_of[member] = name

    def _add_json(self, file: str, text: str) -> None:
        for name, value in json_object(text).items():
            if name in self.declared:
                self._assign(name, ItemText(file, text))
                if self.declared[name].is_enum:
                    for member in re.findall(
                        r'"([^"]*)"(?!:)', json.dumps(value, ensure_ascii=False)
                    ):
                        self.enum_of[member] = name

    def _typed(self, so_far: Declaration, kind: Expression) -> Declaration:
        """Read a type from the left, one word at a time."""
        word, change = kind[0].text if kind else "any", dataclasses.replace
        if word == "array" and len(kind) > 3 and not so_far.index_sets:
            index_sets = tuple(map(spelled, pieces(kind[1].inner, ",")))
            return self._typed(change(so_far, index_sets=index_sets), kind[3:])
        if word == "list":
            return self._typed(change(so_far, index_sets=("int",)), kind[2:])
        if word == "set":
            return self._typed(change(so_far, is_set=True), kind[2:])
        if word == "opt":
            return self._typed(change(so_far, is_optional=True), kind[1:])
        if word in ("var", "par"):
            return self._typed(change(so_far, is_variable=word == "var"), kind[1:])
        if word in self._aliases:
            return self._typed(so_far, self._aliases[word])
        if word in _UNREADABLE:
            has_variable = any(node.text == "var" for node in walk(kind))
            return change(so_far, kind=None, is_variable=so_far.is_variable or has_variable)
        return change(so_far, kind=word) if word in _KINDS else change(so_far, domain=spelled(kind))


def model_texts(files: Mapping[str, str]) -> dict[str, str]:
    """The text of each file that is neither data nor a solution checker."""
    others = (*DATA_SUFFIXES, ".mzc.mzn")
    return {name: text for name, text in files.items() if not name.endswith(others)}


def words_in(text: str) -> Iterator[str]:
    """The identifiers and keywords, without quotes."""
    return (word for found in _WORD.finditer(text) if (word := found[1] or found[2]))


def json_object(text: str) -> dict[str, object]:
    """The fields of a JSON data file. If it is not well formed, MiniZinc will say where."""
    try:
        fields = json.loads(text, strict=False)
    except (ValueError, RecursionError):
        return dict.fromkeys(re.findall(r'"([^"\n]*)"\s*:', text))
    return fields if isinstance(fields, dict) else {}


def _members(definition: Expression) -> Iterator[str]:
    """The names that an enum's definition brings in: its members and its constructors."""
    for part in pieces(definition, "++"):
        for node in part[0].inner if part[0].text == "{" else part[:1]:
            if node.is_word and node.text != "anon_enum":
                yield node.text.strip("'")
