"""Flattening a copy of the model that `marking/` has edited, so that the FlatZinc can be traced.

A mark is a dummy constraint in the FlatZinc that names a variable, a term or a rule. A tag is the
string in a mark that identifies one term or rule in every flattening.
"""

import contextlib
import dataclasses
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, cast

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Argument, Constraint, FlatModel
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.workbench.driver.encodings import read_text
from fzn_backend.workbench.driver.messages import Message, messages_in
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.source.edits import edits_for
from fzn_backend.workbench.driver.source.outline import Item, Outline
from fzn_backend.workbench.planning.compiling import run_minizinc
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.names import Names, variables_in
from fzn_backend.workbench.planning.explain.replay import OUTPUT_FLAGS
from fzn_backend.workbench.planning.goals import level_name, own_name
from fzn_backend.workbench.planning.marking.costs import CostMarker
from fzn_backend.workbench.planning.marking.data import DATA_SECTION, trace_data
from fzn_backend.workbench.planning.marking.definitions import restrictions
from fzn_backend.workbench.planning.marking.evidence import (
    SECTION,
    Evidence,
    may_hide_data,
    tracing,
)
from fzn_backend.workbench.planning.marking.rules import Cut, RuleMarker, Unreified
from fzn_backend.workbench.planning.marking.sites import Excerpt, Sites
from fzn_backend.workbench.planning.marking.variables import mark_variables
from fzn_backend.workbench.planning.outcome import Broken, broken_rules
from fzn_backend.workbench.planning.softening.rewriting import tags_name, violations_name
from fzn_backend.workbench.planning.task import Task

MARK = "fzn_backend_mark_"
IMPLIED = "implied"  # the path of a change of domain that no rule caused
_LIBRARY = Path(__file__).parents[1] / "marking" / "markers.mzn"
_TAGGED_CHANGE = re.compile(r"(fzn_backend_part_of\(.*):: *domain_change_constraint")


@dataclass
class Marked:
    """The FlatZinc of a marked copy, with the sites in the source that its tags refer to."""

    flatzinc: str
    model: FlatModel
    sites: Sites
    warnings: list[Message]
    data: list[str] | None  # what MiniZinc said of the parameters, if it was asked

    @cached_property
    def names(self) -> Names:
        return Names(self.model, self.marks("ints") + self.marks("bools"))

    @property
    def is_inconsistent(self) -> bool:
        """Whether MiniZinc refuted the model, which it then replaces by a false constraint."""
        refuted = [False, True]
        return any(c.name == "bool_eq" and c.arguments == refuted for c in self.model.constraints)

    def marks(self, kind: str) -> list[Constraint]:
        return [each for each in self.model.constraints if each.name == MARK + kind]

    def broken(self, value: Callable[[Argument], int | Fraction]) -> list[Broken]:
        """The softened rules that a solution breaks, given its values."""
        marks = dict(cast("tuple[str, Argument]", m.arguments) for m in self.marks("violation"))
        violations = [int(value(each)) for each in marks.values()]
        return broken_rules(self.sites, list(marks), violations, self.names.axes)

    def excerpt(self, tag: str) -> Excerpt:
        return self.sites.excerpt(tag, self.names.axes)


