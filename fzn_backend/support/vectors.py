"""Packed integer containers for the hot loops."""

from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i64

_MOST_MOVES_PER_KEY: Final = 64


def filled(length: i64, value: i64) -> vec[i64]:
    return vec[i64]([value] * length)


def packed(values: list[int]) -> vec[i64]:
    return vec[i64](values)


def starts_of(lists: list[list[int]]) -> vec[i64]:
    """Where each list begins when all are laid end to end, and then where the last one ends."""
    starts = [0]
    for each in lists:
        starts.append(starts[-1] + len(each))
    return packed(starts)


def grown(items: vec[i64], room: i64) -> vec[i64]:
    """The same items, followed by space for at least `room` more."""
    return extend(items, filled(room + (len(items) >> 1), 0))


@final
class Stack:
    """A stack that keeps its storage, so that refilling it allocates nothing."""

    def __init__(self) -> None:
        self.items = vec[i64]()
        self.size: i64 = 0

    def push(self, item: i64) -> None:
        if self.size == len(self.items):
            self.items = grown(self.items, 4)
        self.items[self.size] = item
        self.size += 1

    def pop(self) -> i64:
        self.size -= 1
        return self.items[self.size]

    def top(self) -> i64:
        return self.items[self.size - 1]

    def at(self, index: i64) -> i64:
        return self.items[index]

    def clear(self) -> None:
        self.size = 0

    def to_list(self) -> list[int]:
        return [self.items[index] for index in range(self.size)]


@final
class Ranking:
    """Indices in order of their keys, which mostly change little between two sorts."""

    def __init__(self, count: int) -> None:
        self.keys: Final = filled(count, 0)
        self.order = packed(list(range(count)))

    def sort(self) -> i64:
        """By insertion, unless that turns out slow. Returns the work done."""
        keys, order = self.keys, self.order
        moves: i64 = 0
        for end in range(1, len(order)):
            index, place = order[end], end
            while place > 0 and keys[order[place - 1]] > keys[index]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = index
            moves += end - place
            if moves > _MOST_MOVES_PER_KEY * len(order):
                self.order = packed(sorted(order, key=list(keys).__getitem__))
                break
        return moves


def first_at_least(rising: vec[i64], value: i64) -> i64:
    """The index of the first item that is at least `value`, or else the length."""
    start: i64 = 0
    end: i64 = len(rising)
    while start < end:
        middle = (start + end) >> 1
        if rising[middle] < value:
            start = middle + 1
        else:
            end = middle
    return start
