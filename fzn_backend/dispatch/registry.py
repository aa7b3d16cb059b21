"""Every FlatZinc constraint that the solver knows: its name, its signature, and how to post it."""

from collections.abc import Callable
from typing import Final, TypeAlias, final

from fzn_backend.dispatch import (
    arithmetic,
    cardinality,
    comparisons,
    logic,
    lookups,
    permutations,
    scheduling,
)
from fzn_backend.dispatch.call import Call
from fzn_backend.engine.atoms import TRUE, negate
from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Constraint

Post: TypeAlias = Callable[[Call], None]
PostIf: TypeAlias = Callable[[Call, int], None]


@final
class Entry:
    """The letters of a signature are explained in `call.py`."""

    def __init__(self, signature: str, post: Post) -> None:
        self.signature: Final = signature
        self.post: Final = post


ENTRIES: Final[dict[str, list[Entry]]] = {}


def entry_for(constraint: Constraint) -> Entry:
    entries = ENTRIES.get(constraint.name)
    if entries is None:
        if "float" in constraint.name:
            raise UserError("float constraints are not supported")
        raise UserError("unknown constraint")
    for entry in entries:
        if len(entry.signature) == len(constraint.arguments):
            return entry
    return entries[0]


def in_posting_order(constraints: list[Constraint]) -> list[Constraint]:
    """Those that count values make Booleans for them at any size, which the others then use."""
    counting = {name for name in ENTRIES if "soft_" in name or "cardinality" in name}
    first = [constraint for constraint in constraints if constraint.name in counting]
    return first + [constraint for constraint in constraints if constraint.name not in counting]


def _add(names: str, signature: str, post: Post) -> None:
    for name in names.split():
        ENTRIES.setdefault(name, []).append(Entry(signature, post))


def _add_relation(name: str, signature: str, holds: PostIf, fails: PostIf) -> None:
    """A relation, with its `_imp` and `_reif` forms."""
    last = len(signature)

    def reified(call: Call) -> None:
        holds(call, call.atom(last))
        fails(call, negate(call.atom(last)))

    _add(name, signature, lambda call: holds(call, TRUE))
    _add(f"{name}_imp", f"{signature}b", lambda call: holds(call, call.atom(last)))
    _add(f"{name}_reif", f"{signature}b", reified)


def _add_connective(name: str, signature: str, holds: PostIf, fails: PostIf) -> None:
    """A relation whose reified form goes by the plain name too."""
    _add_relation(name, signature, holds, fails)
    ENTRIES[name].insert(0, ENTRIES[f"{name}_reif"][0])


_add_relation("int_eq", "vv", comparisons.equal, comparisons.not_equal)
_add_relation("int_ne", "vv", comparisons.not_equal, comparisons.equal)
_add_relation("int_le", "vv", comparisons.less_equal, comparisons.greater)
_add_relation("int_lt", "vv", comparisons.less, comparisons.greater_equal)
_add_relation("int_lin_eq", "IVi", comparisons.equal, comparisons.not_equal)
_add_relation("int_lin_ne", "IVi", comparisons.not_equal, comparisons.equal)
_add_relation("int_lin_le", "IVi", comparisons.less_equal, comparisons.greater)
_add_relation("bool_lin_eq", "IBv", comparisons.equal, comparisons.not_equal)
_add_relation("bool_lin_le", "IBv", comparisons.less_equal, comparisons.greater)
_add_relation("set_in", "vs", comparisons.inside, comparisons.outside)
_add("bool2int", "bv", lambda call: comparisons.equal(call, TRUE))
_add("int_plus", "vvv", comparisons.plus)

_add_relation("bool_eq", "bb", logic.same, logic.different)
_add_relation("bool_not", "bb", logic.different, logic.same)
_add_relation("bool_le", "bb", logic.less_equal, logic.greater)
_add_relation("bool_lt", "bb", logic.less, logic.greater_equal)
_add_relation("bool_clause", "BB", logic.clause, logic.not_clause)
_add_connective("bool_xor", "bb", logic.different, logic.same)
_add_connective("bool_and", "bb", logic.every, logic.not_every)
_add_connective("bool_or", "bb", logic.some, logic.none)
_add_connective("array_bool_and", "B", logic.every, logic.not_every)
_add_connective("array_bool_or", "B", logic.some, logic.none)
_add("array_bool_xor", "B", logic.odd)

_add("int_abs", "vv", arithmetic.absolute)
_add("int_times", "vvv", arithmetic.times)
_add("int_div", "vvv", arithmetic.divide)
_add("int_mod", "vvv", arithmetic.modulo)
_add("int_pow", "vvv", arithmetic.power)
_add("int_pow_fixed", "viv", arithmetic.power)
_add("int_max", "vvv", arithmetic.maximum)
_add("int_min", "vvv", arithmetic.minimum)
_add("array_int_maximum", "vV", arithmetic.maximum)
_add("array_int_minimum", "vV", arithmetic.minimum)

_add("array_int_element", "vIv", lookups.element)
_add("array_var_int_element", "vVv", lookups.element)
_add("array_bool_element array_var_bool_element", "vBb", lookups.element)
_add("fzn_backend_element2d", "vviiiVv", lookups.element2d)
_add("fzn_backend_table", "VI", lookups.table)
_add("fzn_backend_regular", "ViiIis", lookups.regular)

_add("fzn_all_different_int", "V", permutations.all_different)
_add("fzn_backend_inverse", "ViVi", permutations.inverse)
_add("fzn_backend_circuit", "Vi", permutations.circuit)
_add("fzn_backend_subcircuit", "Vi", permutations.subcircuit)

_add("fzn_cumulative", "VVVv", scheduling.cumulative)
_add("fzn_disjunctive", "VV", scheduling.disjunctive)
_add("fzn_disjunctive_strict", "VV", scheduling.disjunctive_strict)

_add("fzn_global_cardinality", "VIV", cardinality.gcc)
_add("fzn_global_cardinality_closed", "VIV", cardinality.gcc_closed)
_add("fzn_global_cardinality_low_up", "VIII", cardinality.gcc_low_up)
_add("fzn_global_cardinality_low_up_closed", "VIII", cardinality.gcc_low_up_closed)

_add("fzn_soft_gcc soft_gcc", "VIIIv", cardinality.soft_gcc)
_add("fzn_soft_gcc_var soft_gcc_var", "VIIIv", cardinality.soft_gcc_var)
_add("fzn_soft_gcc_weighted soft_gcc_weighted", "VIIIIIv", cardinality.soft_gcc_weighted)
_add("fzn_soft_gcc_exact soft_gcc_exact", "VIIIv", cardinality.soft_gcc_exact)
_add("fzn_soft_gcc_var_exact soft_gcc_var_exact", "VIIIv", cardinality.soft_gcc_var_exact)
_add(
    "fzn_soft_gcc_weighted_exact soft_gcc_weighted_exact",
    "VIIIIIv",
    cardinality.soft_gcc_weighted_exact,
)
_add("fzn_soft_all_different soft_all_different", "Vv", cardinality.soft_all_different)
