"""Sets of integers as sorted, inclusive ranges with a gap between any two."""

from typing import TypeAlias

Ranges: TypeAlias = list[tuple[int, int]]


def merge(ranges: Ranges) -> Ranges:
    """The union of ranges that may be empty, overlap and come in any order."""
    merged: Ranges = []
    for low, high in sorted(ranges):
        if low > high:
            continue
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged


def ranges_of(values: list[int]) -> Ranges:
    return merge([(value, value) for value in values])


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
