"""Each example on the reference page has the optimum that its comment gives."""

import re
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "soft-constraints.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"```minizinc\n(.*?)```", PAGE, re.DOTALL)
(OPENING,) = (block for block in BLOCKS if "solve minimize z" in block)


@pytest.mark.parametrize(("example", "optimum"), re.findall(r"(constraint .*;)  % (z = \d+)", PAGE))
def test_example(native, example, optimum):
    assert f"{optimum};\n----------\n==========" in native.output(OPENING + example)
