"""Solutions in the FlatZinc output format."""

from typing import Final, final

from fzn_backend.flatzinc.items import Output, Scale, Variable


@final
class SolutionFormat:
    """The text of a solution, laid out once, with a gap wherever a variable is shown."""

    def __init__(self, outputs: list[Output]) -> None:
        self.variables: Final[list[Variable]] = []  # each variable shown, once
        self._positions: Final[dict[int, int]] = {}  # in `variables`, by `Variable.index`
        self._gaps: Final[list[int]] = []  # the position in `variables` that fills each gap
        self._scales: Final[dict[int, Scale]] = {}  # of the gaps that show a float
        self._template: Final = "".join([self._line(output) for output in outputs])

    def render(self, values: list[int]) -> str:
        """The lines of one solution, given the value of each of `variables`."""
        words = [
            _boolean(values[position] != 0) if variable.is_bool else str(values[position])
            for position, variable in enumerate(self.variables)
        ]
        fillings = [words[position] for position in self._gaps]
        for gap, scale in self._scales.items():
            fillings[gap] = repr(scale.float_of(values[self._gaps[gap]]))
        return self._template % tuple(fillings)

    def _line(self, output: Output) -> str:
        name = output.name.replace("%", "%%")
        scales = output.scales
        terms = ", ".join(
            [
                self._constant_or_gap(term, scales[position] if scales else None)
                for position, term in enumerate(output.terms)
            ]
        )
        if not output.index_ranges:
            return f"{name} = {terms};\n"
        ranges = "".join([f"{low}..{high}, " for low, high in output.index_ranges])
        return f"{name} = array{len(output.index_ranges)}d({ranges}[{terms}]);\n"

    def _constant_or_gap(self, term: Variable | int, scale: Scale | None) -> str:
        if isinstance(term, bool):
            return _boolean(term)
        if isinstance(term, int):
            return str(term) if scale is None else repr(scale.float_of(term))
        if term.index not in self._positions:
            self._positions[term.index] = len(self.variables)
            self.variables.append(term)
        if scale is not None:
            self._scales[len(self._gaps)] = scale
        self._gaps.append(self._positions[term.index])
        return "%s"


def _boolean(value: bool) -> str:
    return "true" if value else "false"
