"""Gecode as a second reference, given our globals as decompositions written for this purpose."""

import subprocess
from dataclasses import replace
from itertools import combinations

from fzn_backend.flatzinc.items import Annotation, IntSet, Variable
from tests.differential.answers import Expected, objectives, read_answer
from tests.differential.case import Case, Declaration, call, flatzinc, terms_of

FAILURE_LIMIT = 10_000  # unlike a time limit, it gives the same references on every machine
TIME_LIMIT = 1  # for the search over unprinted variables, whose failures Gecode does not count
NATIVE_RANGE = 10_000  # far enough inside Gecode's 32 bits for one product


class Inexpressible(Exception):
    """Gecode cannot be given this model."""


def gecode_reference(case):
    """What Gecode proves about the model, or None if it cannot express or finish it."""
    try:
        translated = _Translation(case).case
    except Inexpressible:
        return None
    command = ["fzn-gecode", "-a", "-fail", str(FAILURE_LIMIT), "-n", "2000", "-"]
    try:
        output = subprocess.check_output(
            command, input=flatzinc(translated), text=True, timeout=TIME_LIMIT
        )
    except subprocess.TimeoutExpired:
        return None
    answer = read_answer(translated, output)
    if answer.status == "open":
        return None
    if case.goal == "satisfy" or not answer.solutions:
        return Expected(dict.fromkeys(answer.solutions, 0), None)
    return Expected(None, objectives(translated, answer)[-1])


