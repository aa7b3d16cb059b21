"""Reads FlatZinc in its JSON form."""

import math
from typing import Final, TypeVar, final

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.builder import FLOAT_SETS_REFUSED, ModelBuilder
from fzn_backend.flatzinc.declared_type import BOOL, FLOAT, INT, SET, DeclaredType, float_type
from fzn_backend.flatzinc.items import Annotation, Argument, Goal, IntSet
from fzn_backend.flatzinc.json_cursor import JsonCursor
from fzn_backend.flatzinc.limits import INFINITY, MAX_NESTING, TOO_DEEP, TOO_MANY_DIGITS
from fzn_backend.flatzinc.source import quoted

T = TypeVar("T")

_SECTIONS: Final = ("variables", "arrays", "constraints", "output", "solve")  # in order of use
_GOALS: Final[dict[str, Goal]] = {
    "satisfy": "satisfy",
    "minimize": "minimize",
    "maximize": "maximize",
}
_JSON_TYPES: Final[dict[type, str]] = {dict: "an object", list: "a list", str: "a string"}
_VALUES_PER_POLL: Final = 2048


@final
class JsonRoute:
    def __init__(self, builder: ModelBuilder) -> None:
        self._builder: Final = builder
        self._cursor: Final = JsonCursor(builder.source, builder.poll)
        self._shapes: Final[dict[str, list[tuple[int, int]]]] = {}  # from `output_array`
        self._at = 0  # where the entry being read begins
        self._values_read = 0

    def read(self) -> None:
        """Keys come in any order, so a section that comes too early waits for a second pass."""
        cursor = self._cursor
        unread = list(_SECTIONS)
        starts: dict[str, int] = {}
        for at, key in cursor.members():
            if key in starts:
                raise self._builder.source.error(at, f"the key {quoted(key)} appears twice")
            starts[key] = cursor.position
            if unread and key == unread[0]:
                self._section(unread.pop(0))
            else:
                cursor.skip_value()
        if cursor.peek():
            raise cursor.unexpected("the end of the file")
        for key in unread:
            if key in starts:
                cursor.move_to(starts[key])
                self._section(key)
            elif key in ("variables", "constraints", "solve"):
                raise self._builder.source.error(0, f"FlatZinc in JSON needs the key {quoted(key)}")

    def _section(self, key: str) -> None:
        cursor = self._cursor
        if key == "variables":
            for at, name in cursor.members():
                self._variable(name, self._entry(at, "a variable"))
        elif key == "arrays":
            for at, name in cursor.members():
                self._array(name, self._entry(at, "an array"))
        elif key == "constraints":
            for at in cursor.elements():
                self._constraint(self._entry(at, "a constraint"))
        elif key == "output":
            for at in cursor.elements():
                self._at = at
                self._output(self._checked(cursor.value(), str, "an output name"))
        else:
            cursor.peek()
            self._solve(self._entry(cursor.position, "the solve item"))

    def _entry(self, at: int, what: str) -> dict[str, object]:
        self._at = at
        return self._checked(self._cursor.value(), dict, what)

    def _variable(self, name: str, entry: dict[str, object]) -> None:
        base = self._checked(entry.get("type"), str, "'type'")
        if base not in (BOOL, INT, FLOAT, SET):
            raise self._error(f"{quoted(base)} is not a type of variable")
        if base == BOOL and "domain" in entry:
            raise self._error("a Boolean variable cannot have a domain")
        if "domain" not in entry:
            declared = DeclaredType(True, base, None)
        elif base == FLOAT:
            pairs = self._pairs(entry["domain"])
            declared = float_type(True, [(self._real(a), self._real(b)) for a, b in pairs])
        else:
            declared = DeclaredType(True, base, self._set(entry["domain"]))
        annotations = [a for a in self._annotations(entry) if a.name != "output_var"]
        if entry.get("introduced") is True or entry.get("defined") is True:
            annotations.append(Annotation("var_is_introduced", []))
        value = self._expression(entry["rhs"]) if "rhs" in entry else None
        self._builder.declare_scalar(self._at, declared, name, annotations, value)

    def _array(self, name: str, entry: dict[str, object]) -> None:
        if name in self._builder.names:
            raise self._error(f"{quoted(name)} is declared twice")
        elements = self._elements(self._checked(entry.get("a"), list, "'a'"))
        self._builder.name_array(name, elements)
        for annotation in self._annotations(entry):
            if annotation.name == "output_array":
                shape = self._builder.index_ranges(self._at, name, annotation, len(elements))
                self._shapes[name] = shape

    def _constraint(self, entry: dict[str, object]) -> None:
        name = self._checked(entry.get("id"), str, "'id'")
        if not name.isprintable():
            raise self._error(f"{quoted(name)} is not the name of a constraint")
        written = self._checked(entry.get("args"), list, "'args'")
        arguments = [self._expression(argument) for argument in written]
        annotations = self._annotations(entry)
        defined = entry.get("defines")
        if isinstance(defined, str):
            annotations.append(Annotation("defines_var", [self._builder.value_or_atom(defined)]))
        self._builder.constrain(self._at, name, arguments, annotations)

    def _output(self, name: str) -> None:
        value = self._builder.value_of(self._at, name)
        if not name.isprintable():
            raise self._error(f"{quoted(name)} cannot be output: the name is not printable")
        if isinstance(value, list):
            self._builder.show(self._at, name, value, self._shapes.get(name, [(1, len(value))]))
        else:
            self._builder.show(self._at, name, [value], [])

    def _solve(self, entry: dict[str, object]) -> None:
        goal = _GOALS.get(self._checked(entry.get("method"), str, "'method'"))
        if goal is None:
            raise self._error("'method' must be satisfy, minimize or maximize")
        objective: Argument = 0
        if goal != "satisfy":
            if "objective" not in entry:
                raise self._error(f"there is no 'objective' to {goal}")
            objective = self._expression(entry["objective"])
        self._builder.solve(self._at, goal, objective, self._annotations(entry))

    def _expression(self, written: object) -> Argument:
        if isinstance(written, list):
            return self._elements(written)
        return self._atom(written)

    def _elements(self, written: list[object]) -> list[Argument]:
        elements = [self._atom(element) for element in written]
        if any(isinstance(element, list) for element in elements):
            raise self._error("an array cannot hold another array")
        return elements

    def _atom(self, written: object) -> Argument:
        self._count_value()
        if isinstance(written, str):
            return self._builder.value_of(self._at, written)
        if isinstance(written, bool):
            return written
        if isinstance(written, int):
            return self._bound(written)
        if isinstance(written, float) and not math.isnan(written):
            return written
        if isinstance(written, dict) and "set" in written:
            return self._set(written["set"])
        if isinstance(written, dict) and "string" in written:
            return self._checked(written["string"], str, "'string'")
        raise self._error("expected a name, a number, a Boolean, a set or a string")

    def _set(self, written: object) -> IntSet:
        ranges = [(self._bound(low), self._bound(high)) for low, high in self._pairs(written)]
        return self._builder.sets.union(ranges)

    def _pairs(self, written: object) -> list[tuple[object, object]]:
        pairs: list[tuple[object, object]] = []
        for pair in self._checked(written, list, "a set"):
            self._count_value()
            if not isinstance(pair, list) or len(pair) != 2:
                raise self._error("a set must be a list of [low, high] pairs")
            pairs.append((pair[0], pair[1]))
        return pairs

    def _real(self, written: object) -> float:
        if isinstance(written, float) and not math.isnan(written):
            return written
        return float(self._bound(written))

    def _bound(self, written: object) -> int:
        if isinstance(written, float):
            if not math.isinf(written):
                raise self._error(f"{written} is a float, and {FLOAT_SETS_REFUSED}")
            return INFINITY if written > 0 else -INFINITY
        if isinstance(written, bool) or not isinstance(written, int):
            raise self._error("the ends of a range must be integers")
        if abs(written) >= INFINITY:
            raise self._error(TOO_MANY_DIGITS)
        return written

    def _annotations(self, entry: dict[str, object]) -> list[Annotation]:
        if "ann" not in entry:
            return []
        return [self._annotation(one, 1) for one in self._checked(entry["ann"], list, "'ann'")]

    def _annotation(self, written: object, depth: int) -> Annotation:
        if isinstance(written, str):
            return Annotation(written, [])
        call = self._checked(written, dict, "an annotation")
        arguments = self._checked(call.get("args", []), list, "'args'")
        name = self._checked(call.get("id"), str, "'id'")
        return Annotation(name, self._annotation_list(arguments, depth))

    def _annotation_list(self, written: list[object], depth: int) -> list[Argument]:
        if depth > MAX_NESTING:
            raise self._error(TOO_DEEP)
        return [self._annotation_argument(argument, depth) for argument in written]

    def _annotation_argument(self, written: object, depth: int) -> Argument:
        self._count_value()
        if isinstance(written, str):
            return self._builder.value_or_atom(written)
        if isinstance(written, list):
            return self._annotation_list(written, depth + 1)
        if isinstance(written, dict) and "id" in written:
            return self._annotation(written, depth + 1)
        return self._atom(written)

    def _count_value(self) -> None:
        self._values_read += 1
        if self._values_read % _VALUES_PER_POLL == 0:
            self._builder.poll()

    def _checked(self, written: object, expected: type[T], what: str) -> T:
        if not isinstance(written, expected):
            raise self._error(f"{what} must be {_JSON_TYPES[expected]}")
        return written

    def _error(self, cause: str) -> UserError:
        return self._builder.source.error(self._at, cause)
