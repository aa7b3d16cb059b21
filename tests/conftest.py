"""Fixtures that run the real `minizinc`, without the user's own configuration."""

import functools
import os
import sys
from pathlib import Path

import pytest

import fzn_backend
from fzn_backend.workbench.driver.solver import portable_library_dir, write_solver_config
from tests.minizinc_support import MiniZinc


def pytest_report_header():
    return f"fzn_backend: {fzn_backend.__path__[0]}"


@pytest.fixture
def current_minizinc(monkeypatch):
    """Make `minizinc` the current release, which `scripts/set-up` puts in the environment."""
    import minizinc

    command = Path(sys.prefix, "current-minizinc", "minizinc")
    assert command.exists(), "`make install-dev` installs the current MiniZinc"
    monkeypatch.setenv("PATH", f"{command.parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(minizinc, "default_driver", _driver(command))


@functools.cache
def _driver(command):
    import minizinc

    return minizinc.Driver(command)


@pytest.fixture(params=["installed", "current"])
def each_minizinc(request):
    if request.param == "current":
        request.getfixturevalue("current_minizinc")


@pytest.fixture(scope="session")
def solver_config_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("solver") / "fzn-backend.msc"
    write_solver_config(path)
    return path


@pytest.fixture
def native(solver_config_file, tmp_path):
    """This solver, with its own soft constraints."""
    return MiniZinc(["--solver", solver_config_file], tmp_path)


@pytest.fixture
def decomposed(native):
    """This solver, with the portable decomposition."""
    return native.with_flags("-I", portable_library_dir())


@pytest.fixture
def gecode(tmp_path):
    """Gecode as it is installed, with the portable decomposition."""
    return MiniZinc(["--solver", "gecode", "-I", portable_library_dir()], tmp_path)


@pytest.fixture(params=["native", "gecode"])
def solver(request):
    """Each of the two in turn, for what must hold on any solver."""
    return request.getfixturevalue(request.param)
