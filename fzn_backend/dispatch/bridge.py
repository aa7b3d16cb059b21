"""Links the presolved model to the engine, which holds the FlatZinc as it was written."""

from math import gcd
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.dispatch.builder import Terms
from fzn_backend.dispatch.cardinality import post_soft_counts
from fzn_backend.dispatch.scheduling import strengthen_clique
from fzn_backend.dispatch.sums import post_at_most
from fzn_backend.dispatch.variables import Variables
from fzn_backend.model.model import Model
from fzn_backend.model.quotas import QuotaGroup
from fzn_backend.model.variables import Choice, CostTerm
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.propagators.word_range import LARGEST
from fzn_backend.support.ranges import Ranges, intersection, ranges_of


@final
class Bridge:
    """Translates values and costs between the two, and posts what the presolved model implies.

    Each *choice*, which is a decision variable of the presolved model, gets a view. The engine must
    be at the root to make a bridge, to post through it, and for `possible_values`.
    """

    def __init__(self, model: Model, variables: Variables, objective: int) -> None:
        self.model: Final = model
        self.variables: Final = variables
        self.builder: Final = variables.builder
        self.objective: Final = objective
        self.views: Final = [self._view_for(choice) for choice in model.choices]
        self._shift: Final = int(variables.model.goal == "maximize")  # its view is 1 - x, not -x
        self._unit: Final = model.cost_unit()

    def _view_for(self, choice: Choice) -> int:
        if not choice.literals:
            return self.variables.view(choice.source)
        builder = self.builder
        view = builder.variable(choice.domain.low, choice.domain.high)
        builder.restrict(view, choice.domain.ranges)
        for value, source in choice.literals.items():
            literal = self.variables.view(source)
            builder.tie(builder.values.equals(view, value, literal), literal)
        return view

    def values_in(self, solution: vec[i64]) -> list[int]:
        """The value of each choice in a solution of the engine."""
        return [solution[view] for view in self.views]

    def possible_values(self) -> list[Ranges]:
        """For each choice, the values that both the model and the engine allow."""
        values = self.builder.values
        return [
            intersection(
                ranges_of(values.possible(view))
                if values.is_fully_listed(view)
                else values.ranges(view),
                choice.allowed,
            )
            for choice, view in zip(self.model.choices, self.views)
        ]

    def to_engine(self, cost: int) -> int:
        """The least that the engine's objective can be, if the model's is at least `cost`."""
        constant, unit = self.model.objective.constant, self._unit
        return constant - (constant - cost) // unit * unit + self._shift

    def to_model(self, objective: int) -> int:
        return objective - self._shift

    def post_reduced_costs(
        self, least: int, reduced_costs: list[tuple[int, int, int]], weight: int
    ) -> None:
        """weight * cost >= least + the amount of each (choice, value, amount) that is taken."""
        builder = self.builder
        terms: Terms = [(-weight, self.objective)]
        for choice, value, amount in reduced_costs:
            terms.append((amount, builder.boolean(builder.equals(self.views[choice], value))))
        post_at_most(builder, terms, -least - weight * self._shift)

    def post_cliques(self) -> None:
        for clique in self.model.cliques:
            starts = [self.views[choice.index] for choice in clique.choices]
            if not self.builder.engine.is_infeasible:
                strengthen_clique(self.builder, starts, clique.lengths)

    def post_quota_groups(self) -> None:
        """Post each group as a soft gcc, and bound the objective by their violations."""
        model = self.model
        terms: Terms = [(-1, self.objective)]
        constant = model.offset + self._shift
        replaced: set[CostTerm] = set()
        for group in model.quota_groups:
            violation = self._post_group(group)
            if violation:
                terms += violation
                constant += sum([count.least for count in group.counts])
                replaced.update([cost for count in group.counts for cost in count.costs])
        if replaced:
            others = [cost for cost in model.costs if cost not in replaced]
            terms += [(cost.weight, self.variables.view(cost.source)) for cost in others]
            post_at_most(self.builder, terms, -constant)

    def _post_group(self, group: QuotaGroup) -> Terms:
        """Post one soft gcc. Returns its weighted violation, or no term if it could overflow."""
        counts = group.counts
        unit = gcd(*[gcd(count.shortage_cost, count.excess_cost) for count in counts])
        quotas = [
            Quota(n.values[0], n.lbound, n.ubound, n.shortage_cost // unit, n.excess_cost // unit)
            for n in counts
        ]
        numbers: dict[int, dict[int, int]] = {}
        for number, count in enumerate(counts):
            for choice, value in zip(count.choices, count.values):
                numbers.setdefault(choice.index, {})[value] = number
        worst = sum([(q.shortage_cost + q.excess_cost) * (len(numbers) + 1) for q in quotas])
        if 4 * worst >= LARGEST:
            return []
        z = self.builder.variable(0, worst)
        indices = sorted(numbers)
        views, covers = [self.views[i] for i in indices], [numbers[i] for i in indices]
        softs = self.builder.soft_constraints
        post_soft_counts(self.builder, views, covers, quotas, z)
        if softs and softs[-1].propagator.z == z:
            softs[-1].weight = unit
        return [(unit, z)]
