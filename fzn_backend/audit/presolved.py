"""The presolved model, held against the engine before anything relies on it.

Each fact rules out some assignments. The audit samples one that only just breaks the fact, and
the engine has to reject that too. Where a model has too many facts to try them all, every kind of
fact gets the same number of turns, since a fault in presolve shows in a whole kind.
"""

from typing import Final, TypeAlias, final

from fzn_backend.audit.probes import Probes, variables_in
from fzn_backend.audit.solutions import check_count, rule_from
from fzn_backend.audit.violations import contains, violation
from fzn_backend.audit.walk import Sampler, SampleWalk
from fzn_backend.errors import AuditError
from fzn_backend.flatzinc.items import FlatModel
from fzn_backend.model.constraints import AllDifferent, Constraint, Regular, Rule
from fzn_backend.model.evaluation import value_of
from fzn_backend.model.model import Clique, Model
from fzn_backend.model.quotas import PricedCount
from fzn_backend.model.variables import Choice, CostTerm, Variable, variables_of
from fzn_backend.support.ranges import Ranges

_Fact: TypeAlias = Choice | Constraint | CostTerm | Clique | PricedCount

_TRIES_PER_FACT: Final = 8
# In a model with more terms, just to set up a walk would cost more than all its samples. The
# walk then keeps to the part of the model that a few facts of each kind read.
_LARGEST_WALK: Final = 300_000
_FACTS_OF_A_LARGE_MODEL: Final = 32


@final
class PresolveAudit:
    def __init__(self, flat: FlatModel, probes: Probes, sampler: Sampler, start: list[int]) -> None:
        """`start` has a value for each variable of the model."""
        model = sampler.model
        self._flat: Final = flat
        self._model: Final = model
        self._probes: Final = probes
        self._sampler: Final = sampler
        self._kinds = _facts_by_kind(model)
        variables, constraints = model.variables, model.constraints
        if model.size() > _LARGEST_WALK:
            self._kinds = [self._some_of(facts) for facts in self._kinds]
            facts = [fact for facts in self._kinds for fact in facts]
            inputs = [variable for fact in facts for variable in _inputs_of(fact)]
            inputs += [] if model.refuted_on is None else [model.refuted_on]
            variables = _with_all_inputs(inputs)
            constraints = [fact for fact in facts if isinstance(fact, Constraint)]
        self._walk: Final = SampleWalk(sampler, list(start), variables, constraints)

    def _some_of(self, facts: list[_Fact]) -> list[_Fact]:
        places = {self._sampler.below(len(facts)) for _ in range(_FACTS_OF_A_LARGE_MODEL)}
        return [facts[place] for place in sorted(places)]

    def run(self, work: int) -> None:
        """Raises `AuditError` or `UnconfirmedError` unless all that it tries is confirmed."""
        clock, kinds = self._sampler.clock, self._kinds
        _check_that_nothing_counts_twice(self._model)
        self._check_objective()
        end, turn = int(clock.work) + work, 0
        offset = self._sampler.below(1 << 20)
        while kinds and (turn == 0 or clock.work < end):
            for facts in kinds:
                # A prime stride visits them all, and spreads a few turns over the whole model.
                self._try(facts[(offset + turn * 1_000_003) % len(facts)])
            turn += 1
            kinds = [facts for facts in kinds if turn < _TRIES_PER_FACT * len(facts)]
        if self._model.refuted_on is not None:
            self._try_refutation(self._model.refuted_on)

    def _try(self, fact: _Fact) -> None:
        if isinstance(fact, Choice):
            self._try_choice(fact)
        elif isinstance(fact, Constraint):
            self._try_constraint(fact)
        elif isinstance(fact, CostTerm):
            self._try_cost(fact)
        elif isinstance(fact, Clique):
            self._try_clique(fact)
        else:
            self._try_count(fact)

    def _try_choice(self, choice: Choice) -> None:
        """The engine must reject a value that is not allowed, and two literals that are both 1."""
        probes, fact = self._probes, f"the choice made of {choice.source.name}"
        if choice.literals:
            literals = list(choice.literals.values())
            first = literals.pop(self._sampler.below(len(literals)))
            second = literals[self._sampler.below(len(literals))]
            probes.rule_out([probes.at_least(first, 1), probes.at_least(second, 1)], [], fact)
            banned = [v for v in [0, *choice.literals] if not contains(choice.allowed, v)]
        else:
            banned = _just_outside(choice.allowed)
        if banned:
            value = banned[self._sampler.below(len(banned))]
            if abs(value) <= 2**62:
                probes.rule_out(
                    probes.taking(choice, value), variables_in(choice.restricted_by), fact
                )

    def _try_constraint(self, constraint: Constraint) -> None:
        walk, inputs = self._walk, constraint.inputs()
        undo: list[tuple[Choice, int]] = []
        if isinstance(constraint, Rule):
            domain = constraint.variable.domain.ranges
            goals = [v for v in _just_outside(constraint.allowed) if contains(domain, v)]
            walk.steer(constraint.variable, goals[self._sampler.below(len(goals))])
        elif inputs:
            undo = walk.move_below(inputs[self._sampler.below(len(inputs))], 0)
        if violation(constraint, walk.values):
            fact, near = rule_from(self._flat, constraint.origin), variables_in(constraint.origin)
            self._probes.rule_out(self._atoms_settling(inputs), near, fact)
        walk.restore(undo)

    def _try_refutation(self, variable: Variable) -> None:
        """The refuting constraint fails even where this variable is at an edge of its values."""
        model, allowed = self._model, variable.domain.ranges
        for rule in model.constraints:
            if isinstance(rule, Rule) and rule.variable is variable:
                allowed = rule.allowed
        allowed = variable.allowed if isinstance(variable, Choice) else allowed
        near = variables_in(model.refuted_by)
        for turn in range(2 * _TRIES_PER_FACT):
            self._walk.steer(variable, allowed[self._sampler.below(len(allowed))][turn % 2])
            self._probes.rule_out(self._atoms_settling([variable]), near, "presolve's refutation")

    def _try_cost(self, cost: CostTerm) -> None:
        """The engine must reject a cost's variable being cheaper than its expression says."""
        probes, walk, inputs = self._probes, self._walk, variables_of([cost.expression])
        if inputs:
            target = inputs[self._sampler.below(len(inputs))]
            walk.steer(target, self._sampler.value_in(target.domain.ranges))
        value = value_of(cost.expression, walk.values)
        if cost.weight > 0:
            is_cheaper = probes.at_most(cost.source, value - 1)
        else:
            is_cheaper = probes.at_least(cost.source, value + 1)
        atoms = [is_cheaper, *self._atoms_settling(inputs)]
        probes.rule_out(atoms, [cost.source], f"the cost made of {cost.source.name}")

    def _try_clique(self, clique: Clique) -> None:
        """One choice cannot start at the first or the last place that another takes up."""
        sampler, probes = self._sampler, self._probes
        places = list(range(len(clique.choices)))
        place = places.pop(sampler.below(len(places)))
        first, second = clique.choices[place], clique.choices[places[sampler.below(len(places))]]
        start = sampler.value_in(first.allowed)
        overlapping = start + (clique.lengths[place] - 1 if sampler.below(4) else 0)
        if contains(second.allowed, overlapping):
            atoms = probes.taking(first, start) + probes.taking(second, overlapping)
            probes.rule_out(atoms, [], f"the clique of {first.source.name}")

    def _try_count(self, count: PricedCount) -> None:
        """Check a quota's price as its count rises from none of its choices to all of them."""
        walk, sampler = self._walk, self._sampler
        undo = [(choice, walk.values[choice.index]) for choice in count.choices]
        for choice, value in zip(count.choices, count.values):
            ends = choice.allowed[0][0], choice.allowed[-1][1]
            walk.assign(choice, sampler.near(choice, ends[1] if value == ends[0] else ends[0]))
        for choice, value in zip(count.choices, count.values):
            check_count(count, walk.values)
            sampler.clock.spend(10 * len(count.choices))
            walk.assign(choice, sampler.near(choice, value))
            if len(count.choices) > 100 and sampler.below(100) == 0:
                break  # each check reads the whole count, so a long one is only begun
        check_count(count, walk.values)
        walk.restore(undo)

    def _check_objective(self) -> None:
        model, values = self._model, self._walk.values
        costs = sum([cost.weight * value_of(cost.expression, values) for cost in model.costs])
        if value_of(model.objective, values) > model.offset + costs:
            raise AuditError("the presolved objective is more than the sum of its costs")

    def _atoms_settling(self, variables: list[Variable]) -> list[int]:
        """The atoms that fix each choice below these variables to its value in the walk."""
        below, values = _with_all_inputs(variables), self._walk.values
        self._sampler.clock.spend(40 * len(below))
        choices = [each for each in below if isinstance(each, Choice)]
        return [atom for x in choices for atom in self._probes.taking(x, values[x.index])]


