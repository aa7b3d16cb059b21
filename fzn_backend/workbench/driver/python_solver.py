"""This solver for the `minizinc` package. It is kept apart, as that import runs MiniZinc."""

import json

import minizinc  # type: ignore[import-untyped]

from fzn_backend.workbench.driver.solver import config_text


class Solver(minizinc.Solver):  # type: ignore[misc]
    def output_configuration(self) -> str:
        return config_text(json.loads(super().output_configuration()))
