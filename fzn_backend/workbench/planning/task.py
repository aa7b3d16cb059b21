"""A problem with the changes that the options make to it. The user's files stay as they are."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.source.edits import edits_for
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.planning.goals import Goals
from fzn_backend.workbench.planning.marking.sites import Sites
from fzn_backend.workbench.planning.plans.decisions import Decisions, given_as_data
from fzn_backend.workbench.planning.replanning.terms import CHANGES, Terms
from fzn_backend.workbench.planning.softening.options import Option, read_option
from fzn_backend.workbench.planning.softening.rewriting import soften
from fzn_backend.workbench.planning.softening.trial import CheckTrial

_ADDITIONS = "option --soften.mzn"
_NO_TERMS = Terms()


@dataclass(frozen=True)
class Changes:
    """What the options ask to change in the model."""

    soften: Sequence[str] = ()  # each is RULE[=WEIGHT]
    terms: Terms = _NO_TERMS
    trial: CheckTrial | None = None  # set by `check`


_NO_CHANGES = Changes()


class Task:
    """What the commands work on. A change that cannot be made raises `UserError`."""

    def __init__(self, problem: Problem, changes: Changes = _NO_CHANGES) -> None:
        self.original = problem
        self.changes = changes
        self.terms = terms = changes.terms
        self._decisions = terms.decisions
        self._given: list[str] | None = None
        if terms.decisions is not None:
            problem = terms.decisions.shown_by(problem)
        # `--soften all` leaves what is kept and required alone, but `check` lists that too.
        if changes.trial is not None:
            problem = terms.with_rules(problem)
        self._outline = outline = Outline(problem.model_files())
        self.options = _distinct(read_option(each, problem, outline) for each in changes.soften)
        surcharge = "" if terms.change_cost is None else f"{terms.change_cost} * {CHANGES}"
        self.goals = Goals(outline, self.options, surcharge)
        self.sites = Sites(outline, problem.arguments[0])  # those of the softened rules
        self.is_rewritten = bool(self.options or surcharge) or (
            self.goals.is_hierarchy and not self.goals.is_computed
        )
        problem = self._rewritten(problem) if self.is_rewritten else problem
        problem = terms.with_rules(problem) if changes.trial is None else problem
        self.problem = terms.with_start(problem)  # as plain MiniZinc
        self.optimises = self.problem.optimises()

    def under(self, terms: Terms) -> "Task":
        return Task(self.original, dataclasses.replace(self.changes, terms=terms))

    def searches_freely(self, free: bool, follow: bool) -> bool:
        """Whether the solver gets `-f`. It does by default if there is something to optimise."""
        if free and follow:
            raise UserError("-f ignores the annotation that --follow-annotation follows: give one")
        return free or (not follow and self.optimises)

    def decisions(self) -> Decisions:
        if self._decisions is None:
            self._decisions = Decisions(self.original)
        return self._decisions

    def fixed_by_data(self) -> list[str]:
        """The decisions, if the data gives them all. Then a run has nothing to optimise."""
        if self._given is None:
            self._given = given_as_data(self.original)
        return self._given

    def advice_on_data(self) -> str:
        return (
            f"The data fixes {', '.join(self.fixed_by_data())}, so nothing is left to decide: "
            "`fzn-backend check` lists every rule that a plan breaks, and --from improves on one."
        )

    def _rewritten(self, problem: Problem) -> Problem:
        edits = edits_for(self._outline.texts)
        levels = {option: self.goals.level_of(n) for n, option in enumerate(self.options)}
        trial = self.changes.trial
        additions = soften(levels, self._outline, self.sites, edits, trial) if levels else ""
        additions += self.goals.write(edits)
        return problem.edited(edits).with_file(_ADDITIONS, additions)


def _distinct(options: Iterable[Option]) -> list[Option]:
    found: dict[str, Option] = {}
    for option in options:
        if found.setdefault(option.rule, option) is not option:
            raise option.error("it is given twice")
    return list(found.values())
