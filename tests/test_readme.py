"""The commands in the README and in the tutorial print what those pages say they do."""

import re
import shlex
from pathlib import Path

import pytest

from fzn_backend.workbench.cli import main

ROOT = Path(__file__).parents[1]
PLENTY_OF_TIME = ["--explain-limit", "600000"]  # so that the machine's speed changes nothing


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


TRANSCRIPTS = [
    pytest.param(page, command, shown, id=command)
    for page in ("README.md", "docs/tutorial.md")
    for command, _, shown in (block.partition("\n") for block in blocks(page, "console"))
]


@pytest.mark.parametrize(("page", "command", "shown"), TRANSCRIPTS)
def test_a_command_prints_what_is_shown(
    page, command, shown, native, tmp_path, capsys, monkeypatch
):
    """A model is saved under the name in its first line, and `...` stands for any text."""
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("LINES", "50")
    monkeypatch.chdir(tmp_path)
    for model in blocks(page, "minizinc"):
        Path(model.split()[1]).write_text(model, encoding="utf-8")
    _, program, *arguments = shlex.split(command)
    if program == "minizinc":
        lines = native.output(Path(arguments[-1]).read_text()).splitlines(keepends=True)
        printed = "".join(line for line in lines if not line.startswith("%"))
    else:
        assert main(arguments + PLENTY_OF_TIME * (arguments[0] == "explain")) == 0
        printed = capsys.readouterr().out
    assert re.fullmatch(re.escape(shown).replace(r"\.\.\.", ".*"), printed, re.DOTALL), printed
