"""Files as people save them, and stopping while one is read."""

import gc
import os

import pytest

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.limits import MAX_FILE_BYTES
from fzn_backend.flatzinc.reader import parse_model, read_model
from tests.flatzinc.support import COMPILED, COMPILED_JSON, meaning

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]


@pytest.mark.parametrize("text", ["% café; 100%\n" + COMPILED, COMPILED_JSON], ids=["text", "json"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encoding_and_line_ends_change_nothing(tmp_path, text, newline, encoding):
    path = tmp_path / "my model.fzn"
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    model, expected = read_model(str(path)), parse_model(text)
    assert meaning(model) == meaning(expected)
    assert model.place_of(model.constraints[1]).startswith(
        f"{path}:{expected.constraints[1].line}:"
    )


def test_an_unreadable_path_is_named(tmp_path):
    with pytest.raises(UserError, match=r"absent\.fzn: cannot read the model: No such file"):
        read_model(str(tmp_path / "absent.fzn"))
    with pytest.raises(UserError, match="cannot read the model: Is a directory"):
        read_model(str(tmp_path))


def test_an_oversized_file_is_refused_unread(tmp_path):
    path = tmp_path / "sparse.fzn"
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(UserError, match="larger than the limit of 2 GiB"):
        read_model(str(path), lambda: pytest.fail("began to read"))


class Stop(Exception):
    pass


def stop_at_call(count):
    calls = iter(range(count - 1))

    def poll():
        if next(calls, None) is None:
            raise Stop

    return poll


@pytest.mark.parametrize(
    "text",
    [
        "constraint c(1);" * 10**4,
        "constraint c([" + "1," * 10**5,
        "constraint c([" + "0x1," * 10**4,
        "% comment\n" * 10**5,
        "array [1..100000] of var bool: fresh;",
        '{"constraints": [' + '{"id": "c", "args": []},' * 10**4,
        '{"variables": {}, "arrays": {"a": {"a": [' + "1," * 10**5 + "1]}}}",
    ],
    ids=["items", "array", "grammar", "comments", "fresh", "json items", "json array"],
)
def test_poll_can_stop_any_long_read(text):
    with pytest.raises(Stop):
        parse_model(text, poll=stop_at_call(10))
    assert gc.isenabled()


def test_poll_can_stop_the_wait_for_a_silent_pipe():
    reading, writing = os.pipe()
    try:
        with pytest.raises(Stop):
            read_model(f"/dev/fd/{reading}", stop_at_call(3))
    finally:
        os.close(reading)
        os.close(writing)


def test_an_operating_system_error_from_poll_is_not_blamed_on_the_file(tmp_path):
    def time_is_up():
        raise TimeoutError

    path = tmp_path / "model.fzn"
    path.write_text(COMPILED)
    with pytest.raises(TimeoutError):
        read_model(str(path), time_is_up)
