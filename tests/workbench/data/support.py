"""Ways to give a model data, and to see what it was given."""

from pathlib import Path

from openpyxl import Workbook

from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.runner import Limits, run_solver
from tests.workbench.support import write


def workbook(name, change=lambda book: None, **sheets):
    book = Workbook()
    del book[book.sheetnames[0]]
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(name)
    return Path(name)


def read(model, *data):
    return Problem.read(write("model.mzn", model), data)


def run(problem, *flags):
    return run_solver(Entrant.ours(), problem, Limits(), flags=flags)


def shown(model, text, *data):
    """What MiniZinc makes of a string such as `\\(x)`, with this data."""
    problem = read(f'{model} constraint assert(false, "shown: {text}");', *data)
    error = run(problem).error
    assert "shown: " in error
    return error.partition("shown: ")[2]
