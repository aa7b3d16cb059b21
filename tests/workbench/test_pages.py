import base64
import csv
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.workbench.support import PAIR, answer, browser_messages, mock_solver, write


@pytest.fixture
def pages(command):
    """Both pages and the CSV, for models and a solver with names that look like code."""
    write("set/<script>.mzn", PAIR)
    write("set/=1+1.mzn", PAIR)
    config = Path(mock_solver("mock", answer(4, 5, proved=True)))
    solver = config.rename("_<script>$x^$.msc")
    command("compare", "set/<script>.mzn", "--solver", solver, "--html", "compare.html")
    command("bench", "set", "--solver", solver, "--html", "bench.html", "--csv", "runs.csv")
    return [Path("compare.html").absolute(), Path("bench.html").absolute()]


def test_names_stay_text(pages):
    for page in pages:
        html = page.read_text(encoding="utf-8")
        assert "<script" not in html and "&lt;script&gt;" in html
        (plot,) = re.findall(r"base64,([^\"]*)", html)
        assert "_<script>$x^$.msc" in ElementTree.fromstring(base64.b64decode(plot)).itertext()
        assert set(re.findall(r'(?:src|href)="(\w*)', html)) == {"data"}
    with Path("runs.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["instance"] for row in csv.DictReader(file)] == ["<script>", "'=1+1"]


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_browser_loads_the_pages_without_a_console_message(pages):
    for page in pages:
        assert browser_messages(page) == []
