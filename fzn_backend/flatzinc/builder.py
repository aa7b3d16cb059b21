"""Builds a `FlatModel` from parsed items: it resolves names and checks declared types."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, cast, final

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.declared_type import (
    BOOL,
    FLOAT,
    INT,
    SET,
    DeclaredType,
    float_type,
    type_name,
)
from fzn_backend.flatzinc.items import (
    Annotation,
    Argument,
    Constraint,
    FlatModel,
    Goal,
    IntSet,
    Output,
    Term,
    Variable,
)
from fzn_backend.flatzinc.limits import MAX_UNLISTED_VARIABLES
from fzn_backend.flatzinc.sets import SetPool, covers, is_subset
from fzn_backend.flatzinc.source import Source, quoted

FLOAT_SETS_REFUSED: Final = "sets of floats are not supported"
_ELEMENTS_PER_POLL: Final = 1024


@final
class ModelBuilder:
    """Takes one item at a time. Each `at` is the offset in the source that an error points to."""

    def __init__(self, source: Source, poll: Callable[[], None]) -> None:
        self.source: Final = source
        self.poll: Final = poll
        self.sets: Final = SetPool()
        self.names: Final[dict[str, Argument]] = {}
        self._model: Final = FlatModel(source.name)
        self._predicate_names: Final[dict[str, str]] = {}  # so that constraints share the strings
        self._has_solve_item = False

    def value_of(self, at: int, name: str) -> Argument:
        value = self.names.get(name)
        if value is None:
            raise self.source.error(at, f"{quoted(name)} is not declared")
        return value

    def value_or_atom(self, name: str) -> Argument:
        """Inside an annotation, a name that is not declared is itself an annotation."""
        value = self.names.get(name)
        return Annotation(name, []) if value is None else value

    def declare_scalar(
        self,
        at: int,
        declared: DeclaredType,
        name: str,
        annotations: list[Annotation],
        value: Argument | None,
    ) -> None:
        self._check_is_new(at, name)
        if value is None:
            value = self._new_variable(at, declared, name, _marks_introduced(annotations))
        else:
            value = self._bind(at, declared, name, value)
        self.names[name] = value
        for annotation in annotations:
            if annotation.name == "output_var":
                self.show(at, name, [value], [])
            elif annotation.name == "output_array":
                raise self._error(at, name, "is not an array, so it needs output_var")

    def declare_array(
        self,
        at: int,
        length: int,
        declared: DeclaredType,
        name: str,
        annotations: list[Annotation],
        value: Argument | None,
    ) -> None:
        self._check_is_new(at, name)
        if value is None:
            elements = self._new_variables(at, length, declared, name, annotations)
        elif not isinstance(value, list):
            raise self._error(at, name, f"must be an array, not {type_name(value)}")
        elif len(value) != length:
            raise self._error(at, name, f"is declared with {length} elements but has {len(value)}")
        else:
            elements = value.copy() if declared.base == FLOAT else value
            for position, element in enumerate(elements):
                self._poll_at(position)
                elements[position] = self._bind(at, declared, name, element)
        self.name_array(name, elements)
        for annotation in annotations:
            if annotation.name == "output_array":
                self.show(at, name, elements, self.index_ranges(at, name, annotation, length))
            elif annotation.name == "output_var":
                raise self._error(at, name, "is an array, so it needs output_array")

    def name_array(self, name: str, elements: list[Argument]) -> None:
        self.names[name] = elements
        if self._model.floats and any(isinstance(e, Variable) and e.is_float for e in elements):
            self._model.float_arrays[name] = elements

    def constrain(
        self, at: int, name: str, arguments: list[Argument], annotations: list[Annotation]
    ) -> None:
        wants_domain = False
        for annotation in annotations:
            if annotation.name == "domain" or annotation.name == "domain_propagation":
                wants_domain = True
        source = self.source
        source.locate(at)
        name = self._predicate_names.setdefault(name, name)
        constraint = Constraint(name, arguments, wants_domain, source.line, source.column)
        for annotation in annotations:
            subject = annotation.arguments[0] if annotation.arguments else None
            if annotation.name == "defines_var" and isinstance(subject, Variable):
                constraint.defines = subject
            elif annotation.name == "mzn_path" and isinstance(subject, str):
                constraint.path = subject
        self._model.constraints.append(constraint)

    def solve(self, at: int, goal: Goal, objective: Argument, search: list[Annotation]) -> None:
        if self._has_solve_item:
            raise self.source.error(at, "the model has a second solve item")
        if isinstance(objective, float):
            objective = self._fixed_float(at, "the objective", objective)
        if not any(DeclaredType(True, base, None).admits(objective) for base in (INT, FLOAT)):
            cause = f"the objective must be a number, not {type_name(objective)}"
            raise self.source.error(at, cause)
        self._has_solve_item = True
        self._model.goal = goal
        self._model.objective = cast(Term, objective)
        self._model.search = search

    def show(
        self, at: int, name: str, values: list[Argument], index_ranges: list[tuple[int, int]]
    ) -> None:
        terms: list[Term] = []
        for value in values:
            if isinstance(value, float):
                terms.append(self._fixed_float(at, name, value))
            elif isinstance(value, (Variable, int)):
                terms.append(value)
            else:
                cause = f"cannot be output: it holds a {type_name(value)}, not a number or a bool"
                raise self._error(at, name, cause)
        self._model.outputs.append(Output(name, terms, index_ranges))

    def index_ranges(
        self, at: int, name: str, output_array: Annotation, length: int
    ) -> list[tuple[int, int]]:
        """The dimensions that an `output_array` annotation gives to `length` elements."""
        index_sets = output_array.arguments[0] if len(output_array.arguments) == 1 else None
        malformed = "needs a list of ranges in its output_array annotation"
        if not isinstance(index_sets, list) or not index_sets:
            raise self._error(at, name, malformed)
        ranges: list[tuple[int, int]] = []
        size = 1
        for index_set in index_sets:
            if not isinstance(index_set, IntSet) or len(index_set.ranges) > 1:
                raise self._error(at, name, malformed)
            low, high = index_set.ranges[0] if index_set.ranges else (1, 0)
            ranges.append((low, high))
            size = min(size * (high - low + 1), length + 1)
        if size != length:
            raise self._error(at, name, f"has {length} elements, which output_array does not fit")
        return ranges

    def finish(self) -> FlatModel:
        if not self._has_solve_item:
            end = len(self.source.text.rstrip())
            raise self.source.error(end, "the model ends without a solve item")
        return self._model

    def _check_is_new(self, at: int, name: str) -> None:
        if name in self.names:
            raise self._error(at, name, "is declared twice")

    def _new_variable(
        self, at: int, declared: DeclaredType, name: str, introduced: bool
    ) -> Variable:
        if not declared.is_variable:
            raise self._error(at, name, "is a parameter and needs a value")
        if declared.base == SET:
            advice = "compile the model with `minizinc --solver fzn-backend`"
            cause = f"is a set variable: {advice}, whose library turns sets into Booleans"
            raise self._error(at, name, cause)
        is_float = declared.base == FLOAT
        variables = self._model.floats if is_float else self._model.variables
        variable = Variable(
            len(variables), name, declared.base == BOOL, declared.domain, introduced
        )
        variables.append(variable)
        variable.is_float = is_float
        self._keep_in_float_domain(at, declared, variable)
        return variable

    def _fixed_float(self, at: int, name: str, value: float) -> Variable:
        return self._new_variable(at, float_type(True, [(value, value)]), name, True)

    def _keep_in_float_domain(self, at: int, declared: DeclaredType, value: Argument) -> None:
        if declared.float_ranges is not None:
            ends: list[Argument] = [end for ends in declared.float_ranges for end in ends]
            self.constrain(at, "float_dom", [value, ends], [])

    def _new_variables(
        self, at: int, length: int, declared: DeclaredType, name: str, annotations: list[Annotation]
    ) -> list[Argument]:
        """Early FlatZinc declares an array of fresh variables by leaving out its value."""
        if length > MAX_UNLISTED_VARIABLES:
            cause = f"must list its elements: it has more than {MAX_UNLISTED_VARIABLES}"
            raise self._error(at, name, cause)
        introduced = _marks_introduced(annotations)
        variables: list[Argument] = []
        for position in range(length):
            self._poll_at(position)
            element_name = f"{name}[{position + 1}]"
            variables.append(self._new_variable(at, declared, element_name, introduced))
        return variables

    def _bind(self, at: int, declared: DeclaredType, name: str, value: Argument) -> Argument:
        """Check `value` against the declared type, and check or post the declared domain."""
        if not declared.admits(value):
            raise self._error(at, name, f"holds {declared}, but is given {type_name(value)}")
        if declared.base == FLOAT and declared.is_variable:
            if not isinstance(value, Variable):
                value = self._fixed_float(at, name, float(cast("int | float", value)))
            self._keep_in_float_domain(at, declared, value)
        domain = declared.domain
        if domain is None or _is_within(value, domain):
            return value
        if not declared.is_variable or declared.base == SET:
            raise self._error(at, name, "is given a value outside its declared domain")
        self.constrain(at, "set_in", [value, domain], [])
        return value

    def _poll_at(self, position: int) -> None:
        if (position + 1) % _ELEMENTS_PER_POLL == 0:
            self.poll()

    def _error(self, at: int, name: str, complaint: str) -> UserError:
        return self.source.error(at, f"{quoted(name)} {complaint}")


def _marks_introduced(annotations: list[Annotation]) -> bool:
    return any(a.name == "var_is_introduced" or a.name == "is_defined_var" for a in annotations)


def _is_within(value: Argument, domain: IntSet) -> bool:
    if isinstance(value, Variable):
        return value.domain is not None and is_subset(value.domain, domain)
    if isinstance(value, IntSet):
        return is_subset(value, domain)
    return isinstance(value, int) and covers(domain, value, value)
