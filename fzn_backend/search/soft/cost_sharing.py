"""A bound that overlapping soft constraints reach together, and none alone."""

from typing import Final, final

from fzn_backend.engine.atoms import opposite
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.cardinality.soft_gcc import SoftGcc
from fzn_backend.propagators.sums import post_sum_at_most
from fzn_backend.search.branching.branchers import Phases
from fzn_backend.search.free.strategy import Strategy
from fzn_backend.search.problem import Problem
from fzn_backend.search.progress import Progress
from fzn_backend.search.soft.choices import Choices
from fzn_backend.search.soft.rounded_prices import RoundedPrices
from fzn_backend.search.soft.shared_prices import SharedPrices
from fzn_backend.search.tree import Tree

_SCALE: Final = 1 << 12  # prices are rounded to this fraction of a unit of the objective
_LARGEST_OBJECTIVE: Final = 1 << 30
_ROUNDS_PER_STEP: Final = 200
_STEPS_TO_SETTLE: Final = 3
_MOST_STEPS: Final = 100


@final
class CostSharing(Strategy):
    """Finds prices, then posts the objective as they rewrite it, in exact integers:

        objective >= bound + what each variable pays above its cheapest option
                           + what each constraint's violation exceeds its priced counts

    The last terms are weighted soft constraints again, and filter as such.
    """

    def __init__(
        self,
        share: float,
        tree: Tree,
        progress: Progress,
        problem: Problem,
        choices: Choices,
        phases: Phases,
    ) -> None:
        super().__init__(share, tree, progress)
        self.problem: Final = problem
        self.choices: Final = choices
        self.phases: Final = phases
        self.relaxation: Final = SharedPrices(self.domains, choices)
        self._bounds: Final[list[int]] = []
        self._is_done = not self._could_pay()

    def _could_pay(self) -> bool:
        choices, domains = self.choices, self.domains
        has_overlap = choices.linked_edges.size > choices.option_count()
        has_own_costs = any(choices.own_costs.to_list())
        sizes = [w * max(domains.max(x), -domains.min(x), 1) for w, x in self.problem.costs]
        sizes.append(choices.greatest_cost())
        is_small = abs(self.problem.cost_offset) + sum(sizes) < _LARGEST_OBJECTIVE
        return bool(self.problem.costs) and (has_overlap or has_own_costs) and is_small

    def is_ready(self) -> bool:
        return not self._is_done

    def step(self) -> None:
        if not self.tree.to_root():
            self.progress.close()
            return
        for _ in range(_ROUNDS_PER_STEP):
            self.relaxation.improve()
        rewriting = _Rewriting(self.problem, self.relaxation)
        bounds = self._bounds
        bounds.append(rewriting.bound)
        self.progress.raise_bound(-(-rewriting.bound // _SCALE))
        recent = bounds[-_STEPS_TO_SETTLE:]
        has_settled = len(recent) == _STEPS_TO_SETTLE and max(recent) - min(recent) < _SCALE // 100
        if has_settled or len(bounds) == _MOST_STEPS:
            self._is_done = True
            # Unless it closes much of the gap, the rewriting would only slow the search down.
            alone = self.domains.min(self.problem.objective)
            gained = rewriting.bound // _SCALE - alone
            if gained > 0 and (
                not self.progress.has_solution() or 4 * gained > self.progress.best - alone
            ):
                self._post(rewriting)

    def _post(self, rewriting: "_Rewriting") -> None:
        engine, domains, problem = self.tree.engine, self.domains, self.problem
        terms = dict(rewriting.surcharges)
        for number, soft in enumerate(self.choices.constraints):
            quotas = rewriting.quotas_of(number)
            worst = sum(max(quota.cost(0), quota.cost(len(soft.views))) for quota in quotas)
            if worst > 0:
                rest = engine.new_variable(0, worst)
                self.phases.prefer_low(rest)
                graph, literals = soft.propagator.graph.copy(), list(soft.propagator.literals)
                engine.post(SoftGcc(domains, graph, literals, [quotas], rest))
                terms[rest] = 1
        limit = _SCALE - rewriting.bound
        for weight, view in self.choices.other_costs:
            terms[view] = terms.get(view, 0) + _SCALE * weight
            limit += _SCALE * weight * int(domains.min(view))
        terms[opposite(problem.objective)] = _SCALE
        post_sum_at_most(engine, [(weight, view) for view, weight in terms.items()], limit)


@final
class _Rewriting:
    """The rounded prices, and the bound that they prove. All amounts are times _SCALE."""

    def __init__(self, problem: Problem, relaxation: SharedPrices) -> None:
        choices, domains = relaxation.choices, relaxation.domains
        self.relaxation: Final = relaxation
        self.prices: Final = RoundedPrices(problem, choices, relaxation.prices, _SCALE)
        self.surcharges: Final[dict[int, int]] = {}
        self.bound = self.prices.base
        for variable in range(choices.views.size):
            options = range(
                choices.first_option.at(variable), choices.first_option.at(variable + 1)
            )
            priced = [
                (int(self.prices.of_option(option)), int(choices.literals.at(option)))
                for option in options
            ]
            cheapest = min(priced)[0]
            self.bound += cheapest
            for price, literal in priced:
                if price > cheapest:
                    self.surcharges[literal] = self.surcharges.get(literal, 0) + price - cheapest
        domains.clock.spend(40 * choices.option_count())

    def quotas_of(self, number: int) -> list[Quota]:
        """At most each value's cost minus its priced count. That is least at the priced bound."""
        first = self.relaxation.choices.first_rows[number]
        quotas: list[Quota] = []
        for index in range(first, first + len(self.relaxation.choices.constraints[number].cover)):
            row, price = self.relaxation.rows.quotas[index], int(self.prices.of_rows[index])
            shortage_cost, excess_cost = _SCALE * row.shortage_cost, _SCALE * row.excess_cost
            if price > 0:
                quotas.append(Quota(row.value, row.ubound, row.ubound, price, excess_cost - price))
            elif price < 0:
                quotas.append(
                    Quota(row.value, row.lbound, row.lbound, shortage_cost + price, -price)
                )
            else:
                quotas.append(Quota(row.value, row.lbound, row.ubound, shortage_cost, excess_cost))
        return quotas
