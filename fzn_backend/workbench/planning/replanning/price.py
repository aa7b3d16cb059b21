"""What `--require` costs, as plain data and in words."""

from dataclasses import dataclass, field

from fzn_backend.workbench.driver.data.labels import restored
from fzn_backend.workbench.driver.run import Number, Status
from fzn_backend.workbench.planning.replanning.planned import ChangedCell


@dataclass(frozen=True)
class LevelPrice:
    name: str
    without: Number
    required: Number
    cost: Number  # by how much it is worse, also if the level is maximised


@dataclass(frozen=True)
class TermDifference:
    """A term that costs something else once the requirement holds."""

    name: str  # of the cost that it belongs to
    place: str
    text: str
    without: Number
    required: Number

    @property
    def rise(self) -> str:
        return f"{self.required - self.without:+.12g}"

    def describe(self) -> str:
        return f"{self.place}  " + f"{self.name}: " * (self.name != self.text) + self.text


@dataclass
class Price:
    """The run with the requirements, against the run without them."""

    rules: list[str]
    status_without: Status
    status: Status
    objective_without: Number | None = None
    cost: Number | None = None
    levels: list[LevelPrice] = field(default_factory=list)
    differences: list[TermDifference] = field(default_factory=list)
    changes: list[ChangedCell] = field(default_factory=list)  # between the two solutions

    def verdict(self) -> str:
        subject = "Requiring " + restored(" and ".join(self.rules))
        if self.status_without == "unsatisfiable":
            return f"{subject} is not the obstacle: there is no solution without it either."
        if self.status == "unsatisfiable":
            other = "There is one" if self.status_without != "unknown" else "None was found"
            return f"{subject} leaves no solution. {other} without it."
        if "unknown" in (self.status, self.status_without):
            run = "with" if self.status == "unknown" else "without"
            return f"{subject} has no known cost: no solution was found {run} it in the time."
        is_proved = not self.levels or self.status == self.status_without == "optimal"
        doubt = "" if is_proved else " This compares the best solutions found, and is not proved."
        level = next((each for each in self.levels if each.cost), None)
        if level is None:
            return f"{subject} costs nothing.{doubt}"
        if level.cost < 0:
            return f"{subject} has no known cost: the run with it found the better solution."
        where = f" in {level.name}" * (len(self.levels) > 1)
        figures = f"{level.required:.12g} with it, and {level.without:.12g} without"
        return f"{subject} costs {level.cost:.12g}{where}: {figures}.{doubt}"
