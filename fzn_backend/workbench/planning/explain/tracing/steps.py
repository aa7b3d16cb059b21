"""One step of a trail as a finding: its text, its figures, and the values that matter in it."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import replace

from fzn_backend.workbench.driver.source.tokens import Expression, spelled
from fzn_backend.workbench.planning.explain.findings import Step
from fzn_backend.workbench.planning.explain.tracing import parts, wording
from fzn_backend.workbench.planning.explain.tracing.expressions import Bound
from fzn_backend.workbench.planning.explain.tracing.parts import Summand
from fzn_backend.workbench.planning.explain.tracing.rules import Breach
from fzn_backend.workbench.planning.explain.tracing.valuation import Valuation
from fzn_backend.workbench.planning.explain.tracing.values import Slot, Unknown, is_set, shown
from fzn_backend.workbench.planning.marking.sites import Sites

_MOST_SUMMANDS = 6
_LONGEST_SUMMAND = 30


class StepWriter:
    def __init__(self, solution: Valuation, sites: Sites) -> None:
        self._solution = solution
        self._evaluator = solution.evaluator
        self._sites = sites

    def definition(
        self, entry: Slot, bound: Bound, summands: Sequence[Summand], depth: int
    ) -> Step:
        text = wording.resolved(self._evaluator, bound)
        text = f"{entry.label} = {f'({text})' if parts.sides(bound) else text}"
        step = self._step(text, self._file_of(entry), bound.expression, depth)
        step = self._with_largest(step, summands)
        return replace(step, figures=self._figures(bound), role="definition")

    def declaration(self, entry: Slot, domain: Expression, read: list[Slot], depth: int) -> Step:
        text = f"var {spelled(domain)}: {entry.label}"
        step = self._step(text, self._file_of(entry), domain, depth)
        return replace(step, facts=wording.facts(read))

    def tight(self, breach: Breach, others: Sequence[Summand], more: int, depth: int) -> Step:
        """A comparison that leaves the variable no room, or an equation that sets it."""
        step = self._with_largest(self._rule(breach, depth), others)
        compared = parts.sides(breach.part)
        if compared and compared[1] in parts.EQUATIONS:
            for own, other in (compared[::2], compared[::-2]):
                if self._evaluator.item(own) == breach.entry:
                    return replace(step, figures=self._figures(other), role="definition")
        return replace(step, figures=self._figures(breach.part), others=more)

    def in_the_way(
        self,
        breach: Breach,
        others: Sequence[Summand],
        partners: list[Slot],
        more: int,
        depth: int,
    ) -> Step:
        """A rule that another choice would break. Its figures are those after that change."""
        entry, read = breach.entry, self._solution.reading(breach.part)[1]
        with self._solution.changed(entry, breach.value):
            figures = self._figures(breach.part) if parts.sides(breach.part) else ""
            read |= self._solution.reading(breach.part)[1]
        # What is named beside the variable, in the same turn of a loop, or with a partner's index.
        beside = [e for e, at in read.items() if at is read.get(entry) is not None and e != entry]
        beside = [each for each in beside if each.symbol.axes or not is_set(each.value)]
        if partners:
            indices = {each.indices for each in partners}
            beside = [
                e
                for e in read
                if e in partners or (e.indices in indices and not e.symbol.is_variable)
            ]
        data = [each for each in others if not self._solution.variables_in(each.bound)]
        step = self._with_largest(self._rule(breach, depth), data if beside else others)
        facts = wording.facts(beside) | step.facts
        blocks = f"{entry.label} = {shown(breach.value)}"
        return replace(step, facts=facts, figures=figures, blocks=blocks, others=more)

    def with_price(self, step: Step, term: Bound, breach: Breach) -> Step:
        """If the term is a lookup in the data, add what it would be with the other choice."""
        with self._solution.changed(breach.entry, breach.value):
            price = self._evaluator.item(term)
        is_data = isinstance(price, Slot) and not price.symbol.is_variable
        return replace(step, facts=wording.facts([price]) | step.facts) if is_data else step

    def names_data(self, step: Step) -> bool:
        """Whether it shows a parameter, other than a set to loop over."""
        outline = self._solution.outline
        words = set(re.findall(r"\w+", " ".join([step.text, *step.facts]))) - outline.variable_words
        return any(w in outline.declared and not outline.declared[w].has("set") for w in words)

    def _rule(self, breach: Breach, depth: int) -> Step:
        rule = breach.rule
        text = "... " * (breach.part is not rule.bound) + wording.resolved(
            self._evaluator, breach.part
        )
        step = self._step(text, rule.file, rule.bound.expression, depth)
        comment = self._sites.comment(rule.file, rule.bound.expression)
        name = spelled(rule.name).strip('"').partition("\\(")[0].rstrip(" ,:-")
        indices = {k: shown(v) for k, v in rule.bound.locals_.items() if isinstance(v, int)}
        step = replace(step, is_alternative=breach.is_alternative)
        return replace(step, name=name or text, comment=comment, indices=indices)

    def _step(self, text: str, file: str, source: Expression, depth: int) -> Step:
        place = self._sites.place(file, source)
        return Step(text, place, text, spelled(source), {}, {}, "", "", 0, depth)

    def _file_of(self, entry: Slot) -> str:
        return self._solution.outline.declared[entry.symbol.name].file

    def _figures(self, bound: Bound) -> str:
        with contextlib.suppress(Unknown):
            return wording.in_numbers(self._evaluator, bound)
        return ""

    def _with_largest(self, step: Step, summands: Sequence[Summand]) -> Step:
        """Of those that the text does not show. A long one is told by its loop's indices."""
        listed = [each for each in summands if each.is_listed and each.value]
        largest = sorted(listed, key=lambda each: -abs(each.value))[:_MOST_SUMMANDS]
        texts = [wording.resolved(self._evaluator, each.bound) for each in largest]
        if all(each.turn for each in largest) and any(len(t) > _LONGEST_SUMMAND for t in texts):
            texts = [f"part ({each.turn})" for each in largest]
        facts = {text: shown(each.value) for text, each in zip(texts, largest)}
        return replace(step, facts=facts, more_parts=len(listed) - len(facts))
