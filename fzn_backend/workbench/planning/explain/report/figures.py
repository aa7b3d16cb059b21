"""The sections of the terminal's report that are about one solution: its costs and its trails."""

from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.explain.findings import Cost, CostTrail, Nearest
from fzn_backend.workbench.planning.explain.report import phrases, trails
from fzn_backend.workbench.planning.explain.report.layout import Layout


class FiguresLayout(Layout):
    def _costs(self, heading: str, costs: list[Cost], constant: Number) -> None:
        detail = self._detail
        costs = [cost for cost in costs if cost.terms or detail.costs is None]
        if not costs and not constant:
            return
        self._heading(heading)
        amounts = [constant, *(cost.cost for cost in costs)]
        amounts += [term.cost for cost in costs for term in cost.terms]
        column = max(len(phrases.number(amount)) for amount in amounts)

        def row(amount: float, text: str, depth: int = 0) -> None:
            self._item(f"{'  ' * (1 + depth)}{phrases.number(amount):>{column}}  ", text)

        shown, rest = self._first(costs, detail.costs)
        for cost in shown:
            if cost.missed:
                row(cost.cost, f"{cost.place}  {phrases.title(cost)}{trails.not_gained(cost)}")
                terms, others = self._first(cost.missed, detail.terms)
                for term in terms:
                    self._item(" " * (column + 8), trails.missed(term, cost.missed_by))
                if terms and others:
                    self._item(" " * (column + 8), trails.more_missed(others, cost.missed_by))
                continue
            if len(cost.terms) == 1 and cost.terms[0].name == cost.name:
                row(cost.cost, f"{cost.place}  {phrases.term(cost.terms[0], detail.terms)}")
                continue
            row(cost.cost, f"{cost.place}  {phrases.title(cost)}")
            terms, others = self._first(cost.terms, detail.terms)
            totals = cost.totals if terms and others else []
            # An index with a value for each term sums nothing, but names the terms left out.
            naming = [each for each in totals if len(each.amounts) == len(cost.terms)]
            for each in totals:
                if each not in naming:
                    self._say(phrases.totals(each, detail.names), " " * (column + 4))
            if totals:  # of terms that tie with those left out, one is example enough
                terms = terms[: 1 + sum(abs(term.cost) > abs(others[0].cost) for term in terms)]
                others = cost.terms[len(terms) :]
            for term in terms:
                row(term.cost, phrases.term(term, detail.terms), depth=2)
            if terms and others:
                named = [phrases.totals(each, detail.names, len(terms)) for each in naming[:1]]
                text = ", ".join([f"in {len(others)} more terms", *named])
                row(sum(term.cost for term in others), text, depth=2)
        if rest:
            row(sum(cost.cost for cost in rest), f"in {len(rest)} more rules")
        if constant:
            row(constant, "is constant")

    def _nearest(self, found: Nearest | None) -> None:
        if found:
            self._heading(trails.nearest(found))
            self._costs(trails.nearest_costs(found), found.costs, found.constant)
            self._trails(found.trails)

    def _trails(self, found: list[CostTrail]) -> None:
        found = self._first(found, self._detail.trails)[0]
        if found:
            self._heading(trails.HEADING)
        for trail in found:
            self._say(trails.lead(trail), "  ")
            shown, rest = self._first(trail.steps, self._detail.steps)
            for step in shown:
                self._passage(trails.passage(step), "    " + "  " * min(step.depth, 2))
            self._say(f"and {len(rest)} more steps" * bool(rest), "    ")
