"""What to do as each rule of `flatzinc.lark` is recognised, in place of building a tree."""

from __future__ import annotations

from typing import Any, cast

from lark import Token, Transformer, v_args

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.builder import FLOAT_SETS_REFUSED, ModelBuilder
from fzn_backend.flatzinc.declared_type import INT, SET, DeclaredType, float_type
from fzn_backend.flatzinc.items import Annotation, Argument, Goal, IntSet
from fzn_backend.flatzinc.limits import INFINITY, MAX_DIGITS, TOO_MANY_DIGITS
from fzn_backend.flatzinc.scanner import string_value
from fzn_backend.flatzinc.source import quoted

Ranges = list[tuple[float, float]]


@v_args(inline=True)
class GrammarActions(Transformer[Token, Any]):
    """Set `builder` and `item_start` before each item. Tokens count from `item_start`."""

    builder: ModelBuilder
    item_start: int

    def offset_of(self, token: Token) -> int:
        return self.item_start + (token.start_pos or 0)

    def error(self, token: Token, cause: str) -> UserError:
        return self.builder.source.error(self.offset_of(token), cause)

    def _item_error(self, cause: str) -> UserError:
        return self.builder.source.error(self.item_start, cause)

    # Items

    def predicate(self, *_: object) -> None:
        """A declaration says nothing that the solver needs."""

    parameter = predicate

    def scalar_declaration(
        self,
        declared: DeclaredType,
        name: Token,
        annotations: list[Annotation],
        value: Argument | None,
    ) -> None:
        self.builder.declare_scalar(self.item_start, declared, name.value, annotations, value)

    def array_declaration(
        self,
        length: int,
        declared: DeclaredType,
        name: Token,
        annotations: list[Annotation],
        value: Argument | None,
    ) -> None:
        at = self.item_start
        self.builder.declare_array(at, length, declared, name.value, annotations, value)

    def length(self, first: int, last: int) -> int:
        if first != 1:
            raise self._item_error(f"an array's index set must start at 1, not at {first}")
        return max(last, 0)

    def constraint(
        self, name: Token, arguments: list[Argument], annotations: list[Annotation]
    ) -> None:
        self.builder.constrain(self.item_start, name.value, arguments, annotations)

    def arguments(self, *arguments: Argument) -> list[Argument]:
        return list(arguments)

    def solve(self, search: list[Annotation], goal: Token, objective: Argument = 0) -> None:
        self.builder.solve(self.item_start, cast(Goal, goal.value), objective, search)

    # Types

    def scalar_type(self, written: Token | IntSet | Ranges) -> DeclaredType:
        if isinstance(written, Token):
            return DeclaredType(False, written.value, None)
        if isinstance(written, IntSet):
            return DeclaredType(False, INT, written)
        return float_type(False, [(float(low), float(high)) for low, high in written])

    def set_type(self, member: DeclaredType) -> DeclaredType:
        if member.base != INT:
            raise self._item_error(f"sets of {member.base}s are not supported")
        return DeclaredType(False, SET, member.domain)

    def variable_type(self, fixed: DeclaredType) -> DeclaredType:
        if fixed.float_ranges is not None:
            return float_type(True, fixed.float_ranges)
        return DeclaredType(True, fixed.base, fixed.domain)

    # Expressions

    def array(self, *elements: Argument) -> list[Argument]:
        if any(isinstance(element, list) for element in elements):
            raise self._item_error("an array cannot hold another array")
        return list(elements)

    def reference(self, name: Token) -> Argument:
        return self.builder.value_of(self.offset_of(name), name.value)

    def element(self, name: Token, index: int) -> Argument:
        array = self.reference(name)
        if not isinstance(array, list):
            raise self.error(name, f"{quoted(name.value)} is not an array")
        if not 1 <= index <= len(array):
            cause = f"index {index} is outside 1..{len(array)}, the indices of {quoted(name.value)}"
            raise self.error(name, cause)
        return array[index - 1]

    def set_literal(self, domain: IntSet | Ranges) -> IntSet:
        if not isinstance(domain, IntSet):
            raise self._item_error(FLOAT_SETS_REFUSED)
        return domain

    def boolean(self, keyword: Token) -> bool:
        return keyword.type == "TRUE"

    def string(self, literal: Token) -> str:
        return string_value(literal.value)

    def domain(self, *pieces: Ranges) -> IntSet | Ranges:
        """A set of floats stays a list of ranges."""
        ranges = [bounds for piece in pieces for bounds in piece]
        if any(isinstance(low, float) or isinstance(high, float) for low, high in ranges):
            return ranges
        return self.builder.sets.union(cast(list[tuple[int, int]], ranges))

    def range(self, low: float, high: float) -> Ranges:
        return [(low, high)]

    def members(self, *members: float) -> Ranges:
        return [(member, member) for member in members]

    def infinity(self, literal: Token) -> int:
        return -INFINITY if literal.startswith("-") else INFINITY

    def real(self, literal: Token) -> float:
        return float(literal)

    def integer(self, literal: Token) -> int:
        digits = literal.lstrip("+-")
        if len(digits) <= MAX_DIGITS:
            value = int(literal, 10 if digits.isdigit() else 0)
            if abs(value) < INFINITY:
                return value
        raise self.error(literal, TOO_MANY_DIGITS)

    # Annotations

    def annotations(self, *annotations: Annotation) -> list[Annotation]:
        return list(annotations)

    def call(self, name: Token, *arguments: Argument) -> Annotation:
        return Annotation(name.value, list(arguments))

    def label(self, literal: Token) -> Annotation:
        return Annotation("mzn_expression_name", [self.string(literal)])

    def reference_or_atom(self, name: Token) -> Argument:
        return self.builder.value_or_atom(name.value)

    annotation_array = arguments
