"""The comment that a modeller wrote beside or above a piece of the source."""

import re
import textwrap

_LONGEST = 120
_DECORATION = "%-=*#~_/ \t\r"
_CODE = re.compile(r";\s*$|^constraint\b|/\\|\\/|\bforall\s*\(")


def comment_on(text: str, position: int) -> str:
    """The comment at the end of this position's line, or else in the lines just above it."""
    start = text.rfind("\n", 0, position) + 1
    line = text[start : text.find("\n", position) % (len(text) + 1)]
    found = [line.partition("%")[2]] if "%" in line and '"' not in line else []
    while not found or found[0].lstrip().startswith("%"):
        above = text.rfind("\n", 0, max(0, start - 1)) + 1
        if start == 0 or not text[above:start].lstrip().startswith("%"):
            break
        found.insert(0, text[above:start])
        start = above
    lines = [each.strip(_DECORATION + "\n") for each in found]
    if any(map(_CODE.search, lines)):  # code that is commented out describes nothing
        return ""
    return textwrap.shorten(" ".join(lines), _LONGEST, placeholder=" ...")
