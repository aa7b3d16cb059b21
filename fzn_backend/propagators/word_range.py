"""Overflow checks. Compiled arithmetic wraps at 64 bits, so sums are checked when posted."""

from typing import Final

from fzn_backend.engine.domains import Domains

# No value of a variable, and no sum, is larger. The difference of two such numbers still fits.
LARGEST: Final = 1 << 62


def sum_fits_in_a_word(domains: Domains, terms: list[tuple[int, int]], limit: int) -> bool:
    """Whether the sum cannot overflow. Weights may be negative. An unbounded view does not fit."""
    assert domains.level == 0, "only the root's bounds hold for good"
    reach = abs(limit)
    for weight, view in terms:
        reach += abs(weight) * (int(max(domains.max(view), -domains.min(view))) + 1)
    return reach < LARGEST


def check_sum(domains: Domains, terms: list[tuple[int, int]], limit: int) -> None:
    if not sum_fits_in_a_word(domains, terms, limit):
        raise OverflowError("this sum could wrap: post it with post_sum_at_most")
