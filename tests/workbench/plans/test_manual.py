"""The commands and the program of docs/planning.md, as they stand there."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[3]


def blocks(language):
    page = (ROOT / "docs" / "planning.md").read_text(encoding="utf-8")
    return "".join(re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL))


def test_the_month(command, capsys):
    shutil.copytree(ROOT / "models" / "ward", ".", dirs_exist_ok=True)
    outcomes = []
    for line in blocks("sh").replace("\\\n", "").splitlines():
        if line.startswith("fzn-backend"):
            outcomes.append(command(*shlex.split(line)[1:]))
        else:
            subprocess.run(line, shell=True, check=True)
    _, _, checked, revised, asked = outcomes
    assert [each.code for each in outcomes] == [0, 0, 1, 0, 0]
    assert '"no nights": roster[Bo, 1] != Night' in checked.out
    assert "<table" in Path("edited.html").read_text(encoding="utf-8")
    changed_days = re.findall(r"^%   roster\[.*, (\d+)\]:", revised.out, re.MULTILINE)
    assert "changed" in revised.out and all(int(day) > 9 for day in changed_days)
    assert Path("revised.xlsx").exists()
    assert "Requiring roster[Ann, 5] = Off" in asked.out
    exec(blocks("python"))
    assert "no nights roster[Bo, 1] != Night" in capsys.readouterr().out
