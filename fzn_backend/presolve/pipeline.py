"""The passes, in their order."""

from collections.abc import Callable

from fzn_backend.dispatch.meaning import SOFT
from fzn_backend.dispatch.registry import entry_for
from fzn_backend.flatzinc.items import FlatModel, Variable
from fzn_backend.model.model import Model
from fzn_backend.presolve.algebra import Algebra
from fzn_backend.presolve.blocks import recover_blocks
from fzn_backend.presolve.cases import define_by_cases
from fzn_backend.presolve.cliques import recover_cliques
from fzn_backend.presolve.counts import are_counts_too_long
from fzn_backend.presolve.definitions import Definitions
from fzn_backend.presolve.function_pool import TooLargeError
from fzn_backend.presolve.orders import recover_sorted_sets
from fzn_backend.presolve.quotas import recover_quotas
from fzn_backend.presolve.rewriting import finish
from fzn_backend.presolve.slacks import define_slacks
from fzn_backend.presolve.translation import translate


def presolve(flat: FlatModel, spend: Callable[[int], None]) -> Model | None:
    """Build the model, or return None if it or its numbers are too large to reason about.

    The constraints' arguments must have been checked. `spend` is told of the work done.
    """
    model, definitions = Model(), Definitions(flat, spend)
    if are_counts_too_long(definitions):
        return None
    algebra = Algebra(model, spend)
    try:
        translate(definitions, algebra)
        if not model.is_infeasible:
            define_by_cases(algebra)
        if not model.is_infeasible:
            define_slacks(algebra)
        finish(algebra)
    except TooLargeError:
        return None
    if not model.is_infeasible:
        model.quota_groups = recover_quotas(model, _violations(definitions))
        model.sorted_sets = recover_sorted_sets(model)
        model.cliques = recover_cliques(model, spend)
        model.blocks = recover_blocks(model, spend)
    return model


def _violations(definitions: Definitions) -> set[int]:
    """Return the roots of the soft constraints' violation variables."""
    limits = [x.arguments[-1] for x in definitions.constraints if entry_for(x).meaning in SOFT]
    return {definitions.roots[z.index] for z in limits if isinstance(z, Variable)}
