"""FlatZinc text, from linear expressions and functions of them."""

LARGEST = 2**62


class Sum:
    """A constant plus variables, by name, with their coefficients."""

    def __init__(self, terms=None, constant=0):
        self.terms, self.constant = terms or {}, constant

    def __add__(self, other):
        return total([self, other])

    def __mul__(self, factor):
        terms = {name: factor * weight for name, weight in self.terms.items() if factor}
        return Sum(terms, factor * self.constant)

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def total(addends):
    terms, constant = {}, 0
    for addend in addends:
        if isinstance(addend, Sum):
            constant += addend.constant
            for name, weight in addend.terms.items():
                terms[name] = terms.get(name, 0) + weight
        else:
            constant += addend
    return Sum({name: weight for name, weight in terms.items() if weight}, constant)


def sum_of(term):
    """A term is the name of a variable, or an integer."""
    return Sum({term: 1}) if isinstance(term, str) else Sum({}, term)


def text_of(argument):
    return f"[{','.join(map(str, argument))}]" if isinstance(argument, list) else str(argument)


def set_of(values):
    is_range = len(values) == values[-1] - values[0] + 1
    return f"{values[0]}..{values[-1]}" if is_range else f"{{{','.join(map(str, values))}}}"


class Flat:
    def __init__(self, style):
        self.style = style
        self.declarations, self.constraints = [], []
        self.slacks = []  # the variables that may be greater than they need to be
        self._ranges = {}  # the values that matter, however widely a variable is declared
        self._results = {}
        self._says_what_defines = style.chance("defines_var", 0.8)

    def declare(self, domain, low=0, high=1, is_defined=False):
        name = f"X_INTRODUCED_{len(self.declarations)}_"
        notes = " ::var_is_introduced" * is_defined
        notes += " :: is_defined_var" * (is_defined and self._says_what_defines)
        self.declarations.append(f"var {domain}: {name}{notes};")
        self._ranges[name] = low, high
        return name

    def post(self, predicate, *arguments, defines=None):
        note = f":: defines_var({defines})" if defines and self._says_what_defines else ""
        self.constraints.append(
            f"constraint {predicate}({','.join(map(text_of, arguments))}){note};"
        )

    def range_of(self, expression):
        low = high = expression.constant
        for name, weight in expression.terms.items():
            ends = self._ranges[name] if weight > 0 else self._ranges[name][::-1]
            low, high = low + weight * ends[0], high + weight * ends[1]
        return low, high

    def _loose_domain(self, low, high):
        width = self.style.one_of("width", *[0] * 14, 1000, 10**9, 2**40, 2**55, None, None)
        if width is None or max(-low, high) > LARGEST:
            return "int"
        if width:
            low, high = min(low, -width) if low < 0 else 0, max(high, width)
        return f"{low}..{high}"

    def auxiliary(self, low, high):
        """For a constraint to define."""
        return self.declare(self._loose_domain(low, high), low, high, is_defined=True)

    def slack(self, needed, allowed=None):
        domain = self._loose_domain(0, max(needed, 0)) if allowed is None else f"0..{allowed}"
        name = self.declare(domain, 0, max(needed, 0) if allowed is None else allowed)
        if domain == "int":
            self.post("int_le", 0, name)
        self.slacks.append(name)
        return name

    def function(self, predicate, *arguments, bounds=None):
        """The variable that is the predicate's last argument. Without bounds it is a Boolean."""
        key = (predicate, *map(text_of, arguments))
        if key not in self._results:
            if bounds is None or predicate == "bool2int":
                result = self.declare("0..1" if bounds else "bool", is_defined=True)
            else:
                result = self.auxiliary(*bounds)
            self.post(predicate, *arguments, result, defines=result)
            self._results[key] = result
        return self._results[key]

    def number(self, boolean):
        return Sum({self.function("bool2int", boolean, bounds=(0, 1)): 1})

    def term(self, expression):
        if not expression.terms:
            return expression.constant
        if not expression.constant and list(expression.terms.values()) == [1]:
            return next(iter(expression.terms))
        key = (expression.constant, *expression.terms.items())
        if key not in self._results:
            self._results[key] = self.auxiliary(*self.range_of(expression))
            self.define(self._results[key], expression)
        return self._results[key]

    def define(self, name, expression):
        sign = self.style.one_of("side of an equation", 1, -1)
        self._linear("int_lin_eq", sign * (expression - sum_of(name)), defines=name)

    def _linear(self, predicate, expression, defines=None):
        terms = expression.terms
        self.post(predicate, [*terms.values()], [*terms], -expression.constant, defines=defines)

    def not_positive(self, expression):
        if expression.terms:
            self._linear("int_lin_le", expression)
        elif expression.constant > 0:
            self.post("bool_eq", "false", "true")

    def zero(self, expression):
        if expression.terms:
            self._linear("int_lin_eq", expression)
        elif expression.constant:
            self.post("bool_eq", "false", "true")

    def is_positive(self, expression):
        """A Boolean."""
        if not expression.terms:
            return "true" if expression.constant > 0 else "false"
        weights, names = [-weight for weight in expression.terms.values()], [*expression.terms]
        return self.function("int_lin_le_reif", weights, names, expression.constant - 1)

    def greatest(self, expressions):
        expressions = [total([each]) for each in expressions]
        bounds = [max(ends) for ends in zip(*map(self.range_of, expressions))]
        terms = [self.term(each) for each in expressions]
        if len(terms) == 2:
            return sum_of(self.function("int_max", *terms, bounds=bounds))
        result = self.auxiliary(*bounds)
        self.post("array_int_maximum", result, terms, defines=result)
        return sum_of(result)

    def lookup(self, index, table):
        """The first entry has the index 1."""
        bounds = min(table), max(table)
        return sum_of(self.function("array_int_element", self.term(index), table, bounds=bounds))
