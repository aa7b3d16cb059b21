"""Define each float from those before it, then post what remains as integer constraints."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Final, TypeGuard, final

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.items import (
    Annotation,
    Argument,
    Constraint,
    FlatModel,
    Output,
    Scale,
    Term,
    Variable,
)
from fzn_backend.presolve.decimals import float_refusals
from fzn_backend.presolve.decimals.exact_numbers import Digits
from fzn_backend.presolve.decimals.float_builtins import FloatBuiltins
from fzn_backend.presolve.decimals.float_signatures import (
    SIGNATURES,
    check_signature,
    floats_in,
    result_of,
)
from fzn_backend.presolve.decimals.scaled_integers import ZERO, DoesNotFit, ExactArithmetic, whole

# These reach the same values first, without trying each of the many units in between.
_BY_HALVING: Final = {"indomain_min": "indomain_split", "indomain_max": "indomain_reverse_split"}


def without_floats(model: FlatModel, poll: Callable[[], None] = lambda: None) -> FlatModel:
    """The same model over integers, which keep their indices. `poll` may raise to stop."""
    return exact_removal(model, on_floats(model, poll), poll).integral


def exact_removal(
    model: FlatModel, constraints: list[Constraint], poll: Callable[[], None]
) -> "FloatRemoval":
    """Remove the floats with as many digits as the integers can hold, and at least about 11."""
    with suppress(float_refusals.TooFine):
        removal = FloatRemoval(model, constraints, poll, Digits.ENOUGH).run()
        if removal.builtins.numbers.needs_all_digits():
            with suppress(float_refusals.TooFine):
                return FloatRemoval(model, constraints, poll, Digits.ALL).run()
        return removal
    with suppress(float_refusals.TooFine):
        return FloatRemoval(model, constraints, poll, Digits.FEW).run()
    return FloatRemoval(model, constraints, poll, Digits.FEWEST).run()


def on_floats(model: FlatModel, poll: Callable[[], None]) -> list[Constraint]:
    constraints = []
    checked: set[tuple[int, str]] = set()
    for constraint in model.constraints:
        poll()
        if constraint.name in SIGNATURES or floats_in(constraint):
            try:
                check_signature(constraint, checked)
            except UserError as error:
                raise model.error_in(constraint, error) from None
            constraints.append(constraint)
    return constraints


@final
class FloatRemoval:
    def __init__(
        self,
        model: FlatModel,
        on_floats: list[Constraint],
        poll: Callable[[], None],
        digits: Digits,
    ) -> None:
        self.model: Final = model
        self.on_floats: Final = on_floats
        self.poll: Final = poll
        self.integral: Final = FlatModel(model.source)
        self.arithmetic: Final = ExactArithmetic(self.integral)
        self.builtins: Final = FloatBuiltins(self.arithmetic, on_floats, digits)
        self.rounded: set[Variable] = set()
        self._rounding = self.builtins

    def round(self, variables: set[Variable], kept_digits: int) -> None:
        """Cut the numbers that define these floats short. No constraint may depend on them."""
        self.rounded, self._rounding = variables, self.builtins.rounding_to(kept_digits)

    def run(self) -> "FloatRemoval":
        model, integral = self.model, self.integral
        integral.variables.extend(model.variables)
        replaced = set(self.on_floats)
        integral.constraints.extend(c for c in model.constraints if c not in replaced)
        definitions = self._define_floats(self.on_floats)
        for constraint in self.on_floats:
            if constraint not in definitions:
                with self._at(constraint):
                    if self._depends_on_rounding(constraint):
                        raise DoesNotFit
                    self.builtins.require(constraint)
        integral.outputs.extend(map(self._output, model.outputs))
        self._set_objective()
        integral.search = [self._annotation(annotation) for annotation in model.search]
        return self

    def _depends_on_rounding(self, constraint: Constraint) -> bool:
        if self.rounded.isdisjoint(floats_in(constraint)):
            return False
        return constraint.name != "float_dom" or not self.builtins.is_implied(constraint)

    @contextmanager
    def _at(self, constraint: Constraint) -> Iterator[None]:
        self.poll()
        self.arithmetic.origin = constraint
        try:
            yield
        except DoesNotFit:
            finest = self.builtins.numbers.finest
            raise float_refusals.too_fine(self.model, constraint, finest) from None
        except UserError as error:
            raise self.model.error_in(constraint, error) from None

    def _define_floats(self, constraints: list[Constraint]) -> set[Constraint]:
        """Returns the constraints that were used up as definitions."""
        unknowns = {constraint: set(floats_in(constraint)) for constraint in constraints}
        uses: dict[Variable, list[Constraint]] = {variable: [] for variable in self.model.floats}
        has_definition = {x for c in constraints for x in (c.defines, result_of(c)) if _is_float(x)}
        ready: deque[Constraint] = deque()
        last_resorts: deque[Constraint] = deque()

        def offer(constraint: Constraint) -> None:
            """A float waits for its own definition, as MiniZinc computed its domain from that."""
            if len(unknowns[constraint]) == 1:
                (last,) = unknowns[constraint]
                if last is constraint.defines or last is result_of(constraint):
                    ready.appendleft(constraint)
                else:
                    (last_resorts if last in has_definition else ready).append(constraint)

        for constraint in constraints:
            for variable in unknowns[constraint]:
                uses[variable].append(constraint)
            offer(constraint)
        definitions: set[Constraint] = set()
        while ready or last_resorts:
            constraint = (ready or last_resorts).popleft()
            for variable in list(unknowns[constraint]):
                builtins = self._rounding if variable in self.rounded else self.builtins
                with self._at(constraint):
                    if builtins is self.builtins and self._depends_on_rounding(constraint):
                        self.rounded.add(variable)
                    if builtins.define(constraint, variable):
                        definitions.add(constraint)
                        for use in uses.pop(variable):
                            unknowns[use].remove(variable)
                            offer(use)
        if uses:
            raise float_refusals.continuous(self.model, list(uses))
        return definitions

    def _integer_for(self, term: Term) -> tuple[Term, Scale]:
        value = self.builtins.values[term].value if _is_float(term) else whole(term)
        return value.variable or 0, value.as_scale()

    def _output(self, output: Output) -> Output:
        if not any(map(_is_float, output.terms)):
            return output
        terms, scales = zip(*map(self._integer_for, output.terms))
        scaled = Output(output.name, list(terms), output.index_ranges)
        scaled.scales = list(scales)
        return scaled

    def _set_objective(self) -> None:
        model, integral = self.model, self.integral
        integral.goal, integral.objective = model.goal, model.objective
        if _is_float(model.objective):
            integral.objective, integral.objective_scale = self._integer_for(model.objective)
            if integral.objective_scale.factor < 0:
                integral.goal = "minimize" if model.goal == "maximize" else "maximize"

    def _annotation(self, annotation: Annotation) -> Annotation:
        name, arguments = annotation.name, annotation.arguments
        if name == "float_search" and len(arguments) >= 4:
            floats, _precision, selection, choice = arguments[:4]
            if isinstance(choice, Annotation):
                choice = Annotation(_BY_HALVING.get(choice.name, choice.name), [])
            name, arguments = "int_search", [self._searched(floats), selection, choice]
        return Annotation(name, [self._without_floats(argument) for argument in arguments])

    def _searched(self, argument: Argument) -> Argument:
        """An integer that rises as the float does."""
        if isinstance(argument, list):
            return [self._searched(item) for item in argument]
        if not _is_float(argument):
            return argument
        value = self.builtins.values[argument].value._replace(offset=ZERO)
        return self.arithmetic.multiple(value, abs(value.unit)) if value.unit else 0

    def _without_floats(self, argument: Argument) -> Argument:
        """A float variable gives way to a constant, which every annotation passes over."""
        if isinstance(argument, Annotation):
            return self._annotation(argument)
        if isinstance(argument, list):
            return [self._without_floats(item) for item in argument]
        return 0 if _is_float(argument) else argument


def _is_float(argument: object) -> TypeGuard[Variable]:
    return isinstance(argument, Variable) and argument.is_float
