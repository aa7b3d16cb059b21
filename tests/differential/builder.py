"""Grows a model around one planted assignment, which keeps most models satisfiable."""

from dataclasses import replace

from fzn_backend.flatzinc.items import Variable
from tests.differential.case import LARGEST_VALUE, Declaration, is_bool
from tests.differential.enumeration import value_of

WIDE_LIMITS = (None, None, 1000, 10**12, LARGEST_VALUE)


class Builder:
    def __init__(self, rng, room, centres=(0,), oddity=0.1, longest_array=4):
        self.rng = rng
        self.room = room  # how many times the number of assignments may still grow
        self.centres = centres  # values gather near these
        self.oddity = oddity  # how often a term is a constant, an alias or loosely declared
        self.longest_array = longest_array
        self.declarations = []
        self.planted = []
        self.constraints = []

    def chance(self, probability):
        return self.rng.random() < probability

    def between(self, low, high):
        return low + int(self.rng.random() * (high - low + 1))

    def value(self, argument):
        return value_of(argument, self.planted)

    def number(self):
        number = self.rng.choice(self.centres) + self.between(-3, 4)
        return max(-LARGEST_VALUE, min(LARGEST_VALUE, number))

    def coefficient(self):
        if len(self.centres) > 1 and self.chance(0.2):
            return self.number()
        return self.rng.choice((1, 1, 1, -1, -1, -1, 2, -2, 3, -3, 5, -7, 0))

    def length(self, least=0):
        return least if self.chance(0.04) else self.between(max(least, 1), self.longest_array)

    def declare(self, value, values, introduced=False, **spelling):
        index, boolean = len(self.declarations), isinstance(value, bool)
        variable = Variable(index, f"{'b' if boolean else 'x'}{index}", boolean, None, introduced)
        self.declarations.append(Declaration(variable, values, **spelling))
        self.planted.append(value)
        return variable

    def redeclare(self, variable, **changes):
        self.declarations[variable.index] = replace(self.declarations[variable.index], **changes)

    def integer(self):
        """Any integer term."""
        return self._any_term(False, self.number)

    def boolean(self):
        """Any Boolean term."""
        return self._any_term(True, lambda: self.chance(0.5))

    def integers(self, least=0):
        return self._array(self.integer, least)

    def booleans(self, least=0):
        return self._array(self.boolean, least)

    def term_for(self, value, among=None):
        """A term whose planted value is `value`. A new one takes its other values from `among`."""
        if self.chance(self.oddity):
            return value
        if self.chance(0.25) or self.room < 1:
            fitting = [v for v in self._variables(is_bool(value)) if self.value(v) == value]
            if fitting:
                return self.rng.choice(fitting)
        return self._new_variable(value, among) if self.room >= 1 else value

    def result(self, value):
        """A term for the result of a function, which may be declared without useful bounds."""
        if self.chance(0.75):
            return self.term_for(value)
        limit = self.rng.choice([n for n in WIDE_LIMITS if n is None or n >= abs(value)])
        return self.declare(value, None, self.chance(0.5), loose=True, limit=limit)

    def _variables(self, boolean):
        return [d.variable for d in self.declarations if d.variable.is_bool == boolean]

    def _array(self, term, least):
        """Repeats are odd, and filtering is strongest without them, so most arrays have none."""
        terms = [term() for _ in range(self.length(least))]
        return terms if self.chance(2 * self.oddity) else list(dict.fromkeys(terms))

    def _any_term(self, boolean, constant):
        if self.chance(self.oddity):
            return constant()
        known = self._variables(boolean)
        if known and (self.room < 3 or self.chance(len(known) / (len(known) + 3))):
            return self.rng.choice(known)
        return self._new_variable(constant(), None)

    def _new_variable(self, value, among):
        values = (0, 1) if is_bool(value) else self._domain_around(value, among)
        self.room /= len(values)
        variable = self.declare(value, values, self.chance(0.2))
        if self.chance(self.oddity):
            equals = [v for v in self._variables(is_bool(value))[:-1] if self.value(v) == value]
            self.redeclare(variable, equal_to=self.rng.choice(equals or [value]))
        elif not variable.is_bool and self.chance(self.oddity):
            limits = [n for n in WIDE_LIMITS if n is None or n >= max(map(abs, values))]
            self.redeclare(variable, loose=True, limit=self.rng.choice(limits))
        return variable

    def _domain_around(self, value, among):
        size = self.rng.choice((1, 2, 2, 3, 3, 3, 4, 4, 5, 7) if self.room > 12 else (2, 2, 3))
        if among:
            others = self.rng.sample(among, min(size, len(among)))
        elif self.chance(0.65):
            low = value - self.between(0, size - 1)
            others = range(low, low + size)
        else:
            near = self.chance(0.8)
            others = [value + self.between(-5, 5) if near else self.number() for _ in range(size)]
        return tuple(sorted({value, *(v for v in others if abs(v) <= LARGEST_VALUE)}))
