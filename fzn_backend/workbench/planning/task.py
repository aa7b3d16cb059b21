"""A problem with the changes that the options make to it. The user's files stay as they are."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.source.edits import Edits
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.planning.goals import Goals
from fzn_backend.workbench.planning.marking.sites import Sites
from fzn_backend.workbench.planning.softening.options import Option, read_option
from fzn_backend.workbench.planning.softening.rewriting import soften

_ADDITIONS = "option --soften.mzn"


@dataclass(frozen=True)
class Changes:
    """What the options ask to change in the model."""

    soften: Sequence[str] = ()  # each is RULE[=WEIGHT]


_NO_CHANGES = Changes()


class Task:
    """What `solve` and `explain` work on. A change that cannot be made raises `UserError`."""

    def __init__(self, problem: Problem, changes: Changes = _NO_CHANGES) -> None:
        self.original = problem
        self._outline = outline = Outline(problem.model_files())
        self.options = _distinct(read_option(each, problem, outline) for each in changes.soften)
        self.goals = Goals(outline, self.options)
        self.sites = Sites(outline, problem.arguments[0])  # those of the softened rules
        self.is_rewritten = bool(self.options) or (
            self.goals.is_hierarchy and not self.goals.is_computed
        )
        self.problem = self._rewritten() if self.is_rewritten else problem  # as plain MiniZinc
        self.optimises = self.problem.optimises()

    def _rewritten(self) -> Problem:
        edits = {file: Edits(text) for file, text in self._outline.texts.items()}
        levels = {option: self.goals.level_of(n) for n, option in enumerate(self.options)}
        additions = soften(levels, self._outline, self.sites, edits) if levels else ""
        additions += self.goals.write(edits)
        files = self.original.files | {file: each.applied() for file, each in edits.items()}
        return dataclasses.replace(self.original, files=files).with_file(_ADDITIONS, additions)


def _distinct(options: Iterable[Option]) -> list[Option]:
    found: dict[str, Option] = {}
    for option in options:
        if found.setdefault(option.rule, option) is not option:
            raise option.error("it is given twice")
    return list(found.values())
