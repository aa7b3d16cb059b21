"""A MiniZinc solver for over-constrained problems."""

TYPE_CHECKING = False  # importing `typing` would slow every start of the solver
if TYPE_CHECKING:
    import minizinc  # type: ignore[import-untyped]

__version__ = "0.1.0"
__all__ = ["minizinc_solver"]


def minizinc_solver() -> "minizinc.Solver":
    """This solver, ready for `minizinc.Instance`. It need not be registered."""
    from fzn_backend.workbench import solver

    return solver.minizinc_solver()
