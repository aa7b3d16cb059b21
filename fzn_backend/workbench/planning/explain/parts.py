"""Solving a subset of a rulebook's rules, without running MiniZinc again.

Each check builds a new flat model in which the switches are constants. It uses neither assumptions
nor unsatisfiable cores, and keeps no nogoods from the check before.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from fzn_backend.flatzinc.items import (
    Argument,
    Constraint,
    FlatModel,
    IntSet,
    Output,
    Term,
    Variable,
)
from fzn_backend.support.ranges import merge
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.names import variables_in
from fzn_backend.workbench.planning.explain.rulebook import (
    FAR,
    Rulebook,
    SourceRule,
    call,
    restricted,
)
from fzn_backend.workbench.planning.explain.solves import Answer, solve_part


@dataclass(frozen=True)
class Loss:
    """A weighted sum to minimise."""

    terms: Sequence[tuple[Fraction, Argument]]
    below: Fraction | None = None  # only what is less counts as a solution


def solve_rules(
    book: Rulebook,
    rules: Sequence[SourceRule],
    budget: Budget,
    loss: Loss | None = None,
    *,
    any_will_do: bool = True,
    fixed: Mapping[Variable, int] | None = None,
) -> Answer:
    """Solve under these rules alone. With `any_will_do`, stop at the first solution."""
    if budget.is_spent():
        return Answer("unknown")
    if loss is None:
        return solve_part(Part(book, rules, [], fixed or {}).model, budget, any_will_do)
    part = Part.minimising(book, rules, loss, fixed or {})
    answer = solve_part(part.model, budget, any_will_do)
    objective, bound = (
        None if each is None else each / part.scale + part.offset
        for each in (answer.objective, answer.bound)
    )
    return Answer(answer.status, objective, bound)


class Part:
    """A flat model of some rules, the definitions that they need, and what always holds."""

    def __init__(
        self,
        book: Rulebook,
        rules: Sequence[SourceRule],
        needed: list[Variable],
        fixed: Mapping[Variable, int],
    ) -> None:
        self.model = FlatModel(book.marked.model.source)
        self.scale, self.offset = 1, Fraction()  # the loss is objective / scale + offset
        self.rule_of: dict[Constraint, SourceRule] = {}
        self._copies: dict[Term, Variable | bool] = {}
        given = [*needed, *variables_in([each.arguments for each in book.given])]
        variables = book.variables_of(rules) | book.reach(given)
        domains, chosen = book.domains_under(rules), set(rules)
        for variable in sorted(variables, key=lambda each: each.index):
            if variable in book.switches:
                self._copies[variable] = book.switches[variable] not in chosen
            elif variable.is_bool and variable in fixed:
                self._copies[variable] = bool(fixed[variable])
            else:
                domain = domains.get(variable) or book.declared_domain(variable)
                if variable in fixed:
                    domain = restricted(domain, [(fixed[variable], fixed[variable])])
                self._copies[variable] = self._declare(variable, domain)
        definitions = [book.definitions[each] for each in variables if each in book.definitions]
        for rule in rules:
            self.rule_of |= {self._post(constraint): rule for constraint in rule.constraints}
        for constraint in (*book.given, *sorted(definitions, key=lambda c: c.line)):
            self._post(constraint)
        # Presolve finds the rows of a roster by the indices of its output.
        for array in book.marked.names.declarations:
            if len(array.axes) > 1 and not array.is_derived:
                entries: list[Term] = [self._copies.get(x, 0) for x in array.entries]
                ranges = [(1, len(axis)) for axis in array.axes]
                self.model.outputs.append(Output(array.name, entries, ranges))

    @classmethod
    def minimising(
        cls, book: Rulebook, rules: Sequence[SourceRule], loss: Loss, fixed: Mapping[Variable, int]
    ) -> "Part":
        terms = [(weight, x) for weight, x in loss.terms if isinstance(x, Variable)]
        part = cls(book, rules, [x for _, x in terms], fixed)
        constants = (w * Fraction(str(x)) for w, x in loss.terms if not isinstance(x, Variable))
        part.offset = sum(constants, Fraction())
        below = None if loss.below is None else loss.below - part.offset
        if any(x.is_float for _, x in terms):
            part._minimise_float(terms, below)
        else:
            part.scale = math.lcm(*(weight.denominator for weight, _ in terms))
            most = FAR if below is None else math.ceil(below * part.scale) - 1
            part._minimise([(int(weight * part.scale), x) for weight, x in terms], most)
        return part

    def _minimise(self, terms: list[tuple[int, Variable]], most: int) -> None:
        weights: dict[Variable, int] = defaultdict(int)
        for weight, variable in terms:
            weights[cast(Variable, self._copies[variable])] += weight
        lows = [least_of(weight, x, x.domain) for x, weight in weights.items()]
        highs = [least_of(-weight, x, x.domain) for x, weight in weights.items()]
        least = -FAR if None in lows else int(sum(filter(None, lows)))
        most = most if None in highs else min(most, -int(sum(filter(None, highs))))
        total = self._introduce(is_float=False, domain=IntSet(merge([(least, most)])))
        self._define(total, "int_lin_eq", [*weights.values(), -1], [*weights, total], 0)
        self.model.goal, self.model.objective = "minimize", total

    def _minimise_float(
        self, terms: list[tuple[Fraction, Variable]], below: Fraction | None
    ) -> None:
        floats: list[Argument] = []
        for _, variable in terms:
            copy = self._copies[variable]
            if not variable.is_float:
                integer, copy = copy, self._introduce(is_float=True)
                self._define(copy, "int2float", integer, copy)
            floats.append(copy)
        total = self._introduce(is_float=True)
        weights: list[Argument] = [float(weight) for weight, _ in terms]
        self._define(total, "float_lin_eq", [*weights, -1.0], [*floats, total], 0.0)
        if below is not None:
            self.model.constraints.append(call("float_lt", total, float(below)))
        self.model.goal, self.model.objective = "minimize", total

    def _introduce(self, is_float: bool, domain: IntSet | None = None) -> Variable:
        like = Variable(0, "the cost", False, None, True)
        like.is_float = is_float
        return self._declare(like, domain)

    def _define(self, variable: Variable, name: str, *arguments: Argument) -> None:
        self.model.constraints.append(call(name, *arguments))
        self.model.constraints[-1].defines = variable

    def _declare(self, like: Variable, domain: IntSet | None) -> Variable:
        variables = self.model.floats if like.is_float else self.model.variables
        variable = Variable(len(variables), like.name, like.is_bool, domain, like.introduced)
        variable.is_float = like.is_float
        variables.append(variable)
        return variable

    def _post(self, original: Constraint) -> Constraint:
        arguments = [self._copy(argument) for argument in original.arguments]
        constraint = Constraint(original.name, arguments, original.wants_domain_consistency, 0, 0)
        defined = self._copies.get(original.defines) if original.defines else None
        constraint.defines = defined if isinstance(defined, Variable) else None
        self.model.constraints.append(constraint)
        return constraint

    def _copy(self, argument: Argument) -> Argument:
        copies = self._copies
        if isinstance(argument, list):
            return [copies[each] if isinstance(each, Variable) else each for each in argument]
        return copies[argument] if isinstance(argument, Variable) else argument


def least_of(weight: int | Fraction, term: Argument, domain: IntSet | None) -> Fraction | None:
    """A lower bound on the weighted term from its domain, or None if that gives none."""
    if not isinstance(term, Variable):
        return weight * Fraction(str(term))
    if domain is None or not domain.ranges:
        return None
    end = domain.ranges[0][0] if weight > 0 else domain.ranges[-1][1]
    return Fraction(weight * end) if abs(end) < FAR else None
