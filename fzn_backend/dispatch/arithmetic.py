"""Non-linear arithmetic. Propagators work on magnitudes, and clauses settle the signs."""

from fzn_backend.dispatch.builder import Builder
from fzn_backend.dispatch.call import Call
from fzn_backend.dispatch.sums import post_at_most, post_equal
from fzn_backend.engine.atoms import FALSE, negate, opposite
from fzn_backend.propagators.maximum import Maximum
from fzn_backend.propagators.power import Power
from fzn_backend.propagators.product import Product
from fzn_backend.support.ranges import merge


def maximum(call: Call) -> None:
    result, views = _result_and_operands(call)
    _post_maximum(call.builder, result, views)


def minimum(call: Call) -> None:
    result, views = _result_and_operands(call)
    _post_maximum(call.builder, opposite(result), [opposite(view) for view in views])


def _result_and_operands(call: Call) -> tuple[int, list[int]]:
    if isinstance(call.arguments[1], list):
        return call.view(0), call.views(1)
    return call.view(2), [call.view(0), call.view(1)]


def _post_maximum(builder: Builder, result: int, views: list[int]) -> None:
    if views:
        builder.engine.post(Maximum(result, views))
    else:
        builder.engine.require(FALSE)


def absolute(call: Call) -> None:
    _post_absolute(call.builder, call.view(0), call.view(1))


def _post_absolute(builder: Builder, x: int, result: int) -> None:
    builder.engine.require(builder.at_least(result, 0))
    _mirror_holes(builder, x, result)
    if builder.low(x) >= 0 or builder.high(x) <= 0:
        post_equal(builder, [(1 if builder.low(x) >= 0 else -1, x), (-1, result)], 0)
        return
    negative = builder.variable(-builder.high(x), -builder.low(x))
    post_equal(builder, [(1, x), (1, negative)], 0)
    _post_maximum(builder, result, [x, negative])
    builder.engine.add_clause(
        [builder.at_most(x, -1), builder.at_least(x, 1), builder.at_most(result, 0)]
    )
    builder.made["magnitude", x] = result


def _mirror_holes(builder: Builder, x: int, magnitude: int) -> None:
    """Give |x| the holes of x, or a product would creep through them value by value."""
    ranges = builder.values.ranges(x)
    if len(ranges) > 1 and builder.domains.is_bounded(x):
        folded = [(max(0, low, -high), max(high, -low)) for low, high in ranges]
        builder.restrict(magnitude, merge(folded))


def _magnitude(builder: Builder, x: int) -> int:
    if builder.low(x) >= 0:
        return x
    if ("magnitude", x) not in builder.made:
        result = builder.variable(max(0, -builder.high(x)), max(builder.high(x), -builder.low(x)))
        _post_absolute(builder, x, result)
        builder.made["magnitude", x] = result
    return builder.made["magnitude", x]


def times(call: Call) -> None:
    builder, x, y, z = call.builder, call.view(0), call.view(1), call.view(2)
    corners = [
        a * b for a in (builder.low(x), builder.high(x)) for b in (builder.low(y), builder.high(y))
    ]
    if min(corners) >= 0 or x == y:
        builder.engine.require(builder.at_least(z, 0))
    if builder.domains.is_fixed(x) or builder.domains.is_fixed(y):
        _post_product(builder, x, y, z)
    elif x == y:
        builder.engine.post(Power(_magnitude(builder, x), builder.constant(2), z))
    else:
        _post_product(
            builder, _magnitude(builder, x), _magnitude(builder, y), _magnitude(builder, z)
        )
        _post_sign_of_product(builder, x, y, z)


def _post_product(builder: Builder, x: int, y: int, z: int) -> None:
    """Post x * y = z. Unless a factor is fixed, none of the three may be negative."""
    if builder.domains.is_fixed(x):
        post_equal(builder, [(builder.low(x), y), (-1, z)], 0)
    elif builder.domains.is_fixed(y):
        post_equal(builder, [(builder.low(y), x), (-1, z)], 0)
    else:
        builder.engine.post(Product(x, y, z))


