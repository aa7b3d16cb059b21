"""The habits of one modeller."""

import random
import zlib


class Style:
    """A habit holds for the whole model, or with an erratic modeller for one part.

    Habits do not depend on each other, so a problem that loses a part keeps the rest as it was.
    """

    def __init__(self, seed):
        self._seed, self._part, self._draws = seed, "", {}
        self._is_erratic = self.chance("erratic", 0.2)

    def turn_to(self, part):
        self._part = zlib.crc32(repr(part).encode()) if self._is_erratic else ""

    def _draw(self, *habit):
        key = (self._part, *habit)
        if key not in self._draws:
            self._draws[key] = random.Random(f"{self._seed} {key}").random()
        return self._draws[key]

    def chance(self, habit, probability):
        return self._draw(habit) < probability

    def one_of(self, habit, *options):
        return options[int(self._draw(habit) * len(options))]

    def favourite(self, habit, **weights):
        """Among the options that apply, which are those whose weight is not 0."""
        options = [option for option, weight in weights.items() if weight]
        return max(options, key=lambda option: self._draw(habit, option) ** (1 / weights[option]))
