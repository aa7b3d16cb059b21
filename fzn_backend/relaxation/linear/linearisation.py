"""From the model to a linear program that each of its solutions satisfies, at the same cost."""

from itertools import pairwise
from typing import Final, final

from fzn_backend.errors import UnsuitableError
from fzn_backend.model.constraints import AllDifferent, Constraint, Regular, Rule
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Operation, Sum, Term, Variable
from fzn_backend.relaxation.hull import lower_hull
from fzn_backend.relaxation.linear.encoding import Encoding, Listed, Valued
from fzn_backend.relaxation.linear.global_rows import add_all_different, add_disequality, add_flow
from fzn_backend.relaxation.linear.meanings import Corners, Indicators, Measure, Segments, Total
from fzn_backend.relaxation.linear.program import Form, Program
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import Ranges, intersection, members, merge, size_of

_MOST_VALUES = 2_000  # tests lower these two, which they could not if they were Final
_MOST_CORNERS = 200
MOST_ENTRIES: Final = 1_500_000
_LONGEST_LAZY_ROW: Final = 8


@final
class Linearisation:
    """Builds `program`, whose objective is in `Model.cost_unit`s and omits the model's constant."""

    def __init__(self, model: Model, possible: list[Ranges], clock: Clock) -> None:
        self.model: Final = model
        self.program: Final = Program()
        self.clock: Final = clock
        self.encodings: Final[list[Encoding]] = []
        self.whole_columns: Final[list[int]] = []  # integral in any solution, so fit to branch on
        self._costs: Final = dict(model.objective.terms)
        self._rules: Final = {c.variable: c for c in model.constraints if isinstance(c, Rule)}
        self._bent: Final[dict[Variable, list[Function]]] = {}  # the nonlinear functions of each
        self._to_list: Final[set[Variable]] = set()
        self._sharing: Final[set[Variable]] = set()  # the choices that share their columns
        self._find_readers()
        self._add_choices(possible)
        for variable in model.variables[len(model.choices) :]:
            self._add_defined(variable)
        for constraint in model.constraints:
            if isinstance(constraint, AllDifferent):
                add_all_different(self.program, self.encodings, constraint)
            elif isinstance(constraint, Regular):
                add_flow(self.program, self.encodings, constraint)
            self._check_size()
        self._add_objective()
        self._count_what_is_bought()

    def _check_size(self) -> None:
        self.clock.spend(400)
        if self.program.entries + len(self.program.costs) > MOST_ENTRIES:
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
            if isinstance(constraint, (AllDifferent, Regular)):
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
                self.program.meanings.append(Indicators([*group.rules], group.choices, columns))
                shared.update(
                    {x: Listed(columns, None, x is group.choices[0]) for x in group.choices}
                )
                self._sharing.update(group.choices)
                for rule in group.rules:
                    del self._rules[rule.variable]
        for choice, ranges in zip(self.model.choices, possible):
            encoding = shared.get(choice) or self._encoding_of(choice, ranges)
            self.encodings.append(encoding)
            if isinstance(encoding, Valued):
                self.whole_columns.extend(encoding.value.terms)
            elif isinstance(encoding, Listed) and encoding.is_counted:
                self.whole_columns.extend(encoding.columns.values())
            self._check_size()

    def _encoding_of(self, choice: Choice, ranges: Ranges) -> Encoding:
        is_small = choice.domain.size <= _MOST_VALUES
        if is_small and size_of(ranges) <= 2:
            values = members(ranges)
            listed = Listed({v: self.program.add_column(0, 1) for v in values[1:]}, values[0], True)
        elif is_small and (choice in self._to_list or len(ranges) > 1):
            listed = Listed(self._columns_for(members(ranges), 1), None, True)
        else:
            return self._valued(choice, self._value_column(choice, ranges), ranges)
        self.program.meanings.append(Indicators([], [choice], listed.columns))
        return listed

    def _columns_for(self, values: list[int], taken: int) -> dict[int, int]:
        columns, total = {value: self.program.add_column(0, 1) for value in values}, Form()
        for column in columns.values():
            total.add_column(column, 1)
        self.program.add_row(total, taken, taken)
        return columns

    def _value_column(self, variable: Variable, ranges: Ranges) -> Form:
        form, column = Form(), self.program.add_column(ranges[0][0], ranges[-1][1])
        self.program.meanings.append(Measure(variable, None, 1, column))
        form.add_column(column, 1)
        return form

    def _function_column(self, variable: Variable, function: Function) -> Form:
        """Add a column for the function that is only bounded, and not linked to the variable."""
        unit = abs(function.unit)  # as the objective is divided by one of its divisors
        form, column = Form(), self.program.add_column(function.low // unit, function.high // unit)
        self.program.meanings.append(Measure(variable, function, unit, column))
        form.add_column(column, unit)
        return form

    def _rule_on(self, variable: Variable) -> list[Constraint]:
        return [self._rules[variable]] if variable in self._rules else []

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
                add_disequality(self.program, self.encodings, variable, rule)
        else:
            value = self._value_column(variable, variable.domain.ranges)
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
            self.whole_columns.extend(value.terms)

    def _valued(self, variable: Variable, value: Form, allowed: Ranges) -> Valued:
        encoding, cost = Valued(value), self._costs.get(variable)
        functions = self._bent.get(variable, [])
        low, high = allowed[0][0], allowed[-1][1]
        if cost is not None and not cost.slope:
            hull = lower_hull(cost, low, high)
            if not functions and _is_all_of(hull, cost):
                encoding.bent[cost] = self._by_segments(variable, value, hull)
                return encoding
            functions = [*functions, cost]
        if not (functions and self._by_corners(variable, encoding, functions, allowed)):
            for function in functions:
                encoding.bent[function] = self._function_column(variable, function)
            is_low, is_high = low > variable.domain.low, high < variable.domain.high
            if (is_low or is_high) and not isinstance(variable, Choice):
                is_lazy = low < high and len(variable.inputs()) <= _LONGEST_LAZY_ROW
                least, most = low if is_low else None, high if is_high else None
                self.program.add_row(value, least, most, self._rules[variable], is_lazy)
        return encoding

    def _by_segments(self, variable: Variable, value: Form, hull: list[tuple[int, int]]) -> Form:
        """Model a convex cost by a column for each segment. Minimising fills the cheapest first."""
        balance, cost = Form(-hull[0][0]), Form(hull[0][1])
        balance.add(value, 1)
        meaning = Segments(self._rule_on(variable), variable, [])
        for (start, height), (end, next_height) in pairwise(hull):
            column = self.program.add_column(0, end - start)
            balance.add_column(column, -1)
            cost.add_column(column, (next_height - height) // (end - start))
            meaning.segments.append((column, start, end))
            self.whole_columns.append(column)
        self.program.meanings.append(meaning)
        self.program.add_row(balance, 0, 0, self._rules.get(variable))
        return cost

    def _by_corners(
        self, variable: Variable, encoding: Valued, functions: list[Function], allowed: Ranges
    ) -> bool:
        """Model any functions by a convex combination of breakpoints. Return False if too many."""
        low, high = variable.domain.low, variable.domain.high
        corners = [x for function in set(functions) for x, _ in function.corners()]
        corners += [low + 1, high - 1, *[end for ends in allowed for end in ends]]
        points = members(intersection(merge([(x, x) for x in corners]), allowed))
        if len(points) > _MOST_CORNERS:
            return False
        weights, balance = self._columns_for(points, 1), Form()
        self.program.meanings.append(Corners(self._rule_on(variable), variable, weights))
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
        """Add rows that say a sum is at its extreme only if each term is, as in `or` >= operand.

        Shared columns give only the total of their choices' terms, so those get no such row.
        """
        for term in [each for each in total.terms if each[0] not in self._sharing]:
            form, low, high = self._form_of([term]), term[1].low, term[1].high
            form.add_column(at_end, high - low if is_low else low - high)
            least, most = None if is_low else low, high if is_low else None
            self.program.add_row(form, least, most, is_lazy=True)

    def _add_objective(self) -> None:
        objective, unit = self._form_of(self.model.objective.terms), self.model.cost_unit()
        self.program.offset = objective.constant // unit
        self.program.priced.extend(objective.terms)
        for column, cost in objective.terms.items():
            self.program.costs[column] = cost // unit

    def _count_what_is_bought(self) -> None:
        """Where all costs are about equal, the number of units bought is worth branching on."""
        program, count = self.program, Form()
        bought = [column for column, cost in enumerate(program.costs) if cost]
        costs = sorted([abs(program.costs[column]) for column in bought])
        if not (costs and costs[0] < costs[-1] < 2 * costs[0]):
            return
        if not (set(bought).issubset(self.whole_columns) and (program.rows or program.lazy_rows)):
            return
        for column in bought:
            count.add_column(column, 1)
        low = sum([program.lows[column] for column in bought])
        total = program.add_column(low, sum([program.highs[column] for column in bought]))
        program.meanings.append(Total(total, bought))
        count.add_column(total, -1)
        program.add_row(count, 0, 0)
        self.whole_columns.insert(0, total)


def _has_rows(operation: Operation) -> bool:
    """Whether it is linearised: a maximum, or an unclamped natural number over a constant."""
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
