"""Loads and decodes the text of a model, and turns offsets into lines and columns."""

import codecs
import os
import select
from collections.abc import Callable
from io import FileIO
from typing import Final, final

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.limits import MAX_FILE_BYTES

_STANDARD_INPUT: Final = 0
_CHUNK_BYTES: Final = 1 << 20
_WAIT_SECONDS: Final = 0.01
_BYTE_ORDER_MARKS: Final = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@final
class Source:
    """A named text whose lines end in `\\n`. `line` and `column` are those last located."""

    def __init__(self, name: str, text: str) -> None:
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.name: Final = name
        self.text: Final = text.lstrip("\ufeff")
        self.line = 1
        self.column = 1
        self._offset = 0

    def locate(self, offset: int) -> None:
        """Count on from the last place located, so that a pass over the text is linear."""
        if offset < self._offset:
            self.line, self.column, self._offset = 1, 1, 0
        newlines = self.text.count("\n", self._offset, offset)
        if newlines:
            self.line += newlines
            self.column = offset - self.text.rfind("\n", self._offset, offset)
        else:
            self.column += offset - self._offset
        self._offset = offset

    def error(self, offset: int, cause: str) -> UserError:
        self.locate(offset)
        return UserError(f"{self.name}:{self.line}:{self.column}: {cause}")


def quoted(text: str) -> str:
    """A piece of the input, made fit for a one-line message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def load_source(path: str, poll: Callable[[], None]) -> Source:
    """Read the file at `path`, or standard input for `-`."""
    name = "<stdin>" if path == "-" else path
    try:
        with FileIO(_STANDARD_INPUT if path == "-" else path, closefd=path != "-") as file:
            data = _read_to_end(file.fileno(), name, poll)
    except TimeoutError:
        raise  # an `OSError` too, but it comes from `poll`
    except OSError as error:
        raise UserError(f"{name}: cannot read the model: {error.strerror}") from None
    text = decode(data)
    poll()
    return Source(name, text)


def _read_to_end(descriptor: int, name: str, poll: Callable[[], None]) -> bytes:
    chunks: list[bytes] = []
    stated_size = os.fstat(descriptor).st_size  # 0 for a pipe
    size = 0
    while max(size, stated_size) <= MAX_FILE_BYTES:
        poll()
        # A silent pipe must not hold up the time limit. Windows can only select on sockets.
        if os.name == "posix" and not select.select([descriptor], [], [], _WAIT_SECONDS)[0]:
            continue
        chunk = os.read(descriptor, max(stated_size - size, _CHUNK_BYTES))
        if not chunk:
            return b"".join(chunks)
        chunks.append(chunk)
        size += len(chunk)
    raise UserError(f"{name}: the model is larger than the limit of {MAX_FILE_BYTES >> 30} GiB")


def decode(data: bytes) -> str:
    """FlatZinc's syntax is ASCII, so a wrongly guessed code page cannot change a solution."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if data[1:2] == b"\0":
        return data.decode("utf-16-le", "replace")
    if data[:1] == b"\0":
        return data.decode("utf-16-be", "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
