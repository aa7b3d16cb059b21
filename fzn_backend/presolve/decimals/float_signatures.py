"""The float constraints that scale to integers, and their arguments."""

from __future__ import annotations

from typing import Final, cast

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Argument, Constraint, Variable

# One letter for each argument. A capital is an array of its small letter.
_TYPE_NAMES: Final = {
    "c": "a float constant",
    "f": "a float",
    "v": "an integer",
    "b": "a Boolean",
    "C": "an array of float constants",
    "F": "an array of floats",
}
_COMPARISONS: Final = {
    f"float_{form}{relation}": signature
    for form, signature in (("", "ff"), ("lin_", "CFc"))
    for relation in ("eq", "ne", "le", "lt")
}
_FUNCTIONS: Final = {
    "int2float": "vf",
    "float_abs": "ff",
    **dict.fromkeys(["float_times", "float_div", "float_pow", "float_max", "float_min"], "fff"),
    **dict.fromkeys(["array_float_maximum", "array_float_minimum"], "fF"),
    "array_float_element": "vCf",
    "array_var_float_element": "vFf",
}
EQUATIONS: Final = "float_eq", "float_lin_eq", "float_plus"
SIGNATURES: Final = {
    **_COMPARISONS,
    **{f"{name}_reif": f"{operands}b" for name, operands in _COMPARISONS.items()},
    **{f"{name}_imp": f"{operands}b" for name, operands in _COMPARISONS.items()},
    **_FUNCTIONS,
    "float_plus": "fff",
    "float_dom": "fC",
}


def check_signature(constraint: Constraint, checked: set[tuple[int, str]]) -> None:
    """`checked` remembers the arguments that passed, as many lookups may share one long array."""
    signature, arguments = SIGNATURES.get(constraint.name), constraint.arguments
    if signature is None:
        raise UserError(
            "is not supported on float variables. Look its values up in an array, by an integer"
        )
    if len(arguments) != len(signature):
        raise UserError(f"takes {len(signature)} arguments, not {len(arguments)}")
    for position, (argument, letter) in enumerate(zip(arguments, signature), 1):
        if (id(argument), letter) not in checked and not _has_type(argument, letter):
            raise UserError(f"argument {position} must be {_TYPE_NAMES[letter]}")
        checked.add((id(argument), letter))


def split_name(constraint: Constraint) -> tuple[str, str]:
    """The name without its `_reif` or `_imp`, and that suffix."""
    name = constraint.name.removesuffix("_reif").removesuffix("_imp")
    return name, constraint.name[len(name) :]


def result_of(constraint: Constraint) -> Argument | None:
    """Return the result argument of a function such as `float_times`. A sum has none."""
    if constraint.name not in _FUNCTIONS:
        return None
    return constraint.arguments[0 if constraint.name.endswith("imum") else -1]


def floats_in(constraint: Constraint) -> list[Variable]:
    is_table = constraint.name == "array_float_element"
    return [
        item
        for argument in constraint.arguments[2 if is_table else 0 :]
        for item in (argument if isinstance(argument, list) else [argument])
        if isinstance(item, Variable) and item.is_float
    ]


def terms_of(comparison: Constraint) -> list[tuple[float, Argument]]:
    """The left side less the right side, as factors and operands."""
    arguments = comparison.arguments
    if comparison.name == "float_plus":
        return list(zip((1.0, 1.0, -1.0), arguments))
    if not comparison.name.startswith("float_lin_"):
        return list(zip((1.0, -1.0), arguments))
    factors, terms, total = cast(tuple[list[float], list[Argument], float], arguments[:3])
    if len(factors) != len(terms):
        raise UserError(f"has {len(factors)} coefficients for {len(terms)} variables")
    return [*zip(factors, terms), (-1.0, total)]


def numbers_in(constraints: list[Constraint]) -> set[float]:
    """The constants, apart from those of domains, which MiniZinc has mostly computed."""
    arguments = {id(x): x for c in constraints if c.name != "float_dom" for x in c.arguments}
    return {
        item
        for argument in arguments.values()
        for item in (argument if isinstance(argument, list) else [argument])
        if isinstance(item, float)
    }


def _has_type(argument: Argument, letter: str) -> bool:
    if isinstance(argument, list):
        return letter.isupper() and all(_has_type(item, letter.lower()) for item in argument)
    if isinstance(argument, Variable):
        return letter == ("f" if argument.is_float else "b" if argument.is_bool else "v")
    if isinstance(argument, bool):
        return letter == "b"
    if isinstance(argument, int):
        return letter in "cfv"
    return isinstance(argument, float) and letter in "cf"
