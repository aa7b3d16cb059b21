"""Packs and unpacks the solutions and learned clauses that parallel workers share."""

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree


def solution_bytes(progress: Progress, view_count: int) -> bytes:
    """The best solution, for the views that all processes have."""
    return bytes(memoryview(progress.solution[:view_count]))


def adopt_solution(progress: Progress, solution: bytes) -> None:
    progress.adopt(vec[i64](memoryview(solution).cast("q")))


def take_clauses(tree: Tree) -> bytes:
    """Remove the clauses from the engine's outbox, and return them packed."""
    words = tree.engine.outbox.words
    clauses = bytes(memoryview(words.items[: words.size]))
    words.clear()
    return clauses


def adopt_clauses(tree: Tree, clauses: bytes) -> None:
    if clauses and tree.to_root():
        words, start = memoryview(clauses).cast("q").tolist(), 0
        while start < len(words):
            glue, end = words[start], start + 2 + words[start + 1]
            tree.engine.add_clause(words[start + 2 : end], glue)
            start = end