class Flattener:
    """Makes the marked copies of one problem, and runs MiniZinc to flatten them."""

    def __init__(self, task: Task, scratch: Path) -> None:
        self._task, problem = task, task.problem
        checkers = [name for name in problem.arguments if name.endswith(".mzc.mzn")]
        arguments = tuple(name for name in problem.arguments if name not in checkers)
        self._problem = dataclasses.replace(problem, arguments=arguments)
        self._scratch = scratch
        self._types: dict[str, dict[str, Any]] = {}
        self._has_each_term = True
        self._has_each_rule = True
        self._wants_data = False
        self.outline = Outline(problem.model_files())
        self._solved_for = self.outline.objective
        self._objectives = self._own_objectives()
        self.outline.objective = self._objectives.get(0)
        self.output_model = scratch / "model.ozn"
        self.solved = self._problem  # the copy that the output model is of

    def with_costs(self, budget: Budget, wants_data: bool) -> Marked:
        """The model as MiniZinc would flatten it, with marks on its variables and its terms."""
        listing = "\n".join(self._minizinc(self._problem, budget, "--model-types-only"))
        types, _ = json.JSONDecoder().raw_decode(listing, listing.index('{"var_types"'))
        self._types = types["var_types"]["vars"]
        flags = ("--ozn", str(self.output_model), *OUTPUT_FLAGS)
        self._wants_data = wants_data
        with contextlib.suppress(UserError):
            return self._flatten(budget, flags)
        # If the unmarked model fails too, that is the error to report.
        self._minizinc(self._problem, budget, "-c", "-O-", "--fzn", str(self._scratch / "0.fzn"))
        self._wants_data = False
        if wants_data:
            with contextlib.suppress(UserError):
                return self._flatten(budget, flags)
        self._has_each_term = False
        return self._flatten(budget, flags)

    def with_rules(self, budget: Budget, without_deepest: bool = False) -> Marked:
        """As `with_costs`, but also with each rule marked, so that it can be switched off.

        MiniZinc is kept from folding a rule into a domain or into another rule. If it rejects or
        refutes one way of marking, the next is tried. The last takes each constraint as one rule.
        """
        attempts: Sequence[tuple[Unreified, bool]] = (
            ("native", True),
            ("none", True),
            ("all", True),
            ("all", False),
        )
        outcomes: list[Marked | UserError] = []
        for attempt in attempts:
            try:
                marked = self._flatten(budget, ("-g", "-O-"), attempt, without_deepest)
            except UserError as error:
                outcomes.append(error)
                continue
            if not marked.is_inconsistent:
                self._has_each_rule = attempt[1]
                return marked
            outcomes.append(marked)
        outcome = next((each for each in outcomes if isinstance(each, Marked)), outcomes[0])
        if isinstance(outcome, UserError):
            raise outcome
        return outcome

    def without_rules(self, budget: Budget) -> Marked:
        """The model with each rule replaced by a mark that only lists it."""
        cut = Cut(frozenset(), lists_the_rest=True)
        marked = self.cut_down(cut, budget)
        if marked.is_inconsistent and self._has_each_rule:  # perhaps by a `let` around some rules
            self._has_each_rule = False
            return self.cut_down(cut, budget)
        return marked

    def take_constraints_whole(self) -> None:
        """From now on treat each constraint item as one rule. Earlier tags become invalid."""
        self._has_each_rule = False

    def cut_down(self, cut: Cut, budget: Budget) -> Marked:
        """The model with only the rules that `cut` keeps. The tags are those of `with_rules`."""
        return self._flatten(budget, ("-O-",), (cut, self._has_each_rule))

    def evidence(
        self, known: Sites, tags: Sequence[str], false: Sequence[str], budget: Budget
    ) -> dict[str, Evidence]:
        """The hidden data of these rules and terms, and the sides of those that are `false`."""
        with_sides = {known.numbers_in(tag)[-1] for tag in false}
        numbers = {known.numbers_in(tag)[-1] for tag in tags}
        asked = with_sides | {
            n for n in numbers if may_hide_data(self.outline, known[n].expression, known[n].scope)
        }
        if not asked:
            return {}

        def rewrite(number: int, tag: str) -> str:
            if number not in asked:
                return tag
            site = known[number]
            return tracing(self.outline, tag, site.expression, site.scope, number in with_sides)

        cut = Cut(frozenset(tags), has_terms=True, only_asks=True)
        copy, _ = self._copy((cut, self._has_each_rule), rewrite_tag=rewrite)
        lines = self._minizinc(copy, budget, "-c", "-O-", "--fzn", str(self._scratch / "0.fzn"))
        messages = messages_in(lines)
        return dict(Evidence.read(m["message"]) for m in messages if m.get("section") == SECTION)

    def _own_objectives(self) -> dict[int, Item]:
        """The model's own part of each level."""
        if not self._task.is_rewritten:
            return {0: self._solved_for} if self._solved_for else {}
        levels = range(len(self._task.goals.levels))
        owns = {level: self.outline.declared.get(own_name(level)) for level in levels}
        return {level: Item(own.file, own.definition) for level, own in owns.items() if own}

    def _marks_on_violations(self) -> Iterator[str]:
        for goal in self._task.goals.levels:
            for option, weight in goal.weights:
                signed = weight if goal.sign > 0 else f"-{weight}"
                arguments = f'{tags_name(option)}, "{signed}", {violations_name(option)}'
                yield f"constraint fzn_backend_softened({arguments});\n"

    def _copy(
        self,
        rules: tuple[Unreified | Cut, bool] | None,
        without_deepest: bool = False,
        rewrite_tag: Callable[[int, str], str] | None = None,
    ) -> tuple[Problem, Sites]:
        outline = self.outline
        sites = self._task.sites.continued(outline)
        sites.rewrite_tag = rewrite_tag or sites.rewrite_tag
        edits = edits_for(outline.texts)
        additions = [read_text(_LIBRARY), *mark_variables(self._types, outline)]
        CostMarker(outline, sites, edits).mark_objectives(self._objectives, self._has_each_term)
        additions += self._marks_on_violations()
        if rules is not None and isinstance(cut := rules[0], Cut) and not cut.has_terms:
            # Undo the marks on terms. Their sites stay numbered, so the rules' tags are the same.
            edits = edits_for(outline.texts)
            for each in restrictions(outline) if cut.lifted else ():
                if each.name in cut.lifted:
                    edits[each.file].replace(each.source, each.instead)
        if rules is not None and self._task.is_rewritten and (item := self._solved_for):
            edits[item.file].replace(item.expression, level_name(0))  # only that one is explained
        if rules is not None:
            additions.append(
                RuleMarker(outline, sites, edits).mark_constraints(*rules, without_deepest)
            )
        copy = self._problem.edited(edits)
        return copy.with_file("explain-markers.mzn", "".join(additions)), sites

    def _flatten(
        self,
        budget: Budget,
        flags: Sequence[str],
        rules: tuple[Unreified | Cut, bool] | None = None,
        without_deepest: bool = False,
    ) -> Marked:
        model_file = self._problem.arguments[0]
        copy, sites = self._copy(rules, without_deepest)
        has_data = rules is None and self._wants_data
        if rules is None:
            self.solved = copy
        if has_data:
            copy = copy.with_file(
                "explain-data.mzn", "".join(trace_data(self._types, self.outline))
            )
        path = self._scratch / "marked.fzn"
        lines = self._minizinc(copy, budget, "-c", "--fzn", str(path), *flags)
        flatzinc = read_text(path)
        if rules is not None:  # the FlatZinc reader keeps `mzn_path`, so pass the tags in that
            flatzinc = _TAGGED_CHANGE.sub(r"\1", flatzinc)
            flatzinc = re.sub(r":: *fzn_backend_part_of\(", ":: mzn_path(", flatzinc)
            flatzinc = re.sub(
                r":: *domain_change_constraint", f':: mzn_path("{IMPLIED}")', flatzinc
            )
        model = parse_model(flatzinc, f"{model_file} (flattened)", budget.check)
        _define_counts(model)
        messages = list(messages_in(lines))
        warnings = [each for each in messages if "stack" in each]
        data = [each["message"] for each in messages if each.get("section") == DATA_SECTION]
        return Marked(flatzinc, model, sites, warnings, data if has_data else None)

    def _minizinc(self, problem: Problem, budget: Budget, *flags: str) -> list[str]:
        return run_minizinc(problem, self._scratch, flags, budget.check)


def _define_counts(model: FlatModel) -> None:
    """MiniZinc 2.10 ties `count(array, value)` to its sum without saying that this defines it."""
    defined = {each.defines: each.name for each in model.constraints if each.defines is not None}
    for constraint in model.constraints:
        if constraint.name == "int_lin_eq" and constraint.defines is None:
            others = [x for x in variables_in(constraint.arguments) if defined.get(x) != "bool2int"]
            if len(others) == 1 and others[0].introduced and others[0] not in defined:
                constraint.defines = others[0]
                defined[others[0]] = constraint.name
