"""The tokens of compiler-written FlatZinc, read a character at a time for the fast route."""

import re
from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

KEYWORDS: Final = frozenset(
    {
        *("array", "bool", "constraint", "false", "float", "infinity", "int", "maximize"),
        *("minimize", "of", "predicate", "satisfy", "set", "solve", "true", "union", "var"),
    }
)
END: Final = -1  # what `peek` gives after the last character

_CHARACTERS_PER_POLL: Final = 8192
_MACHINE_DIGITS: Final = 18  # this many always fit an i64
_LONG_NUMBER: Final = re.compile(r"-?[0-9]{1,30}(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_STRING: Final = re.compile(r'"(?:[^"\\\n]+|\\.)*+"')
_ESCAPE: Final = re.compile(r"\\(.)")


class Declined(Exception):
    """The fast route cannot read this text. The grammar route will read it or report the error."""


@final
class Scanner:
    """Each method first skips blanks and comments, and raises `Declined` if it cannot go on."""

    def __init__(self, text: str, poll: Callable[[], None]) -> None:
        self.text: Final = text
        self.position: i64 = 0
        self._poll: Final = poll
        self._next_poll: i64 = 0

    def peek(self) -> i64:
        """The code of the next token's first character."""
        code = _code_at(self.text, self.position)
        if code > ord("%") and self.position < self._next_poll:
            return code
        return self._skip_blanks()

    def _skip_blanks(self) -> i64:
        text = self.text
        while True:
            if self.position >= self._next_poll:
                self._next_poll = self.position + _CHARACTERS_PER_POLL
                self._poll()
            code = _code_at(text, self.position)
            if code == ord(" ") or code == ord("\n") or code == ord("\t"):
                self.position += 1
            elif code == ord("%"):
                line_end = text.find("\n", self.position)
                self.position = len(text) if line_end < 0 else line_end
            else:
                return code

    def accept(self, code: i64) -> bool:
        if self.peek() != code:
            return False
        self.position += 1
        return True

    def accept_pair(self, code: i64) -> bool:
        """Take `::` or `..`."""
        if self.peek() != code or _code_at(self.text, self.position + 1) != code:
            return False
        self.position += 2
        return True

    def expect(self, code: i64) -> None:
        if not self.accept(code):
            raise Declined

    def accept_keyword(self, keyword: str) -> bool:
        self.peek()
        text = self.text
        start = self.position
        length: i64 = len(keyword)
        for offset in range(length):
            if _code_at(text, start + offset) != _code_at(keyword, offset):
                return False
        if _continues_word(_code_at(text, start + length)):
            return False
        self.position = start + length
        return True

    def expect_keyword(self, keyword: str) -> None:
        if not self.accept_keyword(keyword):
            raise Declined

    def word(self) -> str:
        """A name or a keyword."""
        if not starts_word(self.peek()):
            raise Declined
        text = self.text
        start = self.position
        end = start + 1
        while _continues_word(_code_at(text, end)):
            end += 1
        self.position = end
        return text[start:end]

    def name(self) -> str:
        word = self.word()
        if word in KEYWORDS:
            raise Declined
        return word

    def number(self) -> int | float:
        is_negative = self.peek() == ord("-")
        text = self.text
        start = self.position + 1 if is_negative else self.position
        end = start
        magnitude: i64 = 0
        code = _code_at(text, end)
        while _is_digit(code) and end - start < _MACHINE_DIGITS:
            magnitude = magnitude * 10 + (code - ord("0"))
            end += 1
            code = _code_at(text, end)
        has_fraction = code == ord(".") and _is_digit(_code_at(text, end + 1))
        if end == start or has_fraction or _continues_word(code):
            return self._long_number()
        self.position = end
        return int(-magnitude if is_negative else magnitude)

    def _long_number(self) -> int | float:
        match = _LONG_NUMBER.match(self.text, self.position)
        if match is None or _continues_word(_code_at(self.text, match.end())):
            raise Declined
        self.position = match.end()
        if match.lastindex is None:
            return int(match.group())
        return float(match.group())

    def integer(self) -> int:
        number = self.number()
        if not isinstance(number, int):
            raise Declined
        return number

    def string(self) -> str:
        self.peek()
        match = _STRING.match(self.text, self.position)
        if match is None:
            raise Declined
        self.position = match.end()
        return string_value(match.group())


def string_value(literal: str) -> str:
    content = literal[1:-1]
    return _ESCAPE.sub(_unescaped, content) if "\\" in content else content


def _unescaped(escape: re.Match[str]) -> str:
    letter = escape.group(1)
    return {"n": "\n", "t": "\t"}.get(letter, letter)


def _code_at(text: str, position: i64) -> i64:
    return ord(text[position]) if position < len(text) else END


def _is_digit(code: i64) -> bool:
    return ord("0") <= code <= ord("9")


def starts_word(code: i64) -> bool:
    return ord("A") <= code <= ord("Z") or ord("a") <= code <= ord("z") or code == ord("_")


def _continues_word(code: i64) -> bool:
    return starts_word(code) or _is_digit(code)
