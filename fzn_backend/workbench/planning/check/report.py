"""A verdict as text, as a page, and as the rows of a workbook's sheet."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from fzn_backend.workbench import pages
from fzn_backend.workbench.driver.data.labels import restored
from fzn_backend.workbench.driver.data.shapes import Domain, Index, Label, Scalar
from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.driver.source.tokens import groups, read_nodes, spelled, split
from fzn_backend.workbench.planning.check.findings import PlanFindings
from fzn_backend.workbench.planning.explain.findings import Term
from fzn_backend.workbench.planning.explain.report.phrases import number
from fzn_backend.workbench.planning.outcome import count_broken
from fzn_backend.workbench.planning.plans.grids import Report
from fzn_backend.workbench.planning.plans.plan import Plan
from fzn_backend.workbench.planning.replanning import sections
from fzn_backend.workbench.planning.replanning.planned import count_changes

_SUM = re.compile(r"-?\d+( ?[-+] ?\d+)*")


def as_text(verdict: PlanFindings) -> str:
    lines = [count_broken(verdict.broken) + (":" if verdict.broken else ".")]
    lines += _columns([(each.violation, 0, each.describe()) for each in verdict.broken])
    for level in verdict.levels:
        rows: list[tuple[Number, int, str]] = []
        for cost in level.costs:
            rows.append((cost.cost, 0, f"{cost.place}  {cost.name}"))
            terms = [each for each in cost.terms if _describe(each) != cost.name]
            rows += [(each.cost, 1, _describe(each)) for each in terms]
        rows += [(level.constant, 0, "is constant")] if level.constant else []
        lines += ["", _heading(level.name, level.objective) + (":" if rows else ".")]
        lines += _columns(rows)
    lines += sections.text_lines(None, verdict.changes, None)
    lines += ["", *verdict.notes] if verdict.notes else []
    return restored("\n".join(lines))


def _columns(rows: Sequence[tuple[Number, int, str]]) -> list[str]:
    width = max((len(number(amount)) for amount, _, _ in rows), default=0)
    return [f"  {'    ' * depth}{number(amount):>{width}}  {text}" for amount, depth, text in rows]


def _heading(name: str, value: Number) -> str:
    is_ours = name == "objective" or name.startswith("violation of ")
    return f"{'The' if is_ours else 'The goal'} {name} is {number(value)}"


def _describe(term: Term) -> str:
    return term.text + (f"  ({'; '.join(term.details)})" if term.details else "")


def as_rows(verdict: PlanFindings) -> Report:
    rows: list[Sequence[Scalar | None]] = [[count_broken(verdict.broken)]]
    if verdict.broken:
        rows = [[count_broken(verdict.broken), "By", "Place"]]
    rows += [
        [each.describe().removeprefix(each.place).strip(), each.violation, each.place]
        for each in verdict.broken
    ]
    for level in verdict.levels:
        rows += [[], [level.name, level.objective, "Place", "Of which", "For"]]
        for cost in level.costs:
            rows.append([cost.name, cost.cost, cost.place])
            rows += [[None, None, None, each.cost, _describe(each)] for each in cost.terms]
        rows += [["constant", level.constant]] if level.constant else []
    if verdict.changes is not None:
        rows += [[], [count_changes(verdict.changes)]]
        rows += [[each.describe()] for each in verdict.changes]
    return [[restored(x) if isinstance(x, str) else x for x in row] for row in rows]


def as_html(verdict: PlanFindings) -> str:
    marks: dict[tuple[str, Index], list[str]] = defaultdict(list)
    for rule in verdict.broken:
        for cell in dict.fromkeys(_cells_named(rule.text, verdict.plan)):
            marks[cell].append(rule.describe())
    page = pages.render(
        "check.html",
        it=verdict,
        tables=sections.tables(verdict.plan),
        marks=marks,
        changed={(each.name, tuple(each.index)): each for each in verdict.changes or ()},
        count_broken=count_broken,
        count_changes=count_changes,
        heading=_heading,
        number=number,
        describe=_describe,
    )
    return restored(page)


def _cells_named(text: str, plan: Plan) -> Iterator[tuple[str, Index]]:
    """The cells that a rule's text reads. An index that is still a loop's takes the whole line."""
    nodes = read_nodes(text)
    for group in groups(nodes):
        for node, after in zip(group, [*group[1:], None]):
            shape = plan.decisions.get(node.text.strip("'"))
            if shape is not None and not shape.axes:
                yield shape.name, ()
            elif shape is not None and after is not None and after.text == "[":
                indices = [spelled(each) for each in split(after.inner, ",")]
                lines = [_labels(each, axis, text) for each, axis in zip(indices, shape.axes)]
                yield from ((shape.name, index) for index in itertools.product(*lines))


def _labels(index: str, axis: Domain, rule: str) -> Sequence[Label]:
    if (label := restored(index).strip("'")) in axis.members:
        return [label]
    loop = re.search(rf"\b{re.escape(index)} in ([^,)]+)", rule)
    ends = [end.strip() for end in (loop[1] if loop else index).split("..")]
    if all(_SUM.fullmatch(end) for end in ends):
        numbers = [sum(map(int, re.findall(r"-?\d+", end.replace(" ", "")))) for end in ends]
        return [x for x in axis.labels if isinstance(x, int) and numbers[0] <= x <= numbers[-1]]
    return axis.labels
