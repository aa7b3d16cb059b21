"""From the model to a linear program that each of its solutions satisfies, at no greater cost.

If the program would be too large, the last variables are left out, with their rules. Their costs
then count at their least.
"""

from typing import Final, final

from fzn_backend.model.constraints import AllDifferent, Cumulative, Regular, Rule
from fzn_backend.model.functions import Function
from fzn_backend.model.model import Model
from fzn_backend.model.variables import Choice, Operation, Sum, Variable
from fzn_backend.relaxation.linear.distinct import DistinctRows
from fzn_backend.relaxation.linear.encoding import Encoder, Encoding, Listed, Valued
from fzn_backend.relaxation.linear.energy import Energy, has_energy_rows
from fzn_backend.relaxation.linear.equalities import Equalities, add_disequality, is_disequality
from fzn_backend.relaxation.linear.flows import add_flow
from fzn_backend.relaxation.linear.lattices import INTEGERS, Lattice, Lattices
from fzn_backend.relaxation.linear.meanings import Indicators, Total
from fzn_backend.relaxation.linear.nonlinear import Nonlinear
from fzn_backend.relaxation.linear.objective import fold_into_sums
from fzn_backend.relaxation.linear.operations import add_operation, has_rows
from fzn_backend.relaxation.linear.program import Form, Selection, combination, form_of_columns
from fzn_backend.relaxation.linear.reach import Reach, reach_of
from fzn_backend.relaxation.linear.readers import Readers
from fzn_backend.relaxation.linear.ties import TieRows
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import Ranges, members, merge, size_of

_MOST_VALUES = 2_000  # tests lower these two, which they could not if they were Final
_LONGEST_SHORT_SUM = 8
_WIDEST_TO_BRANCH_ON: Final = 1 << 20  # of a sum


