"""An explanation on a terminal: as much as fits on one screen, or all of it."""

import shutil
import textwrap
from collections.abc import Sequence

from fzn_backend.workbench.planning.explain.causes import MANY_RULES
from fzn_backend.workbench.planning.explain.findings import Conflict, Findings, Reason
from fzn_backend.workbench.planning.explain.report import causes, phrases
from fzn_backend.workbench.planning.explain.report.figures import FiguresLayout
from fzn_backend.workbench.planning.explain.report.layout import (
    MAIN_RULES,
    Detail,
    listed_places,
)
from fzn_backend.workbench.planning.explain.report.passages import (
    exactly,
)
from fzn_backend.workbench.planning.marking.sites import Excerpt
from fzn_backend.workbench.planning.outcome import count_broken
from fzn_backend.workbench.planning.replanning.sections import text_lines

_USUAL_SCREEN = (100, 40)
_LEAST_SCREEN = (40, 24)

_SHORT_TEXT = 50
_FEW_PLACES = 3


_FROM_MOST_TO_LEAST = (
    Detail(24, 12, 8, 8, 16, 16, 3, 4, 16),
    Detail(16, 10, 4, 4, 14, 12, 2, 3, 12),
    Detail(0, 10, 4, 4, 14, 12, 2, 3, 12),
    Detail(0, 8, 3, 2, 12, 10, 2, 2, 10),
    Detail(0, 8, 2, 1, 12, 8, 2, 2, 8),
    Detail(0, 8, 2, 1, 12, 8, 2, 1, 6),
    Detail(0, 6, 1, 1, 12, 8, 1, 1, 4),
    Detail(0, 4, 0, 1, 6, 6, 1, 1, 2),
    Detail(0, 3, 0, 1, 2, 4, 1, 0, 0),
)


def as_text(explanation: Findings, full: bool) -> str:
    width, height = map(max, shutil.get_terminal_size(_USUAL_SCREEN), _LEAST_SCREEN)
    for detail in (Detail(),) if full else _FROM_MOST_TO_LEAST:
        lines = _Writer(explanation, detail, width).lines()
        if len(lines) < height:
            break
    return "\n".join(lines)


