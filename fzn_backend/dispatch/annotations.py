"""Reads the search, restart and warm-start annotations of the solve item."""

from typing import Final, final

from fzn_backend.dispatch.variables import Variables
from fzn_backend.flatzinc.items import Annotation, Argument, Variable
from fzn_backend.propagators.word_range import LARGEST
from fzn_backend.search.branching.branchers import WarmStart
from fzn_backend.search.branching.labelling import VALUE_RULES, VARIABLE_RULES, Labelling
from fzn_backend.search.problem import Problem
from fzn_backend.search.restarts import Restarts

_SEARCHES: Final = ("int_search", "bool_search")
_LISTS: Final = ("seq_search", "warm_start_array")
_SCALED_RESTARTS: Final = ("restart_constant", "restart_linear", "restart_luby")


class _NotUnderstoodError(Exception):
    """The annotation is unknown, or its arguments are not what its name calls for."""


@final
class AnnotationReader:
    """Fills in the problem's search. What it cannot follow becomes a warning."""

    def __init__(self, variables: Variables, problem: Problem) -> None:
        self.variables: Final = variables
        self.problem: Final = problem
        self.searched: Final[list[int]] = []
        self.warnings: Final[list[str]] = []

    def read(self, annotation: Argument) -> None:
        try:
            if not isinstance(annotation, Annotation):
                raise _NotUnderstoodError
            self._read(annotation.name, annotation.arguments)
        except (_NotUnderstoodError, IndexError):
            self._warn(f"the annotation {_name_of(annotation)} is not understood, and is ignored")

    def _warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def _read(self, name: str, arguments: list[Argument]) -> None:
        problem = self.problem
        if name in _LISTS:
            for annotation in _array(arguments[0]):
                self.read(annotation)
        elif name in _SEARCHES:
            self._read_search(self._views(arguments[0]), arguments[1], arguments[2])
        elif name in ("warm_start", "warm_start_int", "warm_start_bool"):
            self._read_warm_start(arguments[0], arguments[1])
        elif name == "relax_and_reconstruct":
            problem.relaxable = self._views(arguments[0])
            problem.kept_percentage = min(max(_integer(arguments[1]), 0), 100)
            if len(arguments) > 2:
                self._read_warm_start(arguments[0], arguments[2])
        elif name == "restart_none":
            problem.restarts = Restarts("none")
        elif name in _SCALED_RESTARTS:
            problem.restarts = Restarts(name.removeprefix("restart_"), _integer(arguments[0]))
        elif name == "restart_geometric":
            base = arguments[0]
            growth = base if isinstance(base, float) else float(min(_integer(base), LARGEST))
            problem.restarts = Restarts("geometric", _integer(arguments[1]), growth)
        else:
            raise _NotUnderstoodError

    def _read_search(self, views: list[int], variable_rule: Argument, value_rule: Argument) -> None:
        selection, choice = _name_of(variable_rule), _name_of(value_rule)
        if selection not in VARIABLE_RULES:
            self._warn(f"the variable selection {selection} is unknown: using input_order")
            selection = "input_order"
        if choice not in VALUE_RULES:
            self._warn(f"the value selection {choice} is unknown: using indomain_min")
            choice = "indomain_min"
        problem = self.problem
        problem.annotated.append(
            Labelling(problem.values, views, selection, choice, problem.random)
        )
        self.searched.extend(views)

    def _read_warm_start(self, variables: Argument, values: Argument) -> None:
        views: list[int] = []
        starts: list[int] = []
        for variable, value in zip(_array(variables), _array(values), strict=False):
            if isinstance(variable, Variable) and isinstance(value, int) and abs(value) <= LARGEST:
                views.append(self.variables.view(variable))
                starts.append(int(value))
        self.problem.warm_starts.append(WarmStart(self.problem.engine.domains, views, starts))

    def _views(self, argument: Argument) -> list[int]:
        items = [argument] if isinstance(argument, Variable) else _array(argument)
        return [self.variables.view(item) for item in items if isinstance(item, Variable)]


def _name_of(argument: Argument) -> str:
    return argument.name if isinstance(argument, Annotation) else "given"


def _array(argument: Argument) -> list[Argument]:
    if not isinstance(argument, list):
        raise _NotUnderstoodError
    return argument


def _integer(argument: Argument) -> int:
    if not isinstance(argument, int):
        raise _NotUnderstoodError
    return argument