@final
class Linearisation:
    """Builds `program`, whose objective is in `Model.cost_unit`s and omits the model's constant."""

    def __init__(self, model: Model, possible: list[Ranges], clock: Clock) -> None:
        self.model: Final = model
        encoder = Encoder(clock)
        self.encoder: Final = encoder
        self.program: Final = encoder.program
        self.ties: Final = TieRows(encoder)
        self._equalities: Final = Equalities(encoder)
        self._costs: Final = dict(model.objective.terms)
        self._rules: Final = {c.variable: c for c in model.constraints if isinstance(c, Rule)}
        self._prices: Final = fold_into_sums(self._costs, list(self._rules.values()))
        self._readers: Final = Readers(model)
        self._lattice_finder: Final = Lattices(list(self._rules.values()), clock)
        self._lattices: Final[dict[Variable, Lattice]] = {}
        self._reaches: Final[dict[Variable, Reach]] = {}
        self._priced_sums: Final = Form()
        self._encoded_count = 0  # of the variables whose functions can be read
        self._add_choices(possible)
        for variable in model.variables[len(model.choices) :]:
            if encoder.room() < 0:
                break
            encoder.encodings.append(self._encoding_of_defined(variable))
            self._encoded_count += 1
            clock.spend(400)
        self._add_globals(possible)
        self._add_objective()
        self._count_what_is_bought()

    def _add_choices(self, possible: list[Ranges]) -> None:
        encoder = self.encoder
        shared: dict[Variable, Encoding] = {}
        for group in self.model.sorted_sets:
            if group.choices[0].domain.size <= _MOST_VALUES and encoder.room() >= 0:
                values = members(merge([each for x in group.choices for each in possible[x.index]]))
                columns = self._select(values, len(group.choices))
                self.program.meanings.append(Indicators([*group.rules], group.choices, columns))
                shared.update(
                    {x: Listed(columns, None, x is group.choices[0]) for x in group.choices}
                )
                encoder.sharing.update(group.choices)
                for rule in group.rules:
                    del self._rules[rule.variable]
        for choice, ranges in zip(self.model.choices, possible):
            if encoder.room() >= 0:
                self._encoded_count += 1
                encoding = shared.get(choice) or self._encoding_of_choice(choice, ranges)
            else:
                encoding = shared.get(choice) or Valued(self._column_for_choice(choice, ranges))
            encoder.encodings.append(encoding)
            if isinstance(encoding, Listed) and encoding.is_counted:
                encoder.branch_on(list(encoding.columns.values()))
            encoder.clock.spend(400)

    def _select(self, values: list[int], taken: int) -> dict[int, int]:
        self.program.selections.append(Selection(len(self.program.rows), taken))
        self.encoder.clock.spend(100 * len(values))
        return self.encoder.select(values, taken)

    def _column_for_choice(self, choice: Choice, ranges: Ranges) -> Form:
        value = self.encoder.value_column(choice, ranges[0][0], ranges[-1][1], [])
        self.encoder.branch_on(list(value.terms))
        return value

    def _encoding_of_choice(self, choice: Choice, ranges: Ranges) -> Encoding:
        is_small = choice.domain.size <= _MOST_VALUES
        if is_small and size_of(ranges) <= 2:
            values = members(ranges)
            listed = Listed({v: self.program.add_column(0, 1) for v in values[1:]}, values[0], True)
        elif is_small and (choice in self._readers.by_value or len(ranges) > 1):
            listed = Listed(self._select(members(ranges), 1), None, True)
        else:
            value = self._column_for_choice(choice, ranges)
            encoding = Valued(value)
            self._add_functions(choice, encoding, value, Reach(ranges, []), INTEGERS)
            return encoding
        self.program.meanings.append(Indicators([], [choice], listed.columns))
        return listed

    def _functions_of(self, variable: Variable) -> list[Function]:
        functions, cost = list(self._readers.bent.get(variable, {})), self._costs.get(variable)
        return functions if cost is None or cost.slope or cost in functions else [*functions, cost]

    def _encoding_of_defined(self, variable: Variable) -> Valued:
        encoder, readers, rule = self.encoder, self._readers, self._rules.get(variable)
        allowed = variable.domain.ranges if rule is None else rule.allowed
        low, high = allowed[0][0], allowed[-1][1]
        reach = self._reaches[variable] = reach_of(variable, rule, self._reaches)
        functions, cost = self._functions_of(variable), self._costs.get(variable)
        is_read = readers.linear[variable.index] > 0 or (cost is not None and cost.slope != 0)
        is_limited = low > variable.domain.low or high < variable.domain.high
        encoding, lattice = Valued(None), INTEGERS
        if isinstance(variable, Sum):
            if not (is_read or rule) and self._equalities.encode(variable, functions, encoding):
                return encoding
            value = encoder.form_of(variable.terms)
            if rule is not None and is_disequality(rule):
                add_disequality(encoder, variable, rule)
            if functions or variable in readers.factors:
                lattice = self._lattices[variable] = self._lattice_finder.of(variable)
            uses = readers.linear[variable.index] + int(is_limited or bool(functions))
            is_long = len(value.terms) > _LONGEST_SHORT_SUM
            if variable in self._prices or (is_long and (uses > 1 or lattice.step > 1)):
                value, is_limited = self._column_for_sum(variable, value, reach), False
                if variable in self._prices:
                    self._priced_sums.add(value, self._prices.pop(variable))
        else:
            value = encoder.value_column(variable, variable.domain.low, variable.domain.high, [])
            if isinstance(variable, Operation) and has_rows(variable):
                add_operation(encoder, variable, value, self._lattices)
        if not self._add_functions(variable, encoding, value, reach, lattice) and is_limited:
            is_lazy = low < high and len(variable.inputs()) <= _LONGEST_SHORT_SUM
            least = low if low > variable.domain.low else None
            most = high if high < variable.domain.high else None
            self.program.add_row(value, least, most, rule, is_lazy)
        encoding.value = value if is_read else None
        return encoding

    def _column_for_sum(self, total: Sum, value: Form, reach: Reach) -> Form:
        """A long sum that several rows read is written out once, and can then be branched on."""
        column = self.encoder.value_column(total, reach.low, reach.high, reach.premises)
        self.program.add_row(combination([(1, value), (-1, column)]), 0, 0)
        if reach.high - reach.low <= _WIDEST_TO_BRANCH_ON:
            self.encoder.branch_on(list(column.terms))
        return column

    def _add_functions(
        self, variable: Variable, encoding: Valued, value: Form, reach: Reach, lattice: Lattice
    ) -> bool:
        """True if their columns also keep the value between the ends of what is allowed."""
        functions = self._functions_of(variable)
        if not functions:
            return False
        nonlinear = Nonlinear(self.encoder, variable, value, reach)
        if lattice.step == 1:
            is_only_a_cost = variable not in self._readers.bent
            if is_only_a_cost and nonlinear.by_segments(functions[0], encoding):
                return True
            if nonlinear.by_corners(functions, encoding, self.ties):
                return True
        nonlinear.by_envelopes(functions, encoding, lattice)
        return False

    def _add_globals(self, possible: list[Ranges]) -> None:
        encoder, constraints = self.encoder, self.model.constraints
        distinct = [each for each in constraints if isinstance(each, AllDifferent)]
        separators = self.program.separators
        if distinct:
            separators.append(DistinctRows(encoder, distinct, self.ties.ends))
        for constraint in constraints:
            if isinstance(constraint, Regular) and encoder.room() >= 0:
                add_flow(encoder, constraint)
            elif isinstance(constraint, Cumulative):
                is_encoded = all(each.index < self._encoded_count for each in constraint.inputs())
                if is_encoded and has_energy_rows(constraint):
                    separators.append(Energy(encoder, constraint, possible))

    def _add_objective(self) -> None:
        terms, unit = list(self._costs.items()), self.model.cost_unit()
        if self._encoded_count < len(self.model.choices):
            left_out = {x for x, _ in terms if x in self.encoder.sharing}
        else:
            left_out = set()
        left_out.update([x for x, _ in terms if x.index >= self._encoded_count])
        least = sum([function.low for x, function in terms if x in left_out])
        for total, price in self._prices.items():  # those that were left out
            least += min(price * total.domain.low, price * total.domain.high)
        objective = self.encoder.form_of([each for each in terms if each[0] not in left_out], least)
        objective.add(self._priced_sums, 1)
        self.program.offset = objective.constant // unit
        self.program.priced.extend(objective.terms)
        for column, cost in objective.terms.items():
            self.program.costs[column] = cost // unit

    def _count_what_is_bought(self) -> None:
        """Where all costs are about equal, the number of units bought is worth branching on."""
        program = self.program
        bought = [column for column, cost in enumerate(program.costs) if cost]
        costs = sorted([abs(program.costs[column]) for column in bought])
        if not (costs and costs[0] < costs[-1] < 2 * costs[0]):
            return
        if not (set(bought).issubset(program.whole.to_list()) and program.entries):
            return
        low = sum([program.lows[column] for column in bought])
        total = program.add_column(low, sum([program.highs[column] for column in bought]))
        program.meanings.append(Total(total, bought))
        count = form_of_columns(bought)
        count.add_column(total, -1)
        program.add_row(count, 0, 0)
        program.whole.push(total)
        whole = program.whole.items
        whole[0], whole[program.whole.size - 1] = total, whole[0]  # the first wins a tie
