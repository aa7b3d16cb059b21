"""The packages depend on each other in one direction, and the heart stands alone."""

import ast
import functools
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import fzn_backend
from tests.cli_support import COMPLETE, run_patched, status

PACKAGE = Path(fzn_backend.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"  # the public names, which every part may read
}


def imports_of(path):
    """Also those inside functions, and those for type checking alone."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("fzn_backend."):
            module = node.module.removeprefix("fzn_backend.")
            for name in [f"{module}.{alias.name}" for alias in node.names]:
                yield name if name in MODULES else module


@functools.cache
def graph(depth):
    """Of the packages, with their names cut to so many parts."""
    found = {}
    for module, path in MODULES.items():
        own, *others = [".".join(x.split(".")[:depth]) for x in (module, *imports_of(path))]
        found.setdefault(own, set()).update(set(others) - {own})
    return found


@pytest.mark.parametrize("depth", [1, 9], ids=["packages", "modules"])
def test_there_is_no_circle_of_imports(depth):
    assert set(TopologicalSorter(graph(depth)).static_order()) == set(graph(depth))


@pytest.mark.parametrize(
    ("package", "allowed"),
    [
        ("support", set()),
        ("local", {"support", "errors", "model", "definitions"}),
        ("relaxation", {"support", "errors", "model"}),
        ("dispatch", {"support", "errors", "flatzinc", "model", "engine", "propagators", "search"}),
    ],
)
def test_what_a_package_may_import(package, allowed):
    assert graph(1)[package] <= allowed


def test_the_heart_solves_without_presolve_local_search_or_relaxations():
    patch = """
import sys
for name in "presolve", "local", "relaxation":
    sys.modules["fzn_backend." + name] = None
"""
    model = "var 1..4: x; var 1..4: y; constraint int_lt(x, y); solve maximize x;"
    done = run_patched(patch, "--no-learning", "-", stdin=model)
    assert (done.returncode, status(done.stdout)) == (0, COMPLETE)
