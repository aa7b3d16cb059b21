"""Every FlatZinc constraint that we know: its signature, how to post it, and its meaning."""

from collections.abc import Callable
from typing import Final, TypeAlias, final

from fzn_backend.dispatch import (
    arithmetic,
    cardinality,
    comparisons,
    hard_counts,
    logic,
    lookups,
    permutations,
    scheduling,
)
from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.meaning import COUNTING, Meaning
from fzn_backend.engine.atoms import TRUE, negate
from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Constraint

Post: TypeAlias = Callable[[Call], None]
PostIf: TypeAlias = Callable[[Call, int], None]


NO_RESULT: Final = -1


@final
class ConstraintEntry:
    """All that the solver knows of one constraint. `call.py` explains a signature's letters."""

    def __init__(
        self, signature: str, post: Post, meaning: Meaning, result: int, is_half_reified: bool
    ) -> None:
        self.signature: Final = signature
        self.post: Final = post
        self.meaning: Final = meaning
        self.result: Final = result  # the position of the argument that the others settle, if any
        self.is_half_reified: Final = is_half_reified  # its last argument implies the relation


ENTRIES: Final[dict[str, list[ConstraintEntry]]] = {}


def entry_for(constraint: Constraint) -> ConstraintEntry:
    entries = ENTRIES.get(constraint.name)
    if entries is None:
        # `presolve/decimals` has already rewritten the float constraints that are supported.
        is_on_floats = "float" in constraint.name
        raise UserError(
            "float constraints are not supported" if is_on_floats else "unknown constraint"
        )
    for entry in entries:
        if len(entry.signature) == len(constraint.arguments):
            return entry
    return entries[0]


def in_posting_order(constraints: list[Constraint]) -> list[Constraint]:
    """Put cardinality constraints first, so that the others can use the Booleans that they make."""
    counting = {name for name, entries in ENTRIES.items() if entries[0].meaning in COUNTING}
    first = [constraint for constraint in constraints if constraint.name in counting]
    return first + [constraint for constraint in constraints if constraint.name not in counting]


def _add(
    names: str,
    signature: str,
    post: Post,
    meaning: Meaning = Meaning.OPAQUE,
    result: int = NO_RESULT,
) -> None:
    for name in names.split():
        ENTRIES.setdefault(name, []).append(
            ConstraintEntry(signature, post, meaning, result, False)
        )


def _add_reified(name: str, signature: str, holds: PostIf, fails: PostIf, meaning: Meaning) -> None:
    last = len(signature)

    def reified(call: Call) -> None:
        holds(call, call.atom(last))
        fails(call, negate(call.atom(last)))

    def implied(call: Call) -> None:
        holds(call, call.atom(last))

    _add(f"{name}_reif", f"{signature}b", reified, meaning, result=last)
    ENTRIES[f"{name}_imp"] = [ConstraintEntry(f"{signature}b", implied, meaning, NO_RESULT, True)]


def _add_relation(
    name: str, signature: str, holds: PostIf, fails: PostIf, meaning: Meaning
) -> None:
    """A relation, with its `_imp` and `_reif` forms."""
    _add(name, signature, lambda call: holds(call, TRUE), meaning)
    _add_reified(name, signature, holds, fails, meaning)


def _add_connective(
    name: str, signature: str, holds: PostIf, fails: PostIf, meaning: Meaning
) -> None:
    """Add a relation whose reified form also goes by the plain name, as `bool_and(a, b, r)`."""
    _add_relation(name, signature, holds, fails, meaning)
    ENTRIES[name].insert(0, ENTRIES[f"{name}_reif"][0])


def _add_soft(name: str, signature: str, post: Post, exact: Post, meaning: Meaning) -> None:
    """Add a soft constraint. Its last argument bounds the violation, or for `_exact` equals it."""
    _add(f"fzn_{name} {name}", signature, post, meaning)
    _add(f"fzn_{name}_exact {name}_exact", signature, exact, meaning, result=len(signature) - 1)


_add_relation("int_eq", "vv", comparisons.equal, comparisons.not_equal, Meaning.EQUAL)
_add_relation("int_ne", "vv", comparisons.not_equal, comparisons.equal, Meaning.NOT_EQUAL)
_add_relation("int_le", "vv", comparisons.less_equal, comparisons.greater, Meaning.AT_MOST)
_add_relation("int_lt", "vv", comparisons.less, comparisons.greater_equal, Meaning.LESS)
_add_relation("int_lin_eq", "IVi", comparisons.equal, comparisons.not_equal, Meaning.EQUAL)
_add_relation("int_lin_ne", "IVi", comparisons.not_equal, comparisons.equal, Meaning.NOT_EQUAL)
_add_relation("int_lin_le", "IVi", comparisons.less_equal, comparisons.greater, Meaning.AT_MOST)
_add_relation("bool_lin_eq", "IBv", comparisons.equal, comparisons.not_equal, Meaning.EQUAL)
_add_relation("bool_lin_le", "IBv", comparisons.less_equal, comparisons.greater, Meaning.AT_MOST)
_add_relation("set_in", "vs", comparisons.inside, comparisons.outside, Meaning.MEMBER)
_add("bool2int", "bv", lambda call: comparisons.equal(call, TRUE), Meaning.EQUAL)
_add("int_plus", "vvv", comparisons.plus, Meaning.PLUS)

