"""The decomposition for column generation, held against the model.

Whatever keeps to a block's short rules must be a path of its decision diagram. That path must use
as much of each resource and link as the model says, and cost no more.
"""

from typing import Final, final

from fzn_backend.audit.relaxations import RelaxationAudit
from fzn_backend.audit.walk import Sampler, SampleWalk
from fzn_backend.errors import AuditError
from fzn_backend.model.constraints import Constraint, Rule
from fzn_backend.model.variables import Sum, Variable
from fzn_backend.relaxation.columns.decomposition import Decomposition
from fzn_backend.relaxation.columns.diagram import Diagram
from fzn_backend.relaxation.columns.penalty import Penalty
from fzn_backend.relaxation.columns.subproblem import Subproblem

_SAMPLES_PER_VARIABLE: Final = 4
_FEWEST_BLOCKS: Final = 4  # that share the work, however large they are


@final
class DiagramAudit(RelaxationAudit):
    def __init__(self, decomposition: Decomposition, sampler: Sampler) -> None:
        """The decomposition must be complete. What needs no sample is checked at once."""
        super().__init__(sampler)
        model = sampler.model
        self._decomposition: Final = decomposition
        self._costs: Final = dict(model.objective.terms)
        self._rules: Final[list[Rule | None]] = [None] * len(model.variables)
        for constraint in model.constraints:
            if isinstance(constraint, Rule):
                self._rules[constraint.variable.index] = constraint
        for number, total in enumerate(decomposition.links.sums):
            self._check_penalty(total, decomposition.links.penalties[number])
        for subproblem in decomposition.subproblems:
            for number, total in enumerate(subproblem.diagram.resources):
                self._check_penalty(total, subproblem.diagram.penalties[number])
        self._check_constant()

    def _check_cost(self, scaled: int, cost: int, what: str) -> None:
        if self._decomposition.scale.bound(scaled) > self.sampler.model.objective.constant + cost:
            raise AuditError(f"{what} charges more than the model does")

    def _check_penalty(self, total: Sum, penalty: Penalty) -> None:
        """A convex function that is below a cost at all its corners is below it everywhere."""
        rule, cost = self._rules[total.index], self._costs.get(total)
        allowed = total.domain.ranges if rule is None else rule.allowed
        low, high, slopes = allowed[0][0], allowed[-1][1], list(penalty.slopes)
        if penalty.low > low or penalty.high < high or slopes != sorted(slopes):
            raise AuditError("a penalty is not convex, or cuts off a total that the rules allow")
        corners = [] if cost is None else [x for x, _ in cost.corners() if low < x < high]
        for x in [low, *corners, high]:
            charged = penalty.least + int(penalty.at(x))
            self._check_cost(charged, 0 if cost is None else cost.at(x), "a penalty")

    def _check_constant(self) -> None:
        """The constant may count no more than the least of each cost outside blocks and links."""
        decomposition = self._decomposition
        placed: set[Variable] = set(decomposition.links.sums)
        rest = decomposition.constant - sum([each.least for each in decomposition.links.penalties])
        for subproblem in decomposition.subproblems:
            placed.update(subproblem.block.choices, subproblem.block.costs)
            rest -= subproblem.diagram.constant
        least = sum([cost.low for x, cost in self._costs.items() if x not in placed])
        self._check_cost(rest, least, "the decomposition's constant")

    def check_assignment(self, values: list[int]) -> None:
        """These values must satisfy the rules of every block."""
        self._check_links(values)
        for subproblem in self._decomposition.subproblems:
            self._check_path(subproblem, values)

    def sample_from(self, start: list[int], work: int) -> None:
        sampler, subproblems = self.sampler, self._decomposition.subproblems
        end = int(sampler.clock.work) + work
        self._check_links(start)
        for number in sampler.random.shuffled(list(range(len(subproblems)))):
            if sampler.clock.work < end:
                share = work // min(len(subproblems), _FEWEST_BLOCKS)
                self._walk_in(subproblems[number], start, int(sampler.clock.work) + share)

    def _walk_in(self, subproblem: Subproblem, values: list[int], end: int) -> None:
        """Sample one block. Rules on resources are ignored, since no arc may depend on them."""
        block, resources = subproblem.block, set(subproblem.diagram.resources)
        variables: list[Variable] = [*block.choices, *block.sums]
        rules: list[Constraint] = [*block.automata]
        rules += [r for x in block.sums if (r := self._rules[x.index]) and x not in resources]
        walk = SampleWalk(self.sampler, values, variables, rules)
        for _ in range(_SAMPLES_PER_VARIABLE * len(variables)):
            walk.wander()
            if walk.total_violation == 0:
                self._check_path(subproblem, values)
            if self.sampler.clock.work >= end:
                return

    def _check_links(self, values: list[int]) -> None:
        links = self._decomposition.links
        totals = [int(start) for start in links.starts]
        for subproblem in self._decomposition.subproblems:
            for option in _options_taken(subproblem, values):
                first_load = subproblem.first_load
                for load in range(first_load.at(option), first_load.at(option + 1)):
                    totals[subproblem.links[load]] += int(subproblem.amounts[load])
        if totals != [values[total.index] for total in links.sums]:
            raise AuditError("the blocks' loads do not add up to the sum that links them")

    def _check_path(self, subproblem: Subproblem, values: list[int]) -> None:
        diagram, block = subproblem.diagram, subproblem.block
        if diagram.is_empty:
            raise AuditError("a diagram is empty, though its block's rules can be kept")
        count, node = int(diagram.resource_count), int(diagram.start)
        to_come = [
            values[x.index] - int(diagram.start_totals[n]) for n, x in enumerate(diagram.resources)
        ]
        charged = diagram.constant - sum([penalty.least for penalty in diagram.penalties])
        for option in _options_taken(subproblem, values):
            edge = _edge_for(diagram, node, option)
            action, node = int(diagram.edge_actions.at(edge)), int(diagram.edge_targets.at(edge))
            charged += int(subproblem.costs[option] + diagram.action_costs[action])
            for n in range(count):
                to_come[n] -= int(diagram.amounts[action * count + n])
                place = node * count + n
                if not diagram.least_to_come[place] <= to_come[n] <= diagram.most_to_come[place]:
                    raise AuditError("a diagram miscounts a resource")
        variables: list[Variable] = [*block.choices, *block.sums]
        costs, resources = self._costs, set(diagram.resources)
        priced = [x for x in variables if x in costs and x not in resources]
        self._check_cost(charged, sum([costs[x].at(values[x.index]) for x in priced]), "a path")
        self.sampler.clock.spend(10 * len(variables) + (40 + 5 * count) * len(block.choices))


def _options_taken(subproblem: Subproblem, values: list[int]) -> list[int]:
    block, options = subproblem.block, list[int]()
    for layer, choice in enumerate(block.choices):
        if values[choice.index] not in block.values[layer]:
            raise AuditError(f"a block leaves out a value of {choice.source.name}")
        options.append(block.first_options[layer] + block.values[layer].index(values[choice.index]))
    return options


def _edge_for(diagram: Diagram, node: int, option: int) -> int:
    for edge in range(diagram.first_edge.at(node), diagram.first_edge.at(node + 1)):
        if diagram.action_options[diagram.edge_actions.at(edge)] == option:
            return edge
    raise AuditError("a diagram leaves out an arc that its block's rules allow")
