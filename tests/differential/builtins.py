"""Random arguments for each FlatZinc builtin. Each maker takes a `Builder`."""

from fzn_backend.definitions import holds
from fzn_backend.definitions.arithmetic import dot
from tests.differential.case import LARGEST_VALUE, call, int_set
from tests.differential.enumeration import FUNCTIONS, NotEnumerable


def _representable(build, value):
    """Literals beyond the solver's range are refused before any solving, so few are written."""
    return value if abs(value) <= LARGEST_VALUE or build.chance(0.02) else build.number()


def comparison(build):
    a = build.integer()
    near = build.value(a) + build.between(-1, 1)
    b = build.term_for(_representable(build, near)) if build.chance(0.4) else build.integer()
    return [a, b] if build.chance(0.5) else [b, a]


def _linear(build, x):
    coefficients = [build.coefficient() for _ in x]
    total = dot(coefficients, build.value(x)) + build.rng.choice((0, 0, 0, 1, 2, -1))
    return [coefficients, x, _representable(build, total)]


def linear(build):
    return _linear(build, build.integers())


def linear_equation(build):
    if build.chance(0.5):
        return linear(build)
    x, total = build.integers(), build.between(-2, 2)
    coefficients, sign = [build.coefficient() for _ in x], build.rng.choice((-1, 1))
    last = _representable(build, sign * (total - dot(coefficients, build.value(x))))
    return [[*coefficients, sign], [*x, build.result(last)], total]


def boolean_sum(build):
    coefficients, x, total = _linear(build, build.booleans())
    return [coefficients, x, build.term_for(total)]


def membership(build):
    x = build.integer()
    members = [build.value(x) + build.between(-3, 3) for _ in range(build.between(0, 5))]
    return [x, int_set(v for v in members if abs(v) <= LARGEST_VALUE)]


def _function(name, make_inputs):
    def make(build):
        inputs = make_inputs(build)
        try:
            value = _representable(build, FUNCTIONS[name](*build.value(inputs)))
        except (ZeroDivisionError, NotEnumerable):
            value = 0
        return [*inputs, build.integer() if build.chance(0.15) else build.result(value)]

    return make


def _two_integers(build):
    return [build.integer(), build.integer()]


def _power(build):
    exponent = build.integer() if build.chance(0.3) else build.term_for(build.between(-2, 4))
    return [build.integer(), exponent]


def _fixed_power(build):
    return [build.integer(), build.rng.choice((-2, -1, 0, 1, 2, 2, 3, 3, 4, 5, 31, 62, 63))]


def _index_into(build, cells):
    return [build.term_for(build.between(1, len(cells)), range(len(cells) + 2)), cells]


def _constant_lookup(build):
    return _index_into(build, [build.number() for _ in range(build.length(1) + 1)])


def _boolean_element(make_cells):
    def make(build):
        index, cells = _index_into(build, make_cells(build))
        return [index, cells, build.term_for(build.value(cells[build.value(index) - 1]))]

    return make


def _extremum(pick):
    def make(build):
        x = build.integers(1)
        return [build.term_for(pick(build.value(x))), x]

    return make


def _cast(build):
    b = build.boolean()
    return [b, build.term_for(int(build.value(b)))]


def _two_booleans(build):
    return [build.boolean(), build.boolean()]


def _boolean_array(build):
    return [build.booleans()]


def _with_truth(name, make_inputs, implied=False):
    """Add the Boolean that stands for the constraint `name`, or that implies it."""

    def make(build):
        inputs = make_inputs(build)
        truth = bool(holds(call(name, *inputs), build.planted))
        return [*inputs, build.term_for(truth and not (implied and build.chance(0.3)))]

    return make


_REIFIABLE = {
    **dict.fromkeys(("int_eq", "int_ne", "int_le", "int_lt"), comparison),
    **dict.fromkeys(("int_lin_eq", "int_lin_ne", "int_lin_le"), linear),
    **dict.fromkeys(("bool_eq", "bool_le", "bool_lt"), _two_booleans),
    "bool_clause": lambda build: [build.booleans(), build.booleans()[1:]],
    "set_in": membership,
}
_CONNECTIVES = {
    **dict.fromkeys(("bool_and", "bool_or", "bool_xor"), _two_booleans),
    **dict.fromkeys(("array_bool_and", "array_bool_or"), _boolean_array),
}
_FUNCTION_INPUTS = {
    **dict.fromkeys(("int_plus", "int_times", "int_div", "int_mod"), _two_integers),
    **dict.fromkeys(("int_min", "int_max"), _two_integers),
    "int_abs": lambda build: [build.integer()],
    "int_pow": _power,
    "int_pow_fixed": _fixed_power,
    "array_int_element": _constant_lookup,
    "array_var_int_element": lambda build: _index_into(build, build.integers(1)),
}

BUILTINS = [
    *_REIFIABLE.items(),
    *((f"{name}_reif", _with_truth(name, make)) for name, make in _REIFIABLE.items()),
    *((name, _with_truth(name, make)) for name, make in _CONNECTIVES.items()),
    *(
        (f"{name}_imp", _with_truth(name, make, implied=True))
        for name, make in (_REIFIABLE | _CONNECTIVES).items()
    ),
    *((name, _function(name, make)) for name, make in _FUNCTION_INPUTS.items()),
    ("int_lin_eq", linear_equation),
    ("array_int_minimum", _extremum(min)),
    ("array_int_maximum", _extremum(max)),
    ("bool2int", _cast),
    ("bool_not", _two_booleans),
    ("bool_xor", _two_booleans),
    ("array_bool_xor", _boolean_array),
    ("bool_lin_eq", boolean_sum),
    ("bool_lin_le", lambda build: _linear(build, build.booleans())),
    ("array_bool_element", _boolean_element(lambda build: [build.chance(0.5) for _ in range(3)])),
    ("array_var_bool_element", _boolean_element(lambda build: build.booleans(1))),
]
