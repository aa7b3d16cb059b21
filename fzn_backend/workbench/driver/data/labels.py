"""Labels as people write them, and the MiniZinc identifiers that stand for them."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable
from typing import Any

# No identifier can hold an apostrophe or a backslash, and none can belong to two enums. Invisible
# marks get round that, so that a label looks right in any output, and can be restored exactly.
_STAND_INS = {"'": "’\u2060", "\\": "⧵\u2060"}
_TWIN = "\u2063"
_INVISIBLE = re.compile("[\u200b\u2060\u2063\ufeff\ufffe\uffff]")
_BREAKS = re.compile("[\x00-\x1f\x7f\x85\u2028\u2029]+")
_PLAIN_PUNCTUATION = str.maketrans("’‘ʼ`“”–—‐−", "''''\"\"----")
_KEYWORDS = re.compile(
    "ann|annotation|any|array|bool|case|constraint|default|else|elseif|endif|enum|false|float"
    "|function|if|include|infinity|int|let|list|maximize|minimize|of|op|opt|output|par|predicate"
    "|record|satisfy|set|solve|string|test|then|true|tuple|type|var|variant_record|where"
)
# Even in quotes, these are MiniZinc's operators and the annotations of its library.
_RESERVED = re.compile(
    r"[-+*/^<>=!.~]+|in|not|xor|div|mod|diff|symdiff|union|intersect|subset|superset|default"
    r"|bounds|complete|domain|impact|largest|occurrence|smallest|input_order|(anti_)?first_fail"
    r"|most_constrained|max_regret|dom_w_deg|(in|out)domain\w*|no_output|debug_mode"
)


def tidy(text: str) -> str:
    """The text on one line, without invisible characters or spaces at the ends."""
    return _BREAKS.sub(" ", _INVISIBLE.sub("", text)).strip()


def folded(label: str) -> str:
    """What is left of a label when letter case and spacing do not count."""
    plain = unicodedata.normalize("NFKC", tidy(label)).casefold().translate(_PLAIN_PUNCTUATION)
    return re.sub(r"[\s_]", "", plain)


def identifier_for(label: str, taken: Container[str]) -> str:
    """An identifier that looks like the label and is not taken. It still needs `quoted`."""
    identifier = "".join(_STAND_INS.get(each, each) for each in label)
    while identifier in taken or _RESERVED.fullmatch(identifier):
        identifier += _TWIN
    return identifier


def quoted(identifier: str) -> str:
    is_plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", identifier)
    return identifier if is_plain and not _KEYWORDS.fullmatch(identifier) else f"'{identifier}'"


def restored(text: str) -> str:
    """The text with the user's own label in place of each identifier from `identifier_for`."""
    for character, stand_in in _STAND_INS.items():
        text = text.replace(stand_in, character)
    return text.replace(_TWIN, "")


def all_restored(value: Any) -> Any:
    """`restored`, for each string in a value of JSON."""
    if isinstance(value, dict):
        return {key: all_restored(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(all_restored, value))
    return restored(value) if isinstance(value, str) else value


def has_stand_ins(text: str) -> bool:
    return restored(text) != text


def suggestion(text: str, known: Iterable[str]) -> str:
    """A "did you mean" to end the message about an unknown word, if a known word is close."""
    by_fold = {folded(each): each for each in known}
    close = difflib.get_close_matches(folded(text), by_fold, n=1)
    return f"; did you mean {by_fold[close[0]]}?" if close else ""


class Spellings:
    """Finds a word in any letter case and spacing, unless those are all that tell two apart."""

    def __init__(self, words: Iterable[str]) -> None:
        self._words = set(words)
        self._by_fold: dict[str, list[str]] = defaultdict(list)
        for word in self._words:
            self._by_fold[folded(word)].append(word)

    def find(self, text: str) -> str | None:
        if text in self._words:
            return text
        matches = self._by_fold.get(folded(text), [])
        return matches[0] if len(matches) == 1 else None
