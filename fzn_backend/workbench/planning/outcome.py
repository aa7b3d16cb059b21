"""What `solve` and `explain` both report of a solution: its levels and its broken rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fzn_backend.workbench.driver.run import Number
from fzn_backend.workbench.planning.goals import Goals
from fzn_backend.workbench.planning.marking.labels import Axes
from fzn_backend.workbench.planning.marking.sites import Excerpt, Sites


@dataclass(frozen=True)
class Broken(Excerpt):
    """A softened rule that a solution breaks."""

    violation: int

    def describe(self) -> str:
        name = "" if self.name == self.text else f'"{self.name}": '
        facts = ", ".join(f"{key} = {value}" for key, value in self.facts.items())
        return f"{self.place}  {name}{self.text}" + f"  with {facts}" * bool(facts)


@dataclass(frozen=True)
class Level:
    """One rank of the objective. Its bound holds for solutions that are as good on those above."""

    name: str
    objective: Number | None
    bound: Number | None


def broken_rules(
    sites: Sites,
    tags: Sequence[str],
    violations: Sequence[int],
    arrays: Mapping[str, Axes],
) -> list[Broken]:
    """The softened rules whose violation is not 0, in the order of the source."""
    found = [pair for pair in zip(tags, violations, strict=True) if pair[1]]
    found.sort(key=lambda pair: sites.numbers_in(pair[0]))
    return [Broken(**vars(sites.excerpt(tag, arrays)), violation=by) for tag, by in found]


def count_broken(broken: Sequence[Broken]) -> str:
    if len(broken) <= 1:
        return f"1 rule is broken, by {broken[0].violation}" if broken else "No rule is broken"
    return f"{len(broken)} rules are broken, by {sum(each.violation for each in broken)} in all"


def read_levels(
    goals: Goals,
    statistics: Mapping[str, object],
    objective: Number | None,
    bound: Number | None,
    is_optimal: bool,
) -> list[Level]:
    """The levels that the solver reports, or else the one of a plain `objective` and `bound`."""
    values = _numbers(statistics.get("levelObjectives"))
    bounds = values if is_optimal else _numbers(statistics.get("levelBounds"))
    count = max(len(values), len(bounds))
    if count == 0:
        is_plain = len(goals.levels) == 1 and not goals.is_computed
        return [Level(goals.levels[0].name, objective, bound)] if is_plain else []
    names = [goal.name for goal in goals.levels]
    if len(names) != count:  # the solver found ranks in the weights, or the goals are computed
        names[goals.ranks :] = [f"level {number + 1}" for number in range(goals.ranks, count)]
    return list(map(Level, names, values or [None] * count, bounds or [None] * count))


def _numbers(statistic: object) -> list[Number | None]:
    if statistic is None:
        return []
    words = [word.strip() for word in str(statistic).strip('"').split(",")]
    return [
        (int if word.lstrip("-").isdecimal() else float)(word) if word else None for word in words
    ]


def objective_of(
    goals: Goals, levels: Sequence[Level], objective: Number | None, bound: Number | None
) -> tuple[Number | None, Number | None]:
    """The model's objective with the weighted violations, and its bound. Ranks are left out."""
    if goals.objective is None:
        return None, None
    if goals.objective == len(goals.levels) - 1:  # it is the solver's too
        return objective, bound
    level = levels[goals.objective] if levels else Level("", None, None)
    return level.objective, level.bound
