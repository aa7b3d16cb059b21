"""The terms of the objective, as the marks in a FlatZinc give them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from fzn_backend.flatzinc.items import Argument
from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.explain.flatten import Marked

_FINEST = 10**9  # a weight such as 1 / 3 comes rounded


@dataclass(frozen=True, eq=False)
class FlatTerm:
    tag: str  # the same in every flattening
    weight: Fraction
    term: Argument  # a variable or a number


def terms_of(marked: Marked) -> list[FlatTerm]:
    """The terms whose weight is not 0, each once."""
    found: dict[str, FlatTerm] = {}
    for mark in marked.marks("term") + marked.marks("float_term"):
        tag, weight, term = cast("tuple[str, str, Argument]", mark.arguments)
        found[tag] = FlatTerm(tag, Fraction(weight).limit_denominator(_FINEST), term)
    return [term for term in found.values() if term.weight]


def as_number(value: Fraction | int) -> Number:
    return int(value) if value.denominator == 1 else float(value)