_add_relation("bool_eq", "bb", logic.same, logic.different, Meaning.EQUAL)
_add("bool_not", "bb", lambda call: logic.different(call, TRUE), Meaning.NEGATION, result=1)
_add_reified("bool_not", "bb", logic.different, logic.same, Meaning.NOT_EQUAL)
_add_relation("bool_le", "bb", logic.less_equal, logic.greater, Meaning.AT_MOST)
_add_relation("bool_lt", "bb", logic.less, logic.greater_equal, Meaning.LESS)
_add_relation("bool_clause", "BB", logic.clause, logic.not_clause, Meaning.CLAUSE)
_add_connective("bool_xor", "bb", logic.different, logic.same, Meaning.NOT_EQUAL)
_add_connective("bool_and", "bb", logic.every, logic.not_every, Meaning.EVERY)
_add_connective("bool_or", "bb", logic.some, logic.none, Meaning.SOME)
_add_connective("array_bool_and", "B", logic.every, logic.not_every, Meaning.EVERY)
_add_connective("array_bool_or", "B", logic.some, logic.none, Meaning.SOME)
_add("array_bool_xor", "B", logic.odd, Meaning.ODD)

_add("int_abs", "vv", arithmetic.absolute, Meaning.ABSOLUTE, result=1)
_add("int_times", "vvv", arithmetic.times, Meaning.PRODUCT, result=2)
_add("int_div", "vvv", arithmetic.divide, Meaning.QUOTIENT, result=2)
_add("int_mod", "vvv", arithmetic.modulo, Meaning.REMAINDER, result=2)
_add("int_pow", "vvv", arithmetic.power, Meaning.POWER, result=2)
_add("int_pow_fixed", "viv", arithmetic.power, Meaning.POWER, result=2)
_add("int_max", "vvv", arithmetic.maximum, Meaning.MAXIMUM, result=2)
_add("int_min", "vvv", arithmetic.minimum, Meaning.MINIMUM, result=2)
_add("array_int_maximum", "vV", arithmetic.maximum, Meaning.MAXIMUM, result=0)
_add("array_int_minimum", "vV", arithmetic.minimum, Meaning.MINIMUM, result=0)

_add("array_int_element", "vIv", lookups.element, Meaning.ELEMENT, result=2)
_add("array_var_int_element", "vVv", lookups.element, Meaning.ELEMENT, result=2)
_add("array_bool_element array_var_bool_element", "vBb", lookups.element, Meaning.ELEMENT, result=2)
_add("fzn_backend_element2d", "vviiiVv", lookups.element2d, Meaning.ELEMENT_2D, result=6)
_add("fzn_backend_table", "VI", lookups.table, Meaning.TABLE)
_add("fzn_backend_regular", "ViiIis", lookups.regular, Meaning.REGULAR)

_add("fzn_all_different_int", "V", permutations.all_different, Meaning.ALL_DIFFERENT)
_add("fzn_backend_inverse", "ViVi", permutations.inverse, Meaning.INVERSE)
_add("fzn_backend_circuit", "Vi", permutations.circuit, Meaning.CIRCUIT)
_add("fzn_backend_subcircuit", "Vi", permutations.subcircuit, Meaning.SUBCIRCUIT)

_add("fzn_cumulative", "VVVv", scheduling.cumulative, Meaning.CUMULATIVE)
_add("fzn_disjunctive", "VV", scheduling.disjunctive, Meaning.DISJUNCTIVE)
_add("fzn_disjunctive_strict", "VV", scheduling.disjunctive_strict, Meaning.STRICT_DISJUNCTIVE)

_add("fzn_global_cardinality", "VIV", hard_counts.gcc, Meaning.GCC, result=2)
_add("fzn_global_cardinality_closed", "VIV", hard_counts.gcc_closed, Meaning.CLOSED_GCC, result=2)
_add("fzn_global_cardinality_low_up", "VIII", hard_counts.gcc_low_up, Meaning.GCC)
_add(
    "fzn_global_cardinality_low_up_closed",
    "VIII",
    hard_counts.gcc_low_up_closed,
    Meaning.CLOSED_GCC,
)

_add_soft("soft_gcc", "VIIIv", cardinality.soft_gcc, cardinality.soft_gcc_exact, Meaning.SOFT_GCC)
_add_soft(
    "soft_gcc_var",
    "VIIIv",
    cardinality.soft_gcc_var,
    cardinality.soft_gcc_var_exact,
    Meaning.SOFT_GCC_VAR,
)
_add_soft(
    "soft_gcc_weighted",
    "VIIIIIv",
    cardinality.soft_gcc_weighted,
    cardinality.soft_gcc_weighted_exact,
    Meaning.SOFT_GCC_WEIGHTED,
)
_add(
    "fzn_soft_all_different soft_all_different",
    "Vv",
    cardinality.soft_all_different,
    Meaning.SOFT_ALL_DIFFERENT,
)
