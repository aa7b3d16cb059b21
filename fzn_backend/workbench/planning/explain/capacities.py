"""What a little more of a capacity would gain: the model is solved again with that value raised.

A capacity may be only the end of a declared range, which no rule of a reason would show.
"""

import contextlib
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.source.edits import edits_for
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import groups, pieces, read_nodes, walk
from fzn_backend.workbench.planning.explain.attempt import Attempt
from fzn_backend.workbench.planning.explain.budget import Budget, OutOfTime
from fzn_backend.workbench.planning.explain.costs import Breakdown
from fzn_backend.workbench.planning.explain.findings import RaisedCapacity
from fzn_backend.workbench.planning.task import Task

_MOST_TRIED = 3
_STEPS = 5  # a capacity is raised by one part in this many


def capacities_of(task: Task, outline: Outline, breakdown: Breakdown) -> dict[str, int]:
    """The integer parameters that limit something from above, and are the size of nothing."""
    if task.is_rewritten or task.goals.is_hierarchy:
        return {}
    limits, sizes = dict[str, None](), set[str]()
    for before, word, after, is_a_domain in _words(outline):
        if (before == ".." and is_a_domain) or before == "<=" or after == ">=":
            limits[word] = None
        elif ".." in (before, after):
            sizes.add(word)
    names = [w for w in limits if w in outline.declared and w not in sizes | outline.variable_words]
    values = {name: breakdown.reader.number(outline.declared[name].name) for name in names}
    found = [(name, value) for name, value in values.items() if isinstance(value, int)]
    return dict(found[:_MOST_TRIED])


def _words(outline: Outline) -> Iterator[tuple[str, str, str, bool]]:
    """Each word with its neighbours, and whether it is in the range that a variable is given."""
    for text in outline.texts.values():
        for item in pieces(read_nodes(text), ";"):
            is_variable = any(node.text == "var" for node in item)
            for group in groups(item):
                texts = ["", *(node.text for node in group), ""]
                for before, word, after in zip(texts, texts[1:], texts[2:]):
                    yield before, word, after, is_variable and group is item and after == ":"


def try_raising(
    attempt: Attempt, capacities: dict[str, int], flags: Sequence[str], time_ms: int, budget: Budget
) -> Iterator[RaisedCapacity]:
    """Those with which a solution is found that beats the attempt's proved optimum."""
    best, outline = attempt.result.objective, attempt.flattener.outline
    for number, (name, value) in enumerate(capacities.items()):
        share = budget.share(1 / (len(capacities) - number))
        raised = value + max(1, abs(value) // _STEPS)
        with contextlib.suppress(UserError, OutOfTime):
            problem = _with_value(attempt.task.problem, outline, name, raised)
            trial = Attempt(Task(problem), Path(tempfile.mkdtemp(dir=attempt.scratch)))
            marked = trial.flattener.with_costs(share, wants_data=False)
            left_ms = min(time_ms, 1000 * share.seconds_left())
            trial.solve(marked, flags, max(1, int(left_ms)), share.stop)
            found = trial.result.objective
            if best is not None and found is not None and attempt.sign * (best - found) > 0:
                yield RaisedCapacity(name, value, raised, found, abs(best - found))


def _with_value(problem: Problem, outline: Outline, name: str, value: int) -> Problem:
    """The parameter keeps its declaration, as a data file may assign it. Each use is replaced."""
    edits, declared = edits_for(outline.texts), outline.declared[name]
    for file, text in outline.texts.items():
        for item in pieces(read_nodes(text), ";"):
            for node in walk(item[1:]):
                is_its_own = (file, node.start) == (declared.file, declared.name[0].start)
                if node.text == name and not is_its_own:
                    edits[file].replace([node], f"({value})")
    return problem.edited(edits)
