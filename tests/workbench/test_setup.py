import os
import shutil
import subprocess
import sys
from pathlib import Path

import minizinc
import pytest

import fzn_backend
from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.solver import launch_command, write_solver_config
from tests.workbench.support import PAIR, PROJECTS, answer, mock_solver, write


def minizinc_output(*arguments):
    """With a PATH that has nothing of the venv."""
    return subprocess.run(
        [shutil.which("minizinc"), *map(str, arguments)],
        env=os.environ | {"PATH": os.defpath},
        capture_output=True,
        text=True,
    ).stdout


def test_minizinc_finds_the_solver_between_register_and_unregister(command):
    model = write("model.mzn", PROJECTS)
    command("register")
    assert "violation is 2" in minizinc_output("--solver", "fzn-backend", "--verify", model)
    assert "Removed" in command("unregister").out
    assert "(fzn-backend," not in minizinc_output("--solvers")
    assert "was not registered" in command("unregister").out


def test_a_registered_copy_does_not_replace_a_configuration_given_by_path():
    impostor = Path(mock_solver("impostor", answer(1, 2, proved=True))).read_text()
    impostor = impostor.replace("test.impostor", "fzn-backend")
    impostor = impostor.replace('"1"', f'"{fzn_backend.__version__}"')
    write(Path.home() / ".minizinc/solvers/fzn-backend.msc", impostor)
    write_solver_config(Path("our own é.msc"))
    assert "x = 1" not in minizinc_output("--solver", "our own é.msc", write("pair.mzn", PAIR))
    assert not Path("impostor.calls").exists()


def test_one_call_gives_a_solver_for_the_minizinc_package():
    model = minizinc.Model(write("model.mzn", PROJECTS))
    result = minizinc.Instance(fzn_backend.minizinc_solver(), model).solve()
    assert (result.status, result.objective) == (minizinc.Status.OPTIMAL_SOLUTION, 2)


def test_portable_lib_gives_another_solver_the_soft_constraints(command):
    folder = command("portable-lib").out.strip()
    model = write("model.mzn", PROJECTS)
    assert "violation is 2" in minizinc_output("--solver", "gecode", "-Gstd", "-I", folder, model)


def test_importing_the_package_loads_no_library():
    script = "import sys, fzn_backend; print('minizinc' in sys.modules)"
    root = Path(fzn_backend.__file__).parent.parent
    assert subprocess.check_output([sys.executable, "-c", script], cwd=root) == b"False\n"


@pytest.mark.skipif(sys.platform == "darwin", reason="MiniZinc is also looked for in Applications")
def test_a_missing_minizinc_is_one_line():
    result = subprocess.run(
        [*launch_command(), "solve", write("pair.mzn", PAIR)],
        env=os.environ | {"PATH": ""},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert result.stderr.count("\n") == 1 and "install it" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.mzn"], "absent.mzn: no such file"),
        (["solve", "pair.mzn", "-t", "soon"], "--time-limit"),
        (["solve", "broken.mzn"], r"/broken.mzn:2:12: type error: undefined identifier"),
        (["explain", "broken.mzn"], r"/broken.mzn:2:12: type error: undefined identifier"),
        (["compare", "broken.mzn"], r"/broken.mzn:2:12: type error"),
        (["compare", "pair.mzn", "--solver", "nobody"], "no solver is called nobody"),
        (["compare", "pair.mzn", "--solver", "absent.msc"], "absent.msc: No such file"),
        (["compare", "pair.mzn", "--solver", "gecode --fast"], "--fast"),
        (["compare", "pair.mzn", "--html", "pair.mzn"], "a report needs a name"),
        (["compare", "pair.mzn", "--html", "absent/page.html"], "cannot write"),
        (["bench"], "give a folder or a list"),
        (["bench", ".", "--only", "("], "not a regular expression"),
        (["bench", ".", "--only", "nothing"], "no instance's name matches"),
        (["bench", ".", "--results", "pair.mzn"], "not a file of bench results"),
    ],
)
def test_bad_input_is_one_line(command, arguments, message):
    write("pair.mzn", PAIR)
    write("broken.mzn", "var 1..2: x;\nconstraint y > x;\n")
    with pytest.raises(UserError, match=message) as caught:
        command(*arguments)
    assert "\n" not in str(caught.value) and "fzn-backend-" not in str(caught.value)
    assert Path("pair.mzn").read_text() == PAIR
