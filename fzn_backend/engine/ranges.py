"""Sets of integers as sorted, inclusive ranges with a gap between any two."""

from typing import TypeAlias

Ranges: TypeAlias = list[tuple[int, int]]


def ranges_of(values: list[int]) -> Ranges:
    ranges: Ranges = []
    for value in sorted(values):
        if ranges and value <= ranges[-1][1] + 1:
            ranges[-1] = (ranges[-1][0], value)
        else:
            ranges.append((value, value))
    return ranges


def first_range_reaching(ranges: Ranges, value: int) -> int:
    """The index of the first range that ends at or after `value`."""
    start, end = 0, len(ranges)
    while start < end:
        middle = (start + end) // 2
        if ranges[middle][1] < value:
            start = middle + 1
        else:
            end = middle
    return start


def intersection(left: Ranges, right: Ranges) -> Ranges:
    """Fastest when `left` is the shorter."""
    common: Ranges = []
    for low, high in left:
        index = first_range_reaching(right, low)
        while index < len(right) and right[index][0] <= high:
            common.append((max(low, right[index][0]), min(high, right[index][1])))
            index += 1
    return common


def size_of(ranges: Ranges) -> int:
    return sum(high - low + 1 for low, high in ranges)


def members(ranges: Ranges) -> list[int]:
    return [value for low, high in ranges for value in range(low, high + 1)]
