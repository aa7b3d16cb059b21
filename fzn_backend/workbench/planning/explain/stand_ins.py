"""Replacing stand-ins by the variables that they stand for, after flattening.

MiniZinc applies what it derives from an unreified global, such as that a capacity is at least 4, to
every other rule. So the global is flattened on stand-ins: new variables that no other rule reads.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import cast

from fzn_backend.flatzinc.items import Argument, Constraint, Variable
from fzn_backend.workbench.planning.explain.flatten import Marked
from fzn_backend.workbench.planning.explain.names import variables_in


def without_stand_ins(marked: Marked) -> Iterator[Constraint]:
    """Yield the constraints on the real variables. Those from a global have its tag as `path`."""
    originals: dict[Variable, Argument] = {}
    owners: dict[Variable, str] = {}
    for kind in ("int", "bool"):
        for mark in marked.marks(f"{kind}_stand_in"):
            tag, stand_in, original = cast("tuple[str, Argument, Argument]", mark.arguments)
            if isinstance(stand_in, Variable) and stand_in.introduced and stand_in not in owners:
                originals[stand_in], owners[stand_in] = original, tag
                if _is_narrower(stand_in, original):
                    yield _part_of(tag, "set_in", [original, cast(Argument, stand_in.domain)])
            else:  # the global fixed the stand-in, or unified it with another variable
                yield _part_of(tag, f"{kind}_eq", [_restored(stand_in, originals), original])
    _follow_definitions(owners, marked.model.constraints)
    for constraint in marked.model.constraints:
        owner = next((owners[x] for x in variables_in(constraint.arguments) if x in owners), None)
        if owner is None:
            yield constraint
        else:
            arguments = [_restored(each, originals) for each in constraint.arguments]
            on_domains = constraint.wants_domain_consistency
            restored = _part_of(owner, constraint.name, arguments, on_domains)
            restored.defines = None if constraint.defines in originals else constraint.defines
            yield restored


def _follow_definitions(owners: dict[Variable, str], constraints: Sequence[Constraint]) -> None:
    """What is defined from a stand-in belongs to the same global."""
    derived: dict[Variable, list[Variable]] = defaultdict(list)
    for constraint in constraints if owners else []:
        if constraint.defines is not None:
            for variable in variables_in(constraint.arguments):
                derived[variable].append(constraint.defines)
    pending = list(owners)
    while pending:
        source = pending.pop()
        new = [each for each in derived[source] if each not in owners]
        owners.update(dict.fromkeys(new, owners[source]))
        pending += new


def _is_narrower(stand_in: Variable, original: Argument) -> bool:
    declared = original.domain if isinstance(original, Variable) else None
    return stand_in.domain is not None and (
        declared is None or stand_in.domain.ranges != declared.ranges
    )


def _restored(argument: Argument, originals: dict[Variable, Argument]) -> Argument:
    if isinstance(argument, list):
        return [_restored(each, originals) for each in argument]
    return originals.get(argument, argument) if isinstance(argument, Variable) else argument


def _part_of(
    tag: str, name: str, arguments: list[Argument], on_domains: bool = False
) -> Constraint:
    constraint = Constraint(name, arguments, on_domains, 0, 0)
    constraint.path = tag
    return constraint
