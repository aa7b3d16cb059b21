"""Boolean constraints. A connective's result defaults to true, as its `_imp` form needs."""

import operator
from collections.abc import Callable
from typing import Final

DEFINITIONS: Final[dict[str, Callable[..., bool]]] = {
    "bool2int": operator.eq,
    "bool_eq": operator.eq,
    "bool_le": operator.le,
    "bool_lt": operator.lt,
    "bool_not": operator.ne,
    "bool_and": lambda a, b, result=True: (a and b) == result,
    "bool_or": lambda a, b, result=True: (a or b) == result,
    "bool_xor": lambda a, b, result=True: (a != b) == result,
    "bool_clause": lambda positive, negative: any(positive) or not all(negative),
    "array_bool_and": lambda x, result=True: all(x) == result,
    "array_bool_or": lambda x, result=True: any(x) == result,
    "array_bool_xor": lambda x: sum(x) % 2 == 1,
}
