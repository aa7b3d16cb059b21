import pytest

from fzn_backend.workbench.cli import main
from tests.workbench.support import Outcome


@pytest.fixture(autouse=True)
def own_home_and_folder(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home of mine"))
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path_factory.getbasetemp() / "matplotlib"))
    monkeypatch.delenv("MZN_SOLVER_PATH", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def own_temporary_folder(tmp_path, monkeypatch):
    """For a test that kills a process before it can tidy up."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))


@pytest.fixture
def command(capsys):
    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run
