"""Post the constraints of a model: first those that only name things, and then the rest."""

from collections.abc import Callable

from fzn_backend.dispatch.aliases import aliases_in, name_an_atom
from fzn_backend.dispatch.call import Call, check_signature
from fzn_backend.dispatch.comparisons import share_values_across_equations
from fzn_backend.dispatch.meaning import COUNTING, SOFT
from fzn_backend.dispatch.registry import entry_for, in_posting_order
from fzn_backend.dispatch.sums import speed_up_wide_sums
from fzn_backend.dispatch.variables import Variables
from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Constraint


def post_constraints(variables: Variables) -> None:
    model, builder, engine = variables.model, variables.builder, variables.builder.engine
    remaining = _unhandled(variables, model.constraints, _check_or_unite)
    variables.make_integers()
    remaining = _unhandled(variables, remaining, name_an_atom)
    variables.make_booleans()
    _leave_vast_counts_on_bounds(variables, remaining)
    _unhandled(variables, in_posting_order(remaining), _post)
    builder.post_postponed()
    if builder.wide_sums and engine.propagate():
        speed_up_wide_sums(builder)
    if not engine.is_infeasible:
        share_values_across_equations(builder)


def _leave_vast_counts_on_bounds(variables: Variables, constraints: list[Constraint]) -> None:
    """Decide for all hard counts at once, as some Booleans would cost nearly as much as all.

    A Boolean takes over a kilobyte. Soft counts get theirs at any size, and so does `:: domain`.
    """
    builder, thresholds = variables.builder, variables.builder.allowance.thresholds
    counts = [each for each in constraints if entry_for(each).meaning in COUNTING]
    hard = [each for each in counts if entry_for(each).meaning not in SOFT]
    soft = [each for each in counts if entry_for(each).meaning in SOFT]
    wanted: dict[int, int] = {}
    for constraint in hard:
        covered = len(Call(variables, constraint).array(1))
        for view in _counted_views(variables, constraint):
            count = min(builder.values.unlisted(view), covered)
            if count > thresholds.free_values and builder.domains.is_bounded(view):
                wanted[view] = max(wanted.get(view, 0), count)
    for constraint in soft + [each for each in hard if each.wants_domain_consistency]:
        for view in _counted_views(variables, constraint):
            wanted.pop(view, None)
    if sum(wanted.values()) > thresholds.counted_values:
        builder.allowance.on_bounds.update(wanted)


def _counted_views(variables: Variables, constraint: Constraint) -> list[int]:
    try:
        return Call(variables, constraint).views(0)
    except UserError as error:
        raise variables.model.error_in(constraint, error) from None


def _unhandled(
    variables: Variables,
    constraints: list[Constraint],
    handle: Callable[[Variables, Constraint], bool],
) -> list[Constraint]:
    """Offer each constraint to `handle`, and return those that it did not take."""
    clock = variables.builder.domains.clock
    remaining: list[Constraint] = []
    for constraint in constraints:
        clock.spend(20)
        try:
            if not handle(variables, constraint):
                remaining.append(constraint)
        except UserError as error:
            raise variables.model.error_in(constraint, error) from None
    return remaining


def _check_or_unite(variables: Variables, constraint: Constraint) -> bool:
    check_signature(constraint, entry_for(constraint).signature, variables.checked_arrays)
    pair = aliases_in(constraint)
    return pair is not None and variables.unite(pair[0], pair[1], pair[2])


def _post(variables: Variables, constraint: Constraint) -> bool:
    entry_for(constraint).post(Call(variables, constraint))
    return True
