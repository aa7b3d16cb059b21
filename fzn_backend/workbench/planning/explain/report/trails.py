"""The sentences about one solution: its trails, what it does not gain, and how near it gets."""

from fzn_backend.workbench.planning.explain.findings import Cost, CostTrail, Nearest, Step, Term
from fzn_backend.workbench.planning.explain.report.passages import (
    Passage,
    hidden_indices,
    listed,
    summed_up,
)
from fzn_backend.workbench.planning.explain.report.phrases import number

HEADING = "What holds these terms in this solution (other solutions may differ)"


def not_gained(cost: Cost) -> str:
    count = len(cost.missed)
    if cost.missed_by:
        values = f"{count} values" if count > 1 else "one value"
        return f", which gains nothing for {values} of {cost.missed_by}:"
    return f", which misses {count} of its {count + len(cost.terms)} terms:"


def missed(term: Term, index: str) -> str:
    details = f": {'; '.join(term.details)}" * bool(term.details)
    name = f"{index} = {term.indices[index]}" if index else f"{term.name} {hidden_indices(term)}"
    return f"{name.rstrip()}, worth {number(abs(term.weight))}{details}"


def more_missed(terms: list[Term], index: str) -> str:
    """With their indices, if one index tells them apart."""
    indices = {name for term in terms for name in term.indices}
    if not index and len(indices) == len({term.pattern for term in terms}) == 1:
        (index,) = indices
    values = [term.indices[index] for term in terms if index]
    return f"and {len(terms)} more" + f": {index} = {summed_up(values, None)}" * bool(values)


def lead(trail: CostTrail) -> str:
    term = trail.term
    if not term.cost:
        return f"{term.text} is missed:"
    weighted = f", which comes to {number(term.cost)}" * (term.weight != 1)
    return f"{term.text} is {number(term.value)}{weighted}:"


def passages(trail: CostTrail) -> list[Passage]:
    return list(map(passage, trail.steps))


def passage(step: Step) -> Passage:
    named = [f"{name} = {value}" for name, value in step.facts.items()]
    named += [f"{step.more_parts} more part{'s' * (step.more_parts > 1)}"] * bool(step.more_parts)
    facts = listed(named) * bool(named)
    more = f" (and {step.others} more rule{'s' * (step.others > 1)})" * bool(step.others)
    figures = step.figures * (not step.text.endswith(f"= {step.figures}"))
    if step.blocks:
        remark = f"{step.blocks} would break it{more}{': ' * bool(figures)}{figures}"
    else:
        remark = f"{'here' if step.role else f'tight{more}:'} {figures}" * bool(figures)
    turn = "; ".join(f"{name} = {value}" for name, value in step.indices.items())
    turn = f"for {turn}" * (bool(turn) and step.text.endswith("(...)"))
    choice = "one of the rule's alternatives, and the others would fail too" * step.is_alternative
    where = ", ".join(filter(None, [turn, choice, remark, f"with {facts}" * bool(facts)]))
    name = step.name * (step.name != step.text)
    return Passage(step.place, name, step.text, where, True, step.comment * (not name))


def nearest(found: Nearest) -> str:
    rule, is_low = found.rule, found.goal == "minimize"
    name = f'"{rule.name}"' if rule.name != rule.text else "The rule"
    asked = f"{name} at {rule.place} asks for {rule.text}. Without it there are solutions"
    value = number(found.value)
    if found.limit is not None and found.limit != found.value:
        beyond = f"{number(abs(found.value - found.limit))} {'over' if is_low else 'short of'}"
        value += f", which is {beyond} {number(found.limit)}"
    if found.bound == found.value:
        best = "least" if is_low else "most"
        return f"{asked}, and the {best} that the other rules allow is proved to be {value}."
    return f"{asked}. The nearest that was found has {value}; a nearer one may exist."


def nearest_costs(found: Nearest) -> str:
    return f"Where the {number(found.value)} comes from"
