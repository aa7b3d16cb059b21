"""Finds decisions that the rules fix case by case, and replaces them by that definition.

`n < 5 -> cost = 5 - n` and `n >= 5 -> cost = 0` make the cost a function of n, its *selector*.
So do the equivalences that tie 0/1 variables to an integer. The rules stay, and mostly vanish.
"""

from typing import Final, TypeAlias, final

from fzn_backend.model.functions import Function, Piece
from fzn_backend.model.variables import Choice, Expression, Sum, Term, Variable, variables_of
from fzn_backend.presolve.algebra import LARGEST_VALUE, Algebra
from fzn_backend.presolve.arithmetic import product
from fzn_backend.presolve.function_pool import values_giving
from fzn_backend.presolve.rewriting import Substitution
from fzn_backend.presolve.shapes import ENDLESS
from fzn_backend.support.ranges import Ranges, intersection, ranges_of, size_of

_MOST_VALUES: Final = 5_000  # of a selector
_DEEPEST_CONJUNCTION: Final = 3

_Implication: TypeAlias = tuple[Ranges, Ranges]  # one variable's values, and what the other may be


@final
class _Case:
    """When the selector has these values, the choice is one of `allowed`, and equals `value`."""

    def __init__(self, when: Ranges, allowed: Ranges, value: Expression | None) -> None:
        self.when: Final = when
        self.allowed: Final = allowed
        self.value: Final = value


@final
class _Cases:
    def __init__(self, algebra: Algebra) -> None:
        self.algebra: Final = algebra
        self.by_pair: Final[dict[tuple[Choice, Variable], list[_Case]]] = {}  # with the selector
        self._implications: Final[dict[object, list[_Implication]]] = {}

    def read(self, condition: Term, other: Term, allowed: Ranges) -> None:
        """Record the cases that follow from a rule that the two terms add up to `allowed`."""
        key = (condition[1], other[1], tuple(allowed))
        if key not in self._implications:
            self._implications[key] = _implications(condition[1], other[1], allowed)
        for when, then in self._implications[key]:
            self._add(condition[0], when, other[0], then, 0)

    def _add(self, selector: Variable, when: Ranges, x: Variable, then: Ranges, depth: int) -> None:
        self.algebra.spend(20)
        if isinstance(x, Choice):
            self.by_pair.setdefault((x, selector), []).append(_Case(when, then, None))
        elif isinstance(x, Sum) and size_of(then) == 1:
            total = then[0][0]
            if x.domain.low < total < x.domain.high:
                self._add_equation(selector, when, x, total)
            elif depth < _DEEPEST_CONJUNCTION:
                for each, function in x.terms:
                    end = function.low if total == x.domain.low else function.high
                    values = self.algebra.functions.where(function, end)
                    self._add(selector, when, each, values, depth + 1)

    def _add_equation(self, selector: Variable, when: Ranges, x: Sum, total: int) -> None:
        """Record the case x = total, solved for the widest choice whose coefficient is 1 or -1."""
        linear = [(y.domain.size, y.index) for y, f in x.terms if abs(f.slope) == 1]
        choices = self.algebra.model.choices
        linear = [(size, index) for size, index in linear if index < len(choices)]
        if linear:
            choice = choices[max(linear)[1]]
            slope = dict(x.terms)[choice].slope
            rest = Expression(-total, [term for term in x.terms if term[0] is not choice])
            value = self.algebra.scaled(rest, -slope, choice.domain.low)
            case = _Case(when, choice.allowed, value)
            self.by_pair.setdefault((choice, selector), []).append(case)


def _implications(condition: Function, other: Function, allowed: Ranges) -> list[_Implication]:
    """Return what each of the condition's two heights implies, or nothing if it has more."""
    found: list[_Implication] = []
    covered = 0
    for height in condition.low, condition.high:
        when = values_giving(condition, [(height, height)])
        then = values_giving(other, [(low - height, high - height) for low, high in allowed])
        covered += size_of(when)
        if then != other.domain.ranges:
            found.append((when, then))
    return found if covered == condition.domain.size <= _MOST_VALUES else []


