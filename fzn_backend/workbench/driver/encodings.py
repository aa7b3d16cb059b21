"""Reading a user's file as text, whatever its encoding and its line endings."""

import codecs
import re
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.source import decode
from fzn_backend.workbench.driver.source.tokens import tokens

_GUESS = "cp1252"  # Latin-1, with the euro sign and the quotes that Windows adds to it


def check_encoding(encoding: str) -> None:
    try:
        b"ab  ".decode(encoding, "replace")
    except LookupError:
        raise UserError(f"--encoding {encoding}: unknown; try one such as cp1251 or gbk") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text, with Unix line endings. `encoding` applies only if the file is not Unicode."""
    return read_with_doubt(path, encoding)[0]


def read_with_doubt(path: Path, encoding: str | None) -> tuple[str, str | None]:
    """The text, and a warning if a guessed encoding affects a name or a string in it."""
    data = path.read_bytes()
    if _is_unicode(data):
        return _with_newlines(decode(data)), None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        text = _with_newlines(data.decode(encoding or _GUESS))
    except UnicodeDecodeError as error:
        if encoding:
            line = data.count(b"\n", 0, error.start) + 1
            raise UserError(
                f"{path}:{line}: is not in {encoding}: give another --encoding"
            ) from None
        text = _with_newlines(data.decode("latin-1"))
    doubtful = None if encoding else next((t for t in tokens(text) if not t.text.isascii()), None)
    if doubtful is None:
        return text, None
    line = text.count("\n", 0, doubtful.start) + 1
    return text, (
        f"{path}:{line}: is not UTF-8, so it is read as Western European: {doubtful.text[:40]}. "
        "If that is wrong, give --encoding, such as cp1251 or gbk"
    )


def _is_unicode(data: bytes) -> bool:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in data[:2]:
        return True
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _with_newlines(text: str) -> str:
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))
