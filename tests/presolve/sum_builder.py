"""Declares decisions, and what functions and sums define from them."""

from fzn_backend.definitions.arithmetic import dot
from tests.differential.builder import Builder
from tests.differential.case import call
from tests.differential.enumeration import FUNCTIONS


class SumBuilder(Builder):
    """A *sum* is a list of weights and terms."""

    def post(self, name, *arguments):
        self.constraints.append(call(name, *arguments))

    def decision(self, values, planted=None):
        self.room /= len(values)
        return self.declare(self.rng.choice(values) if planted is None else planted, tuple(values))

    def _result(self, value):
        if isinstance(value, bool) or self.chance(0.3):
            return self.declare(value, None, True, loose=True)
        low = value - self.between(0, 2) if self.chance(self.oddity) else min(value, 0) * 40
        high = value + (self.between(0, 2) if self.chance(self.oddity) else 200)
        return self.declare(value, None, True, within=range(low, high + 1))

    def function(self, name, *inputs):
        result = self._result(FUNCTIONS[name](*self.value(list(inputs))))
        self.post(name, *inputs, result)
        return result

    def at(self, total):
        return dot([weight for weight, _ in total], self.value([term for _, term in total]))

    def linear(self, name, total, constant):
        self.post(name, [weight for weight, _ in total], [term for _, term in total], constant)

    def term(self, total, constant=0, result=None):
        result = result or self._result(self.at(total) + constant)
        sign = self.rng.choice((1, -1))
        self.linear("int_lin_eq", times(sign, [*total, (-1, result)]), -sign * constant)
        return result


def times(factor, total):
    return [(factor * weight, term) for weight, term in total]
