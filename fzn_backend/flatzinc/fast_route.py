"""Reads the items that MiniZinc writes, many times faster than the grammar does.

It accepts a subset of `flatzinc.lark` and judges no syntax: an item that it does not recognise,
it leaves untouched for the grammar to read or to reject.
"""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.flatzinc.builder import ModelBuilder
from fzn_backend.flatzinc.declared_type import BOOL, FLOAT, INT, SET, DeclaredType, float_type
from fzn_backend.flatzinc.items import Annotation, Argument, Goal, IntSet
from fzn_backend.flatzinc.limits import MAX_NESTING
from fzn_backend.flatzinc.scanner import END, KEYWORDS, Declined, Scanner, starts_word


@final
class FastRoute:
    """A recursive-descent parser that hands each complete item to the builder."""

    def __init__(self, builder: ModelBuilder) -> None:
        self._builder: Final = builder
        self._scanner: Final = Scanner(builder.source.text, builder.poll)

    def read_items(self, start: int) -> int:
        """Read from `start`, and return the offset of the first item declined, or of the end."""
        scanner = self._scanner
        scanner.position = start
        try:
            while scanner.peek() != END:
                start = scanner.position
                self._item(start)
        except Declined:
            return start
        return scanner.position

    def _item(self, at: int) -> None:
        scanner = self._scanner
        if scanner.accept_keyword("constraint"):
            self._constraint(at)
        elif scanner.accept_keyword("array"):
            self._array_declaration(at)
        elif scanner.accept_keyword("solve"):
            self._solve(at)
        elif scanner.accept_keyword("predicate"):
            self._predicate()
        else:
            self._scalar_declaration(at)

    def _constraint(self, at: int) -> None:
        scanner = self._scanner
        name = scanner.name()
        scanner.expect(ord("("))
        arguments = [self._expression()]
        while scanner.accept(ord(",")):
            arguments.append(self._expression())
        scanner.expect(ord(")"))
        annotations = self._annotations()
        scanner.expect(ord(";"))
        self._builder.constrain(at, name, arguments, annotations)

    def _scalar_declaration(self, at: int) -> None:
        declared = self._type()
        name = self._declared_name()
        annotations = self._annotations()
        self._builder.declare_scalar(at, declared, name, annotations, self._declared_value())

    def _array_declaration(self, at: int) -> None:
        scanner = self._scanner
        scanner.expect(ord("["))
        if scanner.integer() != 1 or not scanner.accept_pair(ord(".")):
            raise Declined
        length = max(scanner.integer(), 0)
        scanner.expect(ord("]"))
        scanner.expect_keyword("of")
        declared = self._type()
        name = self._declared_name()
        annotations = self._annotations()
        self._builder.declare_array(at, length, declared, name, annotations, self._declared_value())

    def _declared_name(self) -> str:
        self._scanner.expect(ord(":"))
        return self._scanner.name()

    def _declared_value(self) -> Argument | None:
        value = self._expression() if self._scanner.accept(ord("=")) else None
        self._scanner.expect(ord(";"))
        return value

    def _solve(self, at: int) -> None:
        scanner = self._scanner
        search = self._annotations()
        goal: Goal = "satisfy"
        objective: Argument = 0
        if scanner.accept_keyword("minimize"):
            goal, objective = "minimize", self._expression()
        elif scanner.accept_keyword("maximize"):
            goal, objective = "maximize", self._expression()
        else:
            scanner.expect_keyword("satisfy")
        scanner.expect(ord(";"))
        self._builder.solve(at, goal, objective, search)

    def _predicate(self) -> None:
        scanner = self._scanner
        scanner.name()
        scanner.expect(ord("("))
        self._predicate_parameter()
        while scanner.accept(ord(",")):
            self._predicate_parameter()
        scanner.expect(ord(")"))
        scanner.expect(ord(";"))

    def _predicate_parameter(self) -> None:
        scanner = self._scanner
        if scanner.accept_keyword("array"):
            scanner.expect(ord("["))
            scanner.expect_keyword("int")
            while scanner.accept(ord(",")):
                scanner.expect_keyword("int")
            scanner.expect(ord("]"))
            scanner.expect_keyword("of")
        self._type()
        self._declared_name()

    def _type(self) -> DeclaredType:
        scanner = self._scanner
        is_variable = scanner.accept_keyword("var")
        if scanner.accept_keyword("bool"):
            return DeclaredType(is_variable, BOOL, None)
        if scanner.accept_keyword("float"):
            return DeclaredType(is_variable, FLOAT, None)
        base = INT
        if scanner.accept_keyword("set"):
            scanner.expect_keyword("of")
            base = SET
        if scanner.accept_keyword("int"):
            return DeclaredType(is_variable, base, None)
        domain = self._literal()
        if isinstance(domain, float) and base == INT:
            if not scanner.accept_pair(ord(".")):
                raise Declined
            return float_type(is_variable, [(domain, float(scanner.number()))])
        if not isinstance(domain, IntSet):
            raise Declined
        return DeclaredType(is_variable, base, domain)

    def _expression(self) -> Argument:
        scanner = self._scanner
        if not scanner.accept(ord("[")):
            return self._atom()
        elements: list[Argument] = []
        more = not scanner.accept(ord("]"))
        while more:
            element = self._atom()
            if isinstance(element, list):
                raise Declined
            elements.append(element)
            more = self._list_goes_on(ord("]"))
        return elements

    def _atom(self) -> Argument:
        if not starts_word(self._scanner.peek()):
            return self._literal()
        word = self._scanner.word()
        value = self._builder.names.get(word)
        if value is None:
            return _boolean(word)
        return value

    def _literal(self) -> Argument:
        scanner = self._scanner
        if scanner.peek() == ord('"'):
            return scanner.string()
        if scanner.accept(ord("{")):
            members: list[int] = []
            more = not scanner.accept(ord("}"))
            while more:
                members.append(scanner.integer())
                more = self._list_goes_on(ord("}"))
            return self._builder.sets.of_values(members)
        number = scanner.number()
        if not isinstance(number, int) or not scanner.accept_pair(ord(".")):
            return number
        return self._builder.sets.interval(number, scanner.integer())

    def _annotations(self) -> list[Annotation]:
        scanner = self._scanner
        annotations: list[Annotation] = []
        while scanner.accept_pair(ord(":")):
            name = scanner.name()
            arguments = self._annotation_list(ord(")"), 1) if scanner.accept(ord("(")) else []
            annotations.append(Annotation(name, arguments))
        return annotations

    def _annotation_list(self, closer: i64, depth: i64) -> list[Argument]:
        if depth >= MAX_NESTING:
            raise Declined
        arguments: list[Argument] = []
        more = not self._scanner.accept(closer)
        while more:
            arguments.append(self._annotation_argument(depth))
            more = self._list_goes_on(closer)
        return arguments

    def _annotation_argument(self, depth: i64) -> Argument:
        scanner = self._scanner
        if scanner.accept(ord("[")):
            return self._annotation_list(ord("]"), depth + 1)
        if not starts_word(scanner.peek()):
            return self._literal()
        word = scanner.word()
        if word in KEYWORDS:
            return _boolean(word)
        if scanner.accept(ord("(")):
            return Annotation(word, self._annotation_list(ord(")"), depth + 1))
        return self._builder.value_or_atom(word)

    def _list_goes_on(self, closer: i64) -> bool:
        if self._scanner.accept(ord(",")):
            return True
        self._scanner.expect(closer)
        return False


def _boolean(word: str) -> bool:
    if word != "true" and word != "false":
        raise Declined
    return word == "true"
