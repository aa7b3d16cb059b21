"""The README's commands print what it says they do."""

import re
from pathlib import Path

from fzn_backend.workbench.cli import main

README = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
(MODEL,) = re.findall(r"```minizinc\n(.*?)```", README, re.DOTALL)
OUTPUT_OF = dict(re.findall(r"```console\n\$ (.*?)\n(.*?)```", README, re.DOTALL))


def results_in(text):
    return [line for line in text.splitlines() if not line.startswith("%")]


def test_solving(native):
    shown = OUTPUT_OF["minizinc --solver fzn-backend shifts.mzn"]
    assert results_in(native.output(MODEL)) == shown.splitlines()


def test_explaining(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("LINES", "40")
    model = tmp_path / "shifts.mzn"
    model.write_text(MODEL)
    assert main(["explain", str(model)]) == 0
    shown = OUTPUT_OF["fzn-backend explain shifts.mzn"]
    assert results_in(capsys.readouterr().out) == shown.splitlines()
