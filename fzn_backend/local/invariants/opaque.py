"""The evaluation of last resort, so that no constraint switches local search off."""

from typing import Final, final

from mypy_extensions import i64

from fzn_backend.local.invariants.invariant import Invariant, Operands
from fzn_backend.model.constraints import Opaque


@final
class ByDefinition(Invariant):
    """Asks the constraint's plain definition. That is slow, and only says whether it holds."""

    def __init__(self, constraint: Opaque, arguments: list[Operands]) -> None:
        from fzn_backend.definitions import definition_of  # few models need the import

        super().__init__(200 + 20 * sum([int(each.count) for each in arguments]))
        self._holds: Final = definition_of(constraint.call.name)
        self._written: Final = constraint.call.arguments
        self._arguments: Final = arguments

    def evaluate(self) -> i64:
        arguments: list[object] = []
        for written, operands in zip(self._written, self._arguments):
            values = [operands.at(index) for index in range(operands.count)]
            if isinstance(written, list):
                arguments.append(values)
            else:
                arguments.append(values[0] if values else written)
        return int(not self._holds(*arguments))
