"""What a process of the portfolio takes over from the others."""

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree


def solution_bytes(progress: Progress, view_count: int) -> bytes:
    """The best solution, for the views that all processes have."""
    return bytes(memoryview(progress.solution[:view_count]))


def adopt_solution(progress: Progress, solution: bytes) -> None:
    progress.adopt(vec[i64](memoryview(solution).cast("q")))


def adopt_clauses(tree: Tree, clauses: list[list[int]]) -> None:
    if clauses and tree.to_root():
        for clause in clauses:
            tree.engine.add_clause(clause, len(clause))
