"""What was understood of a model, in a few lines for `-v`."""

from collections import Counter

from fzn_backend.flatzinc import items
from fzn_backend.model.constraints import AllDifferent, Regular, Rule
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Operation, Sum

_PLACES_TO_NAME = 3
_WELL_UNDERSTOOD = Rule, AllDifferent, Regular


def summarise(model: Model, flat: items.FlatModel) -> list[str]:
    arrays = Counter([x.array if x.indices else "other variables" for x in model.choices])
    merged = sum(bool(choice.literals) for choice in model.choices)
    lines = [
        f"{len(model.choices)} choices"
        + "".join([f", {count} in {name}" for name, count in arrays.most_common(_PLACES_TO_NAME)])
        + (f"; {merged} of them are sets of 0/1 variables" if merged else "")
    ]
    rules = sum(isinstance(each, Rule) for each in model.constraints)
    automata = sum(isinstance(each, Regular) for each in model.constraints)
    own_costs = sum(isinstance(variable, Choice) for variable, _ in model.objective.terms)
    penalties = sum(isinstance(variable, Sum) for variable, _ in model.objective.terms)
    lines.append(
        f"{rules} rules on sums, {automata} automata, {own_costs} choices with a cost, "
        f"{penalties} penalties on sums"
    )
    if model.quota_groups:
        counts = sum(len(group.counts) for group in model.quota_groups)
        lines.append(
            f"{counts} hand-written quotas are posted as {len(model.quota_groups)} soft gccs"
        )
    if model.cliques:
        largest = max(len(clique.choices) for clique in model.cliques)
        lines.append(f"{len(model.cliques)} cliques of up to {largest} choices that stay apart")
    if model.blocks:
        largest = max(len(block) for block in model.blocks)
        lines.append(f"{len(model.blocks)} blocks of up to {largest} choices")
    opaque = [x.origin for x in model.variables if isinstance(x, Operation)]
    opaque += [each.origin for each in model.constraints if not isinstance(each, _WELL_UNDERSTOOD)]
    if opaque:
        lines.append(f"not read as sums: {places(flat, opaque)}")
    return lines


def places(flat: items.FlatModel, origins: list[items.Constraint | None]) -> str:
    """The commonest of these constraints, and where each kind is first found."""
    known = [origin for origin in origins if origin is not None]
    firsts = {origin.name: origin for origin in reversed(known)}
    commonest = Counter([origin.name for origin in known]).most_common(_PLACES_TO_NAME)
    return "; ".join([f"{n} {name} from {flat.place_of(firsts[name])}" for name, n in commonest])
