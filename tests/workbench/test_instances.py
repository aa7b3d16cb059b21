import json
from pathlib import Path

import pytest

from fzn_backend.errors import UserError
from fzn_backend.workbench.contest.bench.instances import find_instances
from tests.workbench.support import PAIR, write


def found(source):
    return {
        each.name: (each.family, each.model.name, *(path.name for path in each.data))
        for each in find_instances(Path(source))
    }


def test_a_folder_of_families():
    write("set/2024/cargo/cargo.mzn", f'include "rules.mzn"; {PAIR}')
    for name in ("rules.mzn", "cargo.mzc.mzn", "metadata.json", "a.dzn", "data/b.json"):
        write(f"set/2024/cargo/{name}", "constraint true;")
    write("set/alone/model.mzn", PAIR)
    assert found("set") == {
        "2024/cargo/a": ("2024/cargo", "cargo.mzn", "a.dzn"),
        "2024/cargo/data/b": ("2024/cargo", "cargo.mzn", "b.json"),
        "alone": ("alone", "model.mzn"),
    }


def test_models_that_share_a_folder_keep_the_data_named_after_them():
    for name in ("roster.mzn", "roster-small.dzn", "pair.mzn"):
        write(f"set/{name}", PAIR)
    assert found("set") == {
        "pair": ("pair", "pair.mzn"),
        "roster/roster-small": ("roster", "roster.mzn", "roster-small.dzn"),
    }


def test_lists_are_relative_to_their_file():
    write("set/my family/m.mzn", PAIR)
    write("set/d.dzn", "")
    Path("set/list.txt").write_bytes('# two\r\n\r\n"my family/m.mzn" d.dzn\r\n'.encode("utf-16"))
    write("set/list.json", json.dumps({"a": {"model": "my family/m.mzn", "data": "d.dzn", "x": 1}}))
    assert found("set/list.txt") == {"my family/m/d": ("my family", "m.mzn", "d.dzn")}
    assert found("set/list.json") == {"a": ("my family", "m.mzn", "d.dzn")}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("list.txt", "m.mzn\nm.mzn absent.dzn", "list.txt:2: absent.dzn: no such file"),
        ("list.txt", "m.mzn\nm.mzn", "2 instances are called m"),
        ("list.txt", "'m.mzn", "list.txt:1: no closing quotation"),
        ("list.txt", "", "has no instances"),
        ("list.json", '{"a": ', "list.json:1:7: "),
        ("list.json", "[]", "expected an object"),
        ("list.json", '{"a": {"data": "d.dzn"}}', '"a" needs a "model"'),
    ],
)
def test_a_bad_list_names_the_place(name, text, message):
    write("m.mzn", PAIR)
    with pytest.raises(UserError, match=message):
        find_instances(write(name, text))
