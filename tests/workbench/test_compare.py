import json

from fzn_backend.workbench.driver.entrant import Entrant
from tests.workbench.support import PAIR, PROJECTS, answer, mock_solver, write


def test_native_decomposed_and_gecode_agree(command):
    model = write("model.mzn", f'include "globals.mzn";\n{PROJECTS}')
    outcome = command("compare", model, "--solver", "gecode", "--json")
    runs = json.loads(outcome.out)["runs"]
    assert outcome.code == 0
    assert [(run["variant"], run["status"], run["objective"]) for run in runs] == [
        (variant, "optimal", 2) for variant in ("native", "decomposed", "gecode")
    ]
    native, decomposed, _ = runs
    assert native["root_bound"] == 2
    assert native["flatzinc_constraints"] == 1 < decomposed["flatzinc_constraints"]


def test_a_contradiction_fails_the_command(command):
    hasty = mock_solver("hasty", answer(1, 2, proved=True))
    outcome = command("compare", write("pair.mzn", PAIR), "--solver", hasty)
    assert outcome.code == 1
    assert "hasty.msc claims that 3 is optimal, but native found a solution of 9" in outcome.err
    assert "root bound" in outcome.out


def test_the_decomposed_variant_gets_no_presolve(tmp_path):
    """Presolve would find the soft constraints again, and those that a model writes by hand."""
    native, decomposed = (Entrant.parse(name) for name in ("fzn-backend", "decomposed -f"))
    assert "--no-presolve" in decomposed.command(tmp_path)
    assert "--no-presolve" not in native.command(tmp_path)
    decomposed.check()
