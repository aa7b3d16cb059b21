"""The passes, in their order."""

from collections.abc import Callable

from fzn_backend.flatzinc.items import FlatModel
from fzn_backend.model.model import Model
from fzn_backend.presolve.algebra import Algebra, TooLargeError
from fzn_backend.presolve.definitions import Definitions
from fzn_backend.presolve.rewriting import finish
from fzn_backend.presolve.slacks import define_slacks
from fzn_backend.presolve.translation import translate


def presolve(flat: FlatModel, spend: Callable[[int], None]) -> Model | None:
    """The constraints' arguments must have been checked. `spend` is told of the work done.

    None if the model's numbers are too large to reason about.
    """
    algebra = Algebra(Model(), spend)
    try:
        translate(Definitions(flat, spend), algebra)
        if not algebra.model.is_infeasible:
            define_slacks(algebra)
        finish(algebra)
    except TooLargeError:
        return None
    return algebra.model
