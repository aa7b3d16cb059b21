"""Limits on the size of the input. Each is far above what MiniZinc writes."""

from typing import Final

MAX_FILE_BYTES: Final = 2 << 30
MAX_NESTING: Final = 100  # brackets open at one time
MAX_DIGITS: Final = 100  # of an integer, in decimal
MAX_UNLISTED_VARIABLES: Final = 1_000_000  # in an array that is declared without its elements

# Stands for `infinity` at the end of a range. No integer literal is this large.
INFINITY: Final[int] = 10**MAX_DIGITS

TOO_DEEP: Final = f"brackets are nested deeper than the limit of {MAX_NESTING}"
TOO_MANY_DIGITS: Final = f"an integer is longer than the limit of {MAX_DIGITS} digits"
