"""A MiniZinc solver for over-constrained problems."""

TYPE_CHECKING = False  # importing `typing` would slow every start of the solver
if TYPE_CHECKING:
    import minizinc  # type: ignore[import-untyped]

    from fzn_backend.workbench.api import check, explain, solve

__version__ = "0.2.0"
__all__ = ["check", "explain", "minizinc_solver", "solve"]


def minizinc_solver() -> "minizinc.Solver":
    """This solver, ready for `minizinc.Instance`. It need not be registered."""
    from fzn_backend.workbench.driver.python_solver import Solver
    from fzn_backend.workbench.driver.solver import solver_config

    return Solver(**solver_config())


if not TYPE_CHECKING:  # a type checker would take any name for one of these

    def __getattr__(name: str) -> object:
        """The workbench is imported only when it is asked for."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from fzn_backend.workbench import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