class _Writer(FiguresLayout):
    def __init__(self, explanation: Findings, detail: Detail, width: int) -> None:
        super().__init__(detail, width)
        self._explanation = explanation

    def lines(self) -> list[str]:
        explanation = self._explanation
        self._output()
        self._say(phrases.headline(explanation))
        for line in text_lines(explanation.requirement, explanation.changes, self._detail.passages):
            self._lines += textwrap.wrap(line, self._width, subsequent_indent="    ") or [""]
        self._levels()
        self._broken()
        for heading, costs, constant in phrases.breakdowns(explanation):
            self._costs(heading, costs, constant)
        self._nearest(explanation.nearest)
        self._other_misses()
        self._trails(explanation.trails)
        self._reasons()
        self._levers()
        self._conflicts()
        self._suggestions()
        notes = explanation.notes + ["--full shows everything."] * self._is_shortened
        if notes:
            self._heading(" ".join(notes))
        return self._lines

    def _output(self) -> None:
        lines, most = (self._explanation.output or "").splitlines(), self._detail.output_lines
        fits = most is None or (len(lines) <= most and all(len(x) <= self._width for x in lines))
        self._is_shortened |= bool(lines) and not fits
        self._lines += [*lines, ""] if lines and fits else []

    def _levels(self) -> None:
        levels = phrases.levels_to_list(self._explanation)
        rows = [(phrases.number(each.objective or 0), phrases.standing(each)) for each in levels]
        if rows[1:] or (rows and self._explanation.status != "optimal"):
            self._heading("Level by level")
            self._table(rows)

    def _broken(self) -> None:
        if broken := self._explanation.broken:
            self._heading(f"{count_broken(broken)}:")
            shown, rest = self._first(broken, self._detail.passages)
            rows = [(str(each.violation), each.describe()) for each in shown]
            others = (str(sum(each.violation for each in rest)), f"in {len(rest)} more rules")
            self._table(rows + [others] * bool(rest))

    def _table(self, rows: list[tuple[str, str]]) -> None:
        column = max(len(amount) for amount, _ in rows)
        for amount, text in rows:
            self._item(f"  {amount:>{column}}  ", text)

    def _other_misses(self) -> None:
        if misses := self._explanation.other_misses:
            self._heading(
                f"{'Other quotas' if self._explanation.costs else 'Quotas'} that are missed"
            )
            shown, rest = self._first(misses, self._detail.passages)
            for line in shown + [f"and {len(rest)} more"] * bool(rest):
                self._item("  ", line)

    def _reasons(self) -> None:
        explanation = self._explanation
        remainder = phrases.remainder(explanation)
        if explanation.reasons or remainder:
            self._heading(phrases.question(explanation))
        shown = explanation.reasons[: self._detail.reasons]
        for reason in shown:
            self._reason(reason)
        if rest := explanation.reasons[len(shown) :]:
            self._is_shortened = True
            others = f"{len(rest)} more reasons account" if rest[1:] else "Another reason accounts"
            self._say(f"{others} for {phrases.number(sum(each.bound for each in rest))}.", "  ")
        if remainder:
            self._say(remainder, "  ")

    def _reason(self, reason: Reason) -> None:
        most, goal = self._detail.names, self._explanation.goal
        # Many rules that account for little of what is paid tell the reader nothing to act on.
        is_weak = goal == "minimize" and 0 <= 2 * reason.bound < reason.cost
        is_weak &= len(reason.rules) > MAIN_RULES and not (reason.bottlenecks or reason.counts)
        is_left_out = (reason.needs_most or is_weak) and most is not None
        ending = "." if is_left_out and not reason.needs_most else phrases.grounds(reason)
        self._say(phrases.claim(reason, goal, most) + ending, "  ")
        self._causes(reason, "    - ")
        self._is_shortened |= is_left_out
        if not is_left_out:
            self._grounds(reason)
        if cause := reason.main_cause:
            self._say(f"{phrases.main_cause(cause, goal, most)}:", "  ")
            self._causes(cause, "    - ")
            own = [rule for rule in cause.rules if rule.place == cause.rules[0].place]
            if not phrases.is_brief(cause.terms, most) and len(cause.terms) < len(reason.terms):
                self._passages(cause.terms, "    ")
            self._passages(cause.rules if most is None else own, "    ")

    def _grounds(self, reason: Reason) -> None:
        if self._is_a_wall(reason.rules) and not reason.bottlenecks:
            self._headlines(reason.rules, "    ")
            return
        if not phrases.is_brief(reason.terms, self._detail.names):
            self._passages(reason.terms, "    ")
            self._say("under these rules:" * bool(reason.rules), "  ")
        self._rules(reason.rules, "    ", self._detail.main_rules)

    def _is_a_wall(self, rules: Sequence[Excerpt]) -> bool:
        """Whether they are too many to quote beside the trails, which are easier to act on."""
        found = self._explanation.nearest or self._explanation
        places = {rule.place for rule in rules if rule.role != "definition"}
        is_long = len(rules) > MANY_RULES and len(places) > _FEW_PLACES
        return is_long and bool(found.trails) and self._detail.names is not None

    def _causes(self, finding: Conflict | Reason, lead: str) -> None:
        shown, rest = self._first(finding.bottlenecks, self._detail.reasons)
        for each in shown:
            self._item(lead, causes.bottleneck(each, self._detail.names))
        if rest:
            self._item(lead, f"{sum(each.amount for each in rest)} in {len(rest)} more such sets")
        for sentence in causes.causes(finding, self._detail.names):
            self._item(lead, sentence)

    def _rules(self, rules: Sequence[Excerpt], indent: str, most: int | None) -> None:
        """Many definitions are only counted, as nobody would change them."""
        main = [rule for rule in rules if rule.role != "definition"]
        defining = list(dict.fromkeys(rule.place for rule in rules if rule.role == "definition"))
        is_short = all(len(rule.text) <= _SHORT_TEXT for rule in rules if rule.role == "definition")
        if (
            most is None
            or not main
            or (is_short and len({rule.place for rule in rules}) <= _FEW_PLACES)
        ):
            main, defining = list(rules), []
        if most is not None and len({rule.place for rule in main}) > MAIN_RULES:
            main.sort(key=lambda rule: rule.name == rule.text)  # the modeller named what matters
        self._passages(main, indent, most)
        if defining:
            self._is_shortened = True
            self._say(
                f"with the definition{'s' * bool(defining[1:])} at {listed_places(defining)}",
                indent,
            )

    def _levers(self) -> None:
        if self._explanation.capacities:
            self._heading("What more capacity would gain")
        for found in self._explanation.capacities:
            self._say(phrases.capacity(found), "  ")
        if self._explanation.levers:
            self._heading("What single constraints cost")
        for outcome, passage in map(phrases.lever, self._explanation.levers):
            self._say(outcome, "  ")
            self._passage(passage, "    ")

    def _conflicts(self) -> None:
        self._say(phrases.conflict_count(self._explanation))
        shown, rest = self._first(self._explanation.conflicts, self._detail.reasons)
        for number, conflict in enumerate(shown):
            if conflict.needs_most and self._explanation.nearest and self._detail.names is not None:
                self._is_shortened = True
                self._heading(phrases.long_conflict(conflict))
                self._causes(conflict, "  - ")
            elif claim := phrases.conflict_claim(conflict):
                self._heading(claim)
                self._causes(conflict, "  - ")
                if self._is_a_wall(conflict.rules):
                    self._headlines(conflict.rules, "  ")
                    continue
                most = self._detail.passages if conflict.is_minimal else self._detail.main_rules
                self._rules(conflict.rules, "  ", most)
                self._say(phrases.symmetry_warning(conflict.rules) * conflict.is_minimal, "  ")
                is_idle = self._explanation.nearest and self._detail.names is not None
                if (
                    conflict.domains
                    and not is_idle
                    and all(conflict.domains != c.domains for c in shown[:number])
                ):
                    self._item("given ", "; ".join(conflict.domains))
        if rest:
            places = list(dict.fromkeys(rule.place for each in rest for rule in each.rules))
            self._heading(
                f"{len(rest)} more conflicts are among the rules at {listed_places(places)}."
            )

    def _suggestions(self) -> None:
        suggestions = self._explanation.suggestions
        if suggestions is None:
            return
        self._heading("What would help")
        if removal := self._explanation.removal:
            self._say(phrases.removal(removal), "  ")
            for passage in self._first(exactly(removal.rules), self._detail.passages)[0]:
                self._passage(passage, "    ")
        elif not suggestions:
            self._say("No single relaxation was found that helps.", "  ")
        for outcome, rules in self._first(phrases.remedies(suggestions), self._detail.costs)[0]:
            self._say(outcome, "  ")
            for passage in rules:
                self._passage(passage, "    ")
