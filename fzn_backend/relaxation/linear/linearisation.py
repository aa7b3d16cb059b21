"""From the model to a linear program that each of its solutions satisfies, at the same cost."""

from itertools import pairwise
from typing import Final, final

from fzn_backend.engine.clock import Clock
from fzn_backend.errors import UnsuitableError
from fzn_backend.model.constraints import AllDifferent, Automaton, Rule
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.ranges import Ranges, intersection, members, merge, size_of
from fzn_backend.model.variables import Choice, Operation, Sum, Term, Variable
from fzn_backend.relaxation.hull import lower_hull
from fzn_backend.relaxation.linear.encoding import Encoding, Listed, Valued
from fzn_backend.relaxation.linear.global_rows import add_all_different, add_disequality, add_flow
from fzn_backend.relaxation.linear.program import Form, Program

_MOST_VALUES = 2_000  # tests lower these two, which they could not if they were Final
_MOST_CORNERS = 200
MOST_ENTRIES: Final = 1_500_000
_LONGEST_LAZY_ROW: Final = 8


@final
class Linearisation:
    """Its objective is in `Model.cost_unit`s, and leaves out the model's constant."""

    def __init__(
        self, model: Model, possible: list[Ranges], clock: Clock, most_entries: int = MOST_ENTRIES
    ) -> None:
        self.most_entries: Final = most_entries
        self.model: Final = model
        self.program: Final = Program()
        self.clock: Final = clock
        self.encodings: Final[list[Encoding]] = []
        self.counting_columns: Final[list[int]] = []  # whole numbers, though not of choices
        self._costs: Final = dict(model.objective.terms)
        self._rules: Final = {c.variable: c for c in model.constraints if isinstance(c, Rule)}
        self._bent: Final[dict[Variable, list[Function]]] = {}  # the functions that sums read
        self._to_list: Final[set[Variable]] = set()
        self._find_readers()
        self._add_choices(possible)
        for variable in model.variables[len(model.choices) :]:
            self._add_defined(variable)
        for constraint in model.constraints:
            if isinstance(constraint, AllDifferent):
                add_all_different(self.program, self.encodings, constraint.operands)
            elif isinstance(constraint, Automaton):
                add_flow(self.program, self.encodings, constraint)
            self._check_size()
        self._add_objective()

    def _check_size(self) -> None:
        self.clock.spend(400)
        if self.program.entries + len(self.program.costs) > self.most_entries:
            raise UnsuitableError("it would be too large")

    def _find_readers(self) -> None:
        for variable in self.model.variables:
            terms = variable.terms if isinstance(variable, Sum) else []
            if isinstance(variable, Operation) and _has_rows(variable):
                terms = [term for operand in variable.operands for term in operand.terms]
            for each, function in terms:
                if not function.slope:
                    self._bent.setdefault(each, []).append(function)
        for constraint in self.model.constraints:
            if isinstance(constraint, (AllDifferent, Automaton)):
                self._to_list.update(constraint.inputs())
            elif isinstance(constraint, Rule) and _is_disequality(constraint):
                self._to_list.update(constraint.variable.inputs())
        self._to_list.update(self._bent)
        self._to_list.update([x for x, function in self._costs.items() if not function.slope])

    def _add_choices(self, possible: list[Ranges]) -> None:
        shared: dict[Variable, Encoding] = {}
        for group in self.model.sorted_sets:
            if group.choices[0].domain.size <= _MOST_VALUES:
                values = members(merge([each for x in group.choices for each in possible[x.index]]))
                columns = self._columns_for(values, len(group.choices))
                shared.update(
                    {x: Listed(columns, None, x is group.choices[0]) for x in group.choices}
                )
                for rule in group.rules:
                    del self._rules[rule.variable]
        for choice, ranges in zip(self.model.choices, possible):
            self.encodings.append(shared.get(choice) or self._encoding_of(choice, ranges))
            self._check_size()

    def _encoding_of(self, choice: Choice, ranges: Ranges) -> Encoding:
        is_small = choice.domain.size <= _MOST_VALUES
        if is_small and size_of(ranges) <= 2:
            values = members(ranges)
            return Listed({v: self.program.add_column(0, 1) for v in values[1:]}, values[0], True)
        if is_small and (choice in self._to_list or len(ranges) > 1):
            return Listed(self._columns_for(members(ranges), 1), None, True)
        return self._valued(choice, self._column(ranges[0][0], ranges[-1][1]), ranges)

    def _columns_for(self, values: list[int], taken: int) -> dict[int, int]:
        columns, total = {value: self.program.add_column(0, 1) for value in values}, Form()
        for column in columns.values():
            total.add_column(column, 1)
        self.program.add_row(total, taken, taken)
        return columns

    def _column(self, low: int, high: int, unit: int = 1) -> Form:
        form = Form()
        form.add_column(self.program.add_column(low // unit, high // unit), unit)
        return form

    def _form_of(self, terms: list[Term], constant: int = 0) -> Form:
        form = Form(constant)
        for variable, function in terms:
            self.encodings[variable.index].add_to(form, function)
        self.clock.spend(60 * (len(terms) + len(form.terms)))
        return form

    def _add_defined(self, variable: Variable) -> None:
        rule = self._rules.get(variable)
        allowed = variable.domain.ranges if rule is None else rule.allowed
        if isinstance(variable, Sum):
            value = self._form_of(variable.terms)
            if rule is not None and _is_disequality(rule):
                add_disequality(self.program, self.encodings, variable, allowed[0][1] + 1)
        else:
            value = self._column(variable.domain.low, variable.domain.high)
            if isinstance(variable, Operation) and _has_rows(variable):
                self._add_operation(variable, value)
        self.encodings.append(self._valued(variable, value, allowed))
        self._check_size()

    def _add_operation(self, operation: Operation, value: Form) -> None:
        operands = [self._form_of(each.terms, each.constant) for each in operation.operands]
        if operation.operator == "max":
            for lead in operands:
                lead.add(value, -1)
                self.program.add_row(lead, None, 0)
        else:
            remainder, divisor = operands[0], operands[1].constant
            remainder.add(value, -divisor)
            self.program.add_row(remainder, 0, divisor - 1)
            self.counting_columns.extend(value.terms)

    def _valued(self, variable: Variable, value: Form, allowed: Ranges) -> Valued:
        encoding, cost = Valued(value), self._costs.get(variable)
        functions = self._bent.get(variable, [])
        low, high = allowed[0][0], allowed[-1][1]
        if cost is not None and not cost.slope:
            hull = lower_hull(cost, low, high)
            if not functions and _is_all_of(hull, cost):
                encoding.bent[cost] = self._by_segments(value, hull)
                return encoding
            functions = [*functions, cost]
        if not (functions and self._by_corners(variable, encoding, functions, allowed)):
            for function in functions:
                unit = abs(function.unit)  # as the objective is divided by one of its divisors
                encoding.bent[function] = self._column(function.low, function.high, unit)
            is_low, is_high = low > variable.domain.low, high < variable.domain.high
            if (is_low or is_high) and not isinstance(variable, Choice):
                is_lazy = low < high and len(variable.inputs()) <= _LONGEST_LAZY_ROW
                self.program.add_row(
                    value, low if is_low else None, high if is_high else None, is_lazy
                )
        return encoding

    def _by_segments(self, value: Form, hull: list[tuple[int, int]]) -> Form:
        """A convex cost: the value fills its segments, and the cheapest first."""
        balance, cost = Form(-hull[0][0]), Form(hull[0][1])
        balance.add(value, 1)
        for (start, height), (end, next_height) in pairwise(hull):
            column = self.program.add_column(0, end - start)
            balance.add_column(column, -1)
            cost.add_column(column, (next_height - height) // (end - start))
            self.counting_columns.append(column)
        self.program.add_row(balance, 0, 0)
        return cost

    def _by_corners(
        self, variable: Variable, encoding: Valued, functions: list[Function], allowed: Ranges
    ) -> bool:
        """Any functions: the value is a mix of the two corners beside it. False if too many."""
        low, high = variable.domain.low, variable.domain.high
        corners = [x for function in set(functions) for x, _ in function.corners()]
        corners += [low + 1, high - 1, *[end for ends in allowed for end in ends]]
        points = members(intersection(merge([(x, x) for x in corners]), allowed))
        if len(points) > _MOST_CORNERS:
            return False
        weights, balance = self._columns_for(points, 1), Form()
        balance.add(encoding.value, 1)
        for function in functions:
            encoding.bent[function] = Form()
            for point, column in weights.items():
                encoding.bent[function].add_column(column, function.at(point))
        for point, column in weights.items():
            balance.add_column(column, -point)
        self.program.add_row(balance, 0, 0)
        if isinstance(variable, Sum):
            for end, inwards in (low, 1), (high, -1):
                if end in weights and any(_bends_beside(f, end, inwards) for f in functions):
                    self._tie_to_terms(variable, weights[end], end == low)
        return True

    def _tie_to_terms(self, total: Sum, at_end: int, is_low: bool) -> None:
        """A sum is at an end only if each term is: `or` is no less than any of its operands."""
        for term in total.terms:
            form, low, high = self._form_of([term]), term[1].low, term[1].high
            form.add_column(at_end, high - low if is_low else low - high)
            self.program.add_row(form, None if is_low else low, high if is_low else None, True)

    def _add_objective(self) -> None:
        objective, unit = self._form_of(self.model.objective.terms), self.model.cost_unit()
        self.program.offset = objective.constant // unit
        for column, cost in objective.terms.items():
            self.program.costs[column] = cost // unit


def _has_rows(operation: Operation) -> bool:
    """A maximum has, and a natural number divided by a constant, unless the result is clamped."""
    if operation.operator != "div":
        return operation.operator == "max"
    (dividend, divisor), domain = operation.operands, operation.domain
    return (
        not divisor.terms
        and divisor.constant > 0
        and max(0, domain.low * divisor.constant) <= dividend.low()
        and dividend.high() // divisor.constant <= domain.high
    )


def _is_disequality(rule: Rule) -> bool:
    allowed = rule.allowed
    is_pair = isinstance(rule.variable, Sum) and len(rule.variable.terms) == 2
    return is_pair and len(allowed) == 2 and allowed[0][1] + 2 == allowed[1][0]


def _bends_beside(function: Function, end: int, inwards: int) -> bool:
    return function.at(end) + function.at(end + 2 * inwards) != 2 * function.at(end + inwards)


def _is_all_of(hull: list[tuple[int, int]], function: Function) -> bool:
    """Whether the function is convex, and so equals its hull."""
    segment = 0
    for x, y in function.corners():
        if hull[0][0] < x < hull[-1][0]:
            while hull[segment + 1][0] < x:
                segment += 1
            (start, height), (end, next_height) = hull[segment], hull[segment + 1]
            if (y - height) * (end - start) != (next_height - height) * (x - start):
                return False
    return True
