"""Walks the outer levels of a JSON text, so that each entry is decoded alone, at a known offset."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Final, final

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.limits import TOO_DEEP, TOO_MANY_DIGITS
from fzn_backend.flatzinc.source import Source, quoted

_BLANKS: Final = re.compile(r"[ \t\n]*")
# MiniZinc ends an open range with a word that is not JSON. Python reads it with a capital.
_BARE_INFINITY: Final = re.compile(r"infinity(?=[,\]])")
_CHARACTERS_PER_POLL: Final = 8192


@final
class JsonCursor:
    """`members` and `elements` stop before each value, which the caller must then consume."""

    def __init__(self, source: Source, poll: Callable[[], None]) -> None:
        self.position = 0
        self._source: Final = source
        self._text: Final = _BARE_INFINITY.sub("Infinity", source.text)
        self._poll: Final = poll
        self._next_poll = 0
        self._decode: Final = json.JSONDecoder().raw_decode

    def move_to(self, position: int) -> None:
        self.position = self._next_poll = position

    def peek(self) -> str:
        """The next character after any blanks, or "" at the end."""
        text = self._text
        character = text[self.position : self.position + 1]
        if character.isspace() and (blanks := _BLANKS.match(text, self.position)):
            self.position = blanks.end()
            character = text[self.position : self.position + 1]
        return character

    def value(self) -> object:
        if self.position >= self._next_poll:
            self._next_poll = self.position + _CHARACTERS_PER_POLL
            self._poll()
        self.peek()
        try:
            value, self.position = self._decode(self._text, self.position)
        except json.JSONDecodeError as error:
            cause = error.msg.removesuffix(" at").removesuffix(" starting")
            raise self._source.error(error.pos, f"invalid JSON: {cause}") from None
        except RecursionError:
            raise self._source.error(self.position, TOO_DEEP) from None
        except ValueError:
            raise self._source.error(self.position, TOO_MANY_DIGITS) from None
        return value

    def elements(self, opener: str = "[", closer: str = "]") -> Iterator[int]:
        """The offset of each element of a list."""
        self._expect(opener)
        if self.peek() != closer:
            yield self.position
            while self.peek() == ",":
                self.position += 1
                self.peek()
                yield self.position
        self._expect(closer)

    def members(self) -> Iterator[tuple[int, str]]:
        """The offset and text of each key of an object."""
        for at in self.elements("{", "}"):
            if self.peek() != '"':
                raise self.unexpected("a key")
            key = str(self.value())
            self._expect(":")
            yield at, key

    def skip_value(self) -> None:
        """Pass a whole section without holding it in memory."""
        opener = self.peek()
        if opener not in ("{", "["):
            self.value()
            return
        for _ in self.members() if opener == "{" else self.elements():
            self.value()

    def unexpected(self, expected: str) -> UserError:
        found = quoted(self.peek()) if self.peek() else "the end of the file"
        return self._source.error(
            self.position, f"invalid JSON: expected {expected}, found {found}"
        )

    def _expect(self, character: str) -> None:
        if self.peek() != character:
            raise self.unexpected(quoted(character))
        self.position += 1
