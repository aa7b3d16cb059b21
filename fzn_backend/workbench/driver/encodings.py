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


def check_is_file(path: Path) -> None:
    if not path.is_file():
        raise UserError(f"{path}: " + ("is a folder" if path.is_dir() else "no such file"))


def unreadable(path: Path, error: OSError) -> UserError:
    return UserError(f"{path}: {(error.strerror or 'cannot be read').lower()}")


def read_text(path: Path, encoding: str | None = None, warnings: list[str] | None = None) -> str:
    """The text, with Unix line endings. `encoding` applies only if the file is not Unicode.

    `warnings` gains an entry if a guessed encoding affects a name or a string in the text.
    """
    data = path.read_bytes()
    if _is_unicode(data):
        return _with_newlines(decode(data))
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
    if doubtful is not None and warnings is not None:
        line = text.count("\n", 0, doubtful.start) + 1
        warnings.append(
            f"{path}:{line}: is not UTF-8, so it is read as Western European: "
            f"{doubtful.text[:40]}. If that is wrong, give --encoding, such as cp1251 or gbk"
        )
    return text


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