def define_by_cases(algebra: Algebra) -> None:
    cases = _Cases(algebra)
    for total, rule in algebra.rules.items():
        if isinstance(total, Sum) and len(total.terms) == 2:
            cases.read(total.terms[0], total.terms[1], rule.allowed)
            cases.read(total.terms[1], total.terms[0], rule.allowed)
    candidates: list[tuple[Choice, Expression]] = []
    for (choice, selector), known in cases.by_pair.items():
        if len(known) > 1 and choice is not selector and size_of(choice.allowed) > 1:
            expression = _settled(algebra, choice, selector, known)
            if expression is not None:
                candidates.append((choice, expression))
    if candidates:
        order, replacements = _without_cycles(algebra, candidates)
        substitution = Substitution(algebra, replacements)
        substitution.carry_out(order)
        for choice, _ in candidates:
            if choice in replacements:
                algebra.require_in(substitution.replacements[choice], _declared(choice.allowed))


def _declared(allowed: Ranges) -> Ranges:
    """Open the ends that are only the solver's limit on integers, as no proof may rest on those."""
    return [
        (-ENDLESS if low <= -LARGEST_VALUE else low, ENDLESS if high >= LARGEST_VALUE else high)
        for low, high in allowed
    ]


def _settled(
    algebra: Algebra, choice: Choice, selector: Variable, cases: list[_Case]
) -> Expression | None:
    """Return the choice's definition, or None if some value of the selector leaves it open."""
    constants: list[Piece] = []
    equations: dict[Expression, list[int]] = {}
    for low, high in selector.domain.ranges:
        for point in range(low, high + 1):
            algebra.spend(10 * len(cases))
            allowed, value = _outcome(choice, cases, point)
            if value is not None:
                equations.setdefault(value, []).append(point)
                constants.append((point, point, 0, 0))
            elif size_of(allowed) > 1:
                return None
            else:
                constants.append((point, point, 0, (allowed or choice.domain.ranges)[0][0]))
    algebra.origin = selector.origin
    start, function = algebra.functions.of_pieces(selector.domain, constants)
    parts = [
        product(algebra, algebra.is_in(algebra.of(selector), ranges_of(points)), value)
        for value, points in equations.items()
    ]
    return algebra.folded(algebra.total([Expression(start, [(selector, function)]), *parts]))


def _outcome(choice: Choice, cases: list[_Case], point: int) -> tuple[Ranges, Expression | None]:
    allowed = choice.allowed
    for case in cases:
        if intersection([(point, point)], case.when):
            if case.value is not None:
                return allowed, case.value
            allowed = intersection(allowed, case.allowed)
    return allowed, None


def _without_cycles(
    algebra: Algebra, candidates: list[tuple[Choice, Expression]]
) -> tuple[list[Variable], dict[Variable, Expression]]:
    """All variables, each after what it reads, and the definitions that allow that order.

    Where choices could define each other, we prefer to keep an integer one as the decision.
    """
    model = algebra.model
    steps: list[tuple[Variable, Expression | None]] = [*candidates]
    steps += [(variable, None) for variable in model.variables[len(model.choices) :]]
    readers: dict[Variable, list[int]] = {}
    missing: list[int] = []
    for number, (variable, expression) in enumerate(steps):
        inputs = variable.inputs() if expression is None else variables_of([expression])
        algebra.spend(10 * len(inputs))
        missing.append(len(inputs))
        for each in inputs:
            readers.setdefault(each, []).append(number)
    definable = {choice for choice, _ in candidates}
    decisions = sorted(
        model.choices, key=lambda x: (x in definable, x.domain.size <= 2, bool(x.literals))
    )
    pending: list[tuple[Variable, Expression | None]] = [(x, None) for x in reversed(decisions)]
    pending += [step for step, count in zip(steps, missing) if count == 0]
    done: dict[Variable, Expression | None] = {}
    while pending:
        variable, expression = pending.pop()
        if variable not in done:
            done[variable] = expression
            for number in readers.get(variable, []):
                missing[number] -= 1
                if missing[number] == 0:
                    pending.append(steps[number])
    return list(done), {x: value for x, value in done.items() if value is not None}
