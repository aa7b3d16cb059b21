"""Flattening a copy of the model that `marking/` has edited, so that the FlatZinc can be traced.

A mark is a dummy constraint in the FlatZinc that names a variable, a term or a rule. A tag is the
string in a mark that identifies one term or rule in every flattening.
"""

import dataclasses
import json
import re
import signal
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import Constraint, FlatModel
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.workbench.driver.encodings import read_text
from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.messages import Message, describe_error, last_line, parse_message
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.process import ProcessTree
from fzn_backend.workbench.driver.solver import SOLVER_ID
from fzn_backend.workbench.driver.source.edits import Edits
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.planning.explain.budget import Budget, OutOfTime
from fzn_backend.workbench.planning.explain.findings import Excerpt
from fzn_backend.workbench.planning.explain.marking.costs import CostMarker
from fzn_backend.workbench.planning.explain.marking.definitions import restrictions
from fzn_backend.workbench.planning.explain.marking.rules import Cut, RuleMarker, Unreified
from fzn_backend.workbench.planning.explain.marking.sites import Sites
from fzn_backend.workbench.planning.explain.marking.variables import mark_variables
from fzn_backend.workbench.planning.explain.names import Names

MARK = "fzn_backend_mark_"
IMPLIED = "implied"  # the path of a change of domain that no rule caused
_LIBRARY = Path(__file__).with_name("marking") / "markers.mzn"
_TAGGED_CHANGE = re.compile(r"(fzn_backend_part_of\(.*):: *domain_change_constraint")


@dataclass
class Marked:
    """The FlatZinc of a marked copy, with the sites in the source that its tags refer to."""

    flatzinc: str
    model: FlatModel
    sites: Sites
    warnings: list[Message]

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

    def excerpt(self, tag: str) -> Excerpt:
        return self.sites.excerpt(tag, self.names.entry_label)


class Flattener:
    """Makes the marked copies of one problem, and runs MiniZinc to flatten them."""

    def __init__(self, problem: Problem, scratch: Path) -> None:
        checkers = [name for name in problem.arguments if name.endswith(".mzc.mzn")]
        arguments = tuple(name for name in problem.arguments if name not in checkers)
        self._problem = dataclasses.replace(problem, arguments=arguments)
        self._scratch = scratch
        self._types: dict[str, dict[str, Any]] = {}
        self._has_each_rule = True
        self.outline = Outline(problem.model_files())
        self.output_model = scratch / "model.ozn"

    def with_costs(self, budget: Budget) -> Marked:
        """The model as MiniZinc would flatten it, with marks on its variables and its terms."""
        listing = "\n".join(self._minizinc(self._problem, budget, "--model-types-only"))
        types, _ = json.JSONDecoder().raw_decode(listing, listing.index('{"var_types"'))
        self._types = types["var_types"]["vars"]
        flags = ("--ozn", str(self.output_model))
        try:
            self._has_each_term = True
            return self._flatten(budget, flags)
        except UserError:  # if the unmarked model fails too, report that error instead
            self._minizinc(
                self._problem, budget, "-c", "-O-", "--fzn", str(self._scratch / "0.fzn")
            )
            self._has_each_term = False
            return self._flatten(budget, flags)

    def with_rules(self, budget: Budget) -> Marked:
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
                marked = self._flatten(budget, ("-g", "-O-"), attempt)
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

    def _flatten(
        self,
        budget: Budget,
        flags: Sequence[str],
        rules: tuple[Unreified | Cut, bool] | None = None,
    ) -> Marked:
        outline, model_file = self.outline, self._problem.arguments[0]
        sites = Sites(outline, model_file)
        edits = {file: Edits(text) for file, text in outline.texts.items()}
        additions = [read_text(_LIBRARY), *mark_variables(self._types, outline)]
        if outline.objective is not None:
            CostMarker(outline, sites, edits).mark_objective(outline.objective, self._has_each_term)
        if rules is not None and isinstance(cut := rules[0], Cut) and not cut.has_terms:
            # Undo the marks on terms. Their sites stay numbered, so the rules' tags are the same.
            edits = {file: Edits(text) for file, text in outline.texts.items()}
            for each in restrictions(outline) if cut.lifted else ():
                if each.name in cut.lifted:
                    edits[each.file].replace(each.source, each.instead)
        if rules is not None:
            additions.append(RuleMarker(outline, sites, edits).mark_constraints(*rules))
        files = self._problem.files | {file: each.applied() for file, each in edits.items()}
        copy = dataclasses.replace(self._problem, files=files)
        copy = copy.with_file("explain-markers.mzn", "".join(additions))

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
        messages = filter(None, map(parse_message, lines))
        return Marked(flatzinc, model, sites, [each for each in messages if "stack" in each])

    def _minizinc(self, problem: Problem, budget: Budget, *flags: str) -> list[str]:
        command = Entrant(SOLVER_ID, SOLVER_ID).command(self._scratch)
        lines: list[str] = []
        with ProcessTree(
            [*command, "--json-stream", *flags, *problem.unpack(self._scratch)]
        ) as tree:
            for new_lines in tree.output():
                lines += new_lines
                if budget.is_spent():
                    raise OutOfTime
        if tree.exit_code == 0:
            return lines
        # The optimiser of MiniZinc 2.6 aborts on some models that have no solution.
        if tree.exit_code == -signal.SIGABRT and "-O0" not in flags:
            return self._minizinc(problem, budget, *flags, "-O0")
        messages = filter(None, map(parse_message, lines))
        errors = (describe_error(message) for message in messages if message["type"] == "error")
        raise UserError(problem.with_own_paths(next(errors, last_line(tree.errors)), self._scratch))