class _Translation:
    """The model in Gecode's builtins. A method named like a constraint is its decomposition."""

    def __init__(self, case):
        _require_small_numbers(case)
        self.declarations = [replace(d, equal_to=None) for d in case.declarations]
        self.constraints = []
        for declared in case.declarations:
            if declared.equal_to is not None:
                kind = "bool" if declared.variable.is_bool else "int"
                self.post(f"{kind}_le", declared.variable, declared.equal_to)
                self.post(f"{kind}_le", declared.equal_to, declared.variable)
        for constraint in case.constraints:
            self.translate(constraint.name, *constraint.arguments)
        optimises = case.goal != "satisfy"
        decisions = [
            d.variable
            for d in case.declarations
            if d.output and not d.variable.is_bool and not (optimises and d.variable.introduced)
        ]
        strategy = [Annotation(name, []) for name in ("dom_w_deg", "indomain_min", "complete")]
        search = (Annotation("int_search", [decisions, *strategy]),)
        declarations = [
            # Gecode looks for only one way to complete the variables marked as introduced.
            replace(d, variable=_marked(d.variable, not d.output))
            if d.variable is not case.objective or not optimises
            else replace(d, output=True)
            for d in self.declarations
        ]
        self.case = Case(
            tuple(declarations), tuple(self.constraints), case.goal, case.objective, search
        )

    def translate(self, name, *arguments):
        short_name = name.removeprefix("fzn_").removeprefix("backend_")
        if short_name.startswith("soft_"):
            self.soft(short_name, *arguments)
        elif short_name.startswith("global_cardinality"):
            self.cardinality(short_name, *arguments)
        elif short_name != name:
            getattr(self, short_name)(*arguments)
        elif name.endswith("_imp"):
            base, truth = name.removesuffix("_imp"), self.fresh(boolean=True)
            is_connective = base.endswith(("_and", "_or", "_xor"))
            self.post(base if is_connective else f"{base}_reif", *arguments[:-1], truth)
            self.post("bool_le", arguments[-1], truth)
        elif name == "bool_xor" and len(arguments) == 2:
            self.post("bool_not", *arguments)
        elif "pow" in name:
            raise Inexpressible
        else:
            self.post(name, *arguments)

    def post(self, name, *arguments):
        self.constraints.append(call(name, *arguments))

    def fresh(self, boolean=False):
        index = len(self.declarations)
        variable = Variable(index, f"aux{index}", boolean, None, True)
        self.declarations.append(Declaration(variable, None, True, 10**6, output=False))
        return variable

    def apply(self, name, *arguments):
        result = self.fresh(boolean=name.endswith("_reif") or "bool_" in name)
        self.post(name, *arguments, result)
        return result

    def sum(self, coefficients, x, constant=0):
        total = self.fresh()
        self.post("int_lin_eq", [*coefficients, -1], [*x, total], -constant)
        return total

    def count(self, x, value):
        matches = [self.apply("bool2int", self.apply("int_eq_reif", term, value)) for term in x]
        return self.sum([1] * len(x), matches)

    def at(self, cells, index, first_index):
        return self.apply("array_var_int_element", self.sum([1], [index], 1 - first_index), cells)

    def either(self, *literals):
        self.post("bool_clause", list(literals), [])

    def soft(self, name, x, *rest):
        *quotas, z = rest
        if name == "soft_all_different":
            repeats = [self.apply("int_min", self.count(x[:i], x[i]), 1) for i in range(1, len(x))]
            violation = self.sum([1] * len(repeats), repeats)
        else:
            cover, lbound, ubound, *costs = quotas
            counts = [self.count(x, value) for value in cover]
            shortage_cost, excess_cost = costs or ([1] * len(cover),) * 2
            sides = [
                self.overshoot(counts, -1, lbound, shortage_cost),
                self.overshoot(counts, 1, ubound, excess_cost),
            ]
            violation = self.apply("int_max" if "_var" in name else "int_plus", *sides)
        self.post("int_eq" if name.endswith("_exact") else "int_le", violation, z)

    def overshoot(self, counts, sign, bounds, costs):
        gaps = [self.sum([sign], [n], -sign * b) for n, b in zip(counts, bounds, strict=True)]
        return self.sum(costs, [self.apply("int_max", gap, 0) for gap in gaps])

    def cardinality(self, name, x, cover, lows, highs=None):
        counts = [self.count(x, value) for value in cover]
        for count, low, high in zip(counts, lows, highs or lows, strict=True):
            self.post("int_le", low, count)
            self.post("int_le", count, high)
        if name.endswith("_closed"):
            self.post("int_lin_eq", [1] * len(counts), counts, len(x))

    def all_different_int(self, x):
        for a, b in combinations(x, 2):
            self.post("int_ne", a, b)

    def ends_before(self, start, duration, time):
        return self.apply("int_lin_le_reif", [1, 1, -1], [start, duration, time], 0)

    def disjunctive(self, starts, durations, strict=False):
        for duration in durations:
            self.post("int_le", 0, duration)
        for (s, d), (t, e) in combinations(zip(starts, durations, strict=True), 2):
            empty = [] if strict else [self.apply("int_eq_reif", n, 0) for n in (d, e)]
            self.either(self.ends_before(s, d, t), self.ends_before(t, e, s), *empty)

    def disjunctive_strict(self, starts, durations):
        self.disjunctive(starts, durations, strict=True)

    def cumulative(self, starts, durations, demands, capacity):
        for amount in (*durations, *demands):
            self.post("int_le", 0, amount)
        for time in starts:
            loads = []
            for start, duration, demand in zip(starts, durations, demands, strict=True):
                begun = self.apply("int_le_reif", start, time)
                running = self.apply("bool_lt_reif", self.ends_before(start, duration, time), begun)
                loads.append(self.apply("int_times", self.apply("bool2int", running), demand))
            self.post("int_le", self.sum([1] * len(loads), loads), capacity)

    def table(self, x, cells):
        row = self.fresh()
        for column, term in enumerate(x):
            self.post("array_int_element", row, cells[column :: len(x)], term)

    def regular(self, x, states, symbols, transitions, state, accepting):
        for symbol in x:
            state = self.cell(state, symbol, 1, 1, symbols, transitions)
        self.post("set_in", state, accepting)

    def cell(self, row, column, first_row, first_column, columns, cells):
        self.post("set_in", column, IntSet([(first_column, first_column + columns - 1)]))
        index = self.sum([columns, 1], [row, column])
        return self.at(cells, index, first_row * columns + first_column)

    def element2d(self, *arguments):
        self.post("int_eq", self.cell(*arguments[:-1]), arguments[-1])

    def subcircuit(self, x, first):
        """A walk from some node meets every node that is not its own successor."""
        walk = [self.fresh()]
        for term in x:
            self.post("set_in", term, IntSet([(first, first + len(x) - 1)]))
            walk.append(self.at(x, walk[-1], first))
        self.all_different_int(x)
        for node, term in enumerate(x, first):
            self.either(*(self.apply("int_eq_reif", step, node) for step in (term, *walk)))

    def circuit(self, x, first):
        self.subcircuit(x, first)
        for node, term in enumerate(x, first):
            self.post("int_ne", term, node)

    def inverse(self, f, f_first, g, g_first):
        for node, term in enumerate(f, f_first):
            self.post("int_eq", self.at(g, term, g_first), node)
        for node, term in enumerate(g, g_first):
            self.post("int_eq", self.at(f, term, f_first), node)


def _marked(variable, introduced):
    return Variable(variable.index, variable.name, variable.is_bool, None, introduced)


def _require_small_numbers(case):
    numbers = [n for c in case.constraints for n in terms_of(c) if isinstance(n, int)]
    numbers += [n for d in case.declarations for n in (*(d.values or ()), d.limit or 0)]
    constant_objective = case.goal != "satisfy" and not isinstance(case.objective, Variable)
    if constant_objective or any(abs(n) > NATIVE_RANGE for n in numbers):
        raise Inexpressible