def _with_all_inputs(variables: list[Variable]) -> list[Variable]:
    found = list(dict.fromkeys(variables))
    seen = set(found)
    for variable in found:
        for each in variable.inputs():
            if each not in seen:
                seen.add(each)
                found.append(each)
    return found


def _inputs_of(fact: _Fact) -> list[Variable]:
    """The variables whose values a walk must keep, for this fact to be tried."""
    if isinstance(fact, PricedCount):
        return [*fact.choices, *variables_of([cost.expression for cost in fact.costs])]
    if isinstance(fact, CostTerm):
        return variables_of([fact.expression])
    return fact.inputs() if isinstance(fact, Constraint) else []


def _just_outside(ranges: Ranges) -> list[int]:
    return [value for low, high in ranges for value in (low - 1, high + 1)]


def _facts_by_kind(model: Model) -> list[list[_Fact]]:
    kinds: dict[str, list[_Fact]] = {}
    for choice in model.choices:
        is_restricted = choice.restricted_by is not None
        kind = "groups" if choice.literals else "restricted" if is_restricted else "choices"
        kinds.setdefault(kind, []).append(choice)
    for constraint in model.constraints:
        if isinstance(constraint, (Rule, AllDifferent, Regular)):
            origin = constraint.origin
            kinds.setdefault("rules" if origin is None else origin.name, []).append(constraint)
    kinds["costs"] = [*model.costs]
    kinds["cliques"] = [clique for clique in model.cliques for _ in clique.choices]
    kinds["counts"] = [count for group in model.quota_groups for count in group.counts]
    return [facts for facts in kinds.values() if facts]


def _check_that_nothing_counts_twice(model: Model) -> None:
    costs = [cost for group in model.quota_groups for each in group.counts for cost in each.costs]
    if len(set(costs)) < len(costs):
        raise AuditError("two quotas stand for the same cost")
    for group in model.quota_groups:
        options = [option for each in group.counts for option in zip(each.choices, each.values)]
        if len(set(options)) < len(options):
            raise AuditError("two quotas of one group count the same choice for the same value")
