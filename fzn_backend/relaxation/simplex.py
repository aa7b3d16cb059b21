"""HiGHS, for linear programs only. Nothing that it returns is trusted.

This module is imported on first use, which is after any fork, and stays interpreted.
"""

from collections.abc import Callable
from typing import Any, Final

from fzn_backend.errors import UnsuitableError

OPTIMAL: Final = 0
INFEASIBLE: Final = 1
UNFINISHED: Final = 2

_WORK_PER_SLICE: Final = 15_000_000  # short enough for a signal to be heard in time
_WORK_TO_IMPORT: Final = 15_000_000
_MOST_DENSE_ROWS: Final = 2_000  # in a larger program, an iteration touches few of the rows
_PRIMAL, _DUAL = 4, 1  # HiGHS's names for its simplex strategies
_ANY_POOL: Final = 0  # as a number of threads

Vector = tuple[list[int], list[float]]  # the indices and values of a sparse row or column


class SimplexError(UnsuitableError):
    """HiGHS failed, or returned nonsense. That loses a bound, and nothing else."""


def _new_solver() -> Any:
    import highspy

    return highspy.Highs()  # type: ignore[no-untyped-call]


class Simplex:
    """A minimising linear program in HiGHS. Each solve is warm-started from the last basis."""

    def __init__(self, spend: Callable[[int], None]) -> None:
        self.spend = spend
        self.column_count = self.row_count = self._entries = 0
        try:
            self._highs = _new_solver()
        except Exception as error:
            raise SimplexError(f"HiGHS cannot be loaded: {error}") from error
        spend(_WORK_TO_IMPORT)
        for name, value in ("output_flag", False), ("presolve", "off"), ("solver", "simplex"):
            self._call("setOptionValue", name, value)

    def _call(self, method: str, *arguments: object) -> Any:
        """HiGHS raises for a wrong type, but for most else it only returns a status."""
        result = self._try(method, *arguments)
        if _is_error(result):
            raise SimplexError(f"HiGHS reports an error in {method}")
        return result

    def _try(self, method: str, *arguments: object) -> Any:
        try:
            return getattr(self._highs, method)(*arguments)
        except MemoryError:
            raise
        except Exception as error:
            raise SimplexError(f"HiGHS failed: {error!r}") from error

    def add_columns(
        self, costs: list[float], lows: list[float], highs: list[float], entries: list[Vector]
    ) -> None:
        self._call("addCols", len(costs), costs, lows, highs, *self._packed(entries))
        self.column_count += len(costs)

    def add_rows(self, lows: list[float], highs: list[float], entries: list[Vector]) -> None:
        self._call("addRows", len(lows), lows, highs, *self._packed(entries))
        self.row_count += len(lows)

    def _packed(self, entries: list[Vector]) -> tuple[int, list[int], list[int], list[float]]:
        starts: list[int] = []
        indices: list[int] = []
        values: list[float] = []
        for more_indices, more_values in entries:
            starts.append(len(indices))
            indices += more_indices
            values += more_values
        self._entries += len(indices)
        self.spend(20_000 + 100 * len(indices))
        return len(indices), starts, indices, values

    def delete_columns(self, columns: list[int]) -> None:
        self._call("deleteCols", len(columns), columns)
        self._entries -= self._entries * len(columns) // self.column_count
        self.column_count -= len(columns)

    def delete_rows(self, rows: list[int]) -> None:
        self._call("deleteRows", len(rows), rows)
        self.row_count -= len(rows)
        self._entries = min(self._entries, int(self._call("getNumNz")))
        self.spend(20_000 + 5 * self._entries)

    def set_bounds(self, columns: list[int], lows: list[float], highs: list[float]) -> None:
        if columns:
            self._call("changeColsBounds", len(columns), columns, lows, highs)

    def solve(self, after_new_columns: bool = False, most_iterations: int = 0) -> int:
        """Go on for so many iterations, or else for a slice of work."""
        rows = 2 * self.row_count + 3 * min(self.row_count, _MOST_DENSE_ROWS)
        work_per_iteration = 2_000 + rows + self._entries // (4 if after_new_columns else 12)
        self._call("setOptionValue", "simplex_strategy", _PRIMAL if after_new_columns else _DUAL)
        iterations = most_iterations or 50 + _WORK_PER_SLICE // work_per_iteration
        self._call("setOptionValue", "simplex_iteration_limit", iterations)
        self._run()
        done = getattr(self._call("getInfo"), "simplex_iteration_count", 0)
        done = min(max(done, 0), iterations) if isinstance(done, int) else iterations
        self.spend(100_000 + 20 * self._entries + done * work_per_iteration)
        status = getattr(self._call("getModelStatus"), "name", "no status")
        outcomes = {"kOptimal": OPTIMAL, "kInfeasible": INFEASIBLE, "kIterationLimit": UNFINISHED}
        outcomes["kUnknown"] = OPTIMAL  # it ended outside its tolerances, which weakens the bound
        if status not in outcomes:
            raise SimplexError(f"HiGHS ended with {status}")
        return outcomes[status]

    def _run(self) -> None:
        """HiGHS keeps one pool of threads, and refuses a run that asks for another size.

        A program that calls us may use HiGHS too. So we join its pool, or else remove our own.
        """
        self._call("setOptionValue", "threads", 1)
        if _is_error(self._try("run")):
            self._call("setOptionValue", "threads", _ANY_POOL)
            self._call("run")
        else:
            self._call("resetGlobalScheduler", True)

    def value(self) -> float:
        """Of the objective, where the last solve ended."""
        return _checked(lambda: [self._call("getObjectiveValue")], 1)[0]

    def solution(self) -> tuple[list[float], list[float]]:
        """The columns' values, and the rows' multipliers."""
        solution = self._call("getSolution")
        return (
            _checked(lambda: solution.col_value, self.column_count),
            _checked(lambda: solution.row_dual, self.row_count),
        )

    def basis(self) -> list[int]:
        """The basic column in each place of the basis. A negative number stands for a row."""
        # Without entries HiGHS runs no simplex, and crashes the process if it is asked for a basis.
        is_solved = getattr(self._call("getModelStatus"), "name", "") == "kOptimal"
        if not (is_solved and self._call("getNumNz")):
            return []
        found = _checked(lambda: self._call("getBasicVariables")[1], self.row_count)
        return [int(each) if each < self.column_count else -1 for each in found]

    def inverse_row(self, place: int) -> list[float]:
        """The multipliers that give one row of the simplex tableau."""
        self.spend(10_000 + 30 * self.row_count)
        return _checked(lambda: self._call("getBasisInverseRow", place)[1], self.row_count)

    def ray(self) -> list[float]:
        """Return a dual ray: multipliers that should be a Farkas certificate of infeasibility."""
        return _checked(lambda: self._call("getDualRay")[2], self.row_count)


def _is_error(status: object) -> bool:
    return getattr(status, "name", "") == "kError"


def _checked(read: Callable[[], list[float]], length: int) -> list[float]:
    try:
        numbers = list(map(float, read()))
    except (AttributeError, IndexError, TypeError, ValueError) as error:
        raise SimplexError(f"HiGHS returned no numbers: {error}") from error
    if len(numbers) != length or not sum(map(abs, numbers)) < 1e100:
        raise SimplexError("HiGHS returned nonsense")
    return numbers