def _post_sign_of_product(builder: Builder, x: int, y: int, z: int) -> None:
    x_positive, x_negative = builder.at_least(x, 1), builder.at_most(x, -1)
    y_positive, y_negative = builder.at_least(y, 1), builder.at_most(y, -1)
    builder.engine.add_clause([x_negative, y_negative, builder.at_least(z, 0)])
    builder.engine.add_clause([x_positive, y_positive, builder.at_least(z, 0)])
    builder.engine.add_clause([x_negative, y_positive, builder.at_most(z, 0)])
    builder.engine.add_clause([x_positive, y_negative, builder.at_most(z, 0)])


def divide(call: Call) -> None:
    builder, x, y, z = call.builder, call.view(0), call.view(1), call.view(2)
    _post_sign_of_product(builder, x, y, z)
    remainder = builder.variable(0, builder.high(_magnitude(builder, y)))
    _post_division(builder, x, y, _magnitude(builder, z), remainder)


def modulo(call: Call) -> None:
    builder, x, y, z = call.builder, call.view(0), call.view(1), call.view(2)
    _post_sign_of_product(builder, x, builder.constant(1), z)
    quotient = builder.variable(0, builder.high(_magnitude(builder, x)))
    _post_division(builder, x, y, quotient, _magnitude(builder, z))


def _post_division(builder: Builder, x: int, y: int, quotient: int, remainder: int) -> None:
    """|x| = quotient * |y| + remainder, and remainder < |y|."""
    builder.engine.require(negate(builder.equals(y, 0)))
    if ("quotient", x, y) in builder.made:
        post_equal(builder, [(1, quotient), (-1, builder.made["quotient", x, y])], 0)
        post_equal(builder, [(1, remainder), (-1, builder.made["remainder", x, y])], 0)
        return
    builder.made["quotient", x, y], builder.made["remainder", x, y] = quotient, remainder
    dividend, divisor = _magnitude(builder, x), _magnitude(builder, y)
    post_at_most(builder, [(1, remainder), (-1, divisor)], -1)
    if builder.domains.is_fixed(divisor):
        post_equal(builder, [(builder.low(divisor), quotient), (1, remainder), (-1, dividend)], 0)
        return
    multiple = builder.variable(0, builder.high(dividend))
    _post_product(builder, quotient, divisor, multiple)
    post_equal(builder, [(1, multiple), (1, remainder), (-1, dividend)], 0)


def power(call: Call) -> None:
    """With a negative exponent the result is 1 div x ^ -exponent."""
    builder, x, exponent, z = call.builder, call.view(0), call.view(1), call.view(2)
    engine = builder.engine
    is_inverse = builder.at_most(exponent, -1)
    is_odd = builder.variable(0, 1)
    half = builder.variable(0, builder.high(_magnitude(builder, exponent)))
    _post_division(builder, exponent, builder.constant(2), half, is_odd)
    engine.add_clause([builder.at_most(x, -1), builder.at_least(z, 0)])
    engine.add_clause([is_odd, builder.at_least(z, 0)])
    engine.add_clause([builder.at_least(x, 1), negate(is_odd), builder.at_most(z, 0)])

    base, size = _magnitude(builder, x), _magnitude(builder, z)
    natural, result = exponent, size
    if is_inverse != FALSE:
        natural = builder.variable(0, max(0, builder.high(exponent)))
        result = builder.variable(0, max(1, builder.high(size)))
        _post_maximum(builder, natural, [exponent, builder.constant(0)])
        post_equal(builder, [(1, result), (-1, size)], 0, negate(is_inverse))
        post_at_most(builder, [(1, size), (-1, result)], 0)
        engine.imply(is_inverse, builder.at_least(base, 1))
        engine.imply(is_inverse, builder.at_most(size, 1))
        engine.add_clause(
            [negate(is_inverse), builder.at_least(base, 2), builder.at_least(size, 1)]
        )
        engine.add_clause([negate(is_inverse), builder.at_most(base, 1), builder.at_most(size, 0)])
    engine.add_clause([builder.at_least(natural, 1), builder.equals(result, 1)])
    engine.post(Power(base, natural, result))
