"""Make data for the projects and timetable models. The same seed gives the same data.

python -m benchmarks.soft.generate one projects 1000 > students1000.json
python -m benchmarks.soft.generate suite FOLDER      # then: fzn-backend bench FOLDER
"""

import argparse
import json
import random
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

Data = dict[str, object]

DEFAULT_SEED = 1
PERIODS = 20


def as_set(values: Iterable[int]) -> Data:
    return {"set": sorted(values)}


def projects(students: int, rng: random.Random) -> Data:
    """A project for every four students. A few projects are on most of the short lists."""
    count = students // 4
    popularity = [1 / (rank + 3) for rank in range(count)]
    rng.shuffle(popularity)
    choices = [set(rng.choices(range(1, count + 1), popularity, k=4)) for _ in range(students)]
    low = [rng.choice([0, 2, 3, 4]) for _ in range(count)]
    apart = pairs_to_keep_apart(choices, rng)
    return {
        "students": students,
        "projects": count,
        "choices": [as_set(short_list) for short_list in choices],
        "low": low,
        "up": [least + rng.choice([0, 1, 2, 3]) for least in low],
        "apart": apart,
    }


def pairs_to_keep_apart(choices: list[set[int]], rng: random.Random) -> list[tuple[int, int]]:
    """Pairs who could meet in a project, and whose lists are long enough to avoid it."""
    wanted = len(choices) // 2
    pairs: set[tuple[int, int]] = set()
    for _ in range(10_000 * wanted):
        a, b = sorted(rng.sample(range(len(choices)), 2))
        if choices[a] & choices[b] and min(len(choices[a]), len(choices[b])) > 2:
            pairs.add((a + 1, b + 1))
            if len(pairs) == wanted:
                return sorted(pairs)
    raise ValueError("too few students to find the pairs to keep apart")


def timetable(classes: int, rng: random.Random) -> Data:
    """Six teachers for every five classes. Each class has a team of five."""
    teachers = range(1, classes + classes // 5 + 1)
    teams = [set(rng.sample(teachers, 5)) for _ in range(classes)]
    available = [{t for t in teachers if rng.random() < 0.7} for _ in range(PERIODS)]
    for present in available:
        for team in teams:
            if not present & team:
                present.add(rng.choice(sorted(team)))
    low = [[rng.choice([0, 2, 3, 4, 5]) if t in team else 0 for t in teachers] for team in teams]
    up = [
        [least + rng.choice([1, 2]) if t in team else 0 for t, least in zip(teachers, row)]
        for team, row in zip(teams, low)
    ]
    return {
        "classes": classes,
        "periods": PERIODS,
        "teachers": len(teachers),
        "low": low,
        "up": up,
        "qualified": [as_set(team) for team in teams],
        "available": [as_set(present) for present in available],
    }


@dataclass(frozen=True)
class Family:
    make: Callable[[int, random.Random], Data]
    file_name: str
    smallest: int
    suite_sizes: tuple[int, ...]


FAMILIES = {
    "projects": Family(projects, "students{:04}.json", 20, (40, 80, 160, 400, 1000, 4000)),
    "timetable": Family(timetable, "classes{:02}.json", 5, (6, 10, 16, 30)),
}


def data_text(family: str, size: int, seed: int = DEFAULT_SEED) -> str:
    data = FAMILIES[family].make(size, random.Random(seed))
    return json.dumps(data, separators=(",", ":")) + "\n"


def write_suite(folder: Path, seed: int = DEFAULT_SEED) -> None:
    """Each model with its data, laid out as `fzn-backend bench` reads them."""
    for name, family in FAMILIES.items():
        target = folder / name
        target.mkdir(parents=True, exist_ok=True)
        shutil.copy(Path(__file__).parent / name / "model.mzn", target)
        for size in family.suite_sizes:
            (target / family.file_name.format(size)).write_text(data_text(name, size, seed))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(dest="command", required=True)
    one = commands.add_parser("one", help="print one instance")
    one.add_argument("family", choices=FAMILIES)
    one.add_argument("size", type=int, help="the number of students, or of classes")
    suite = commands.add_parser("suite", help="write both models and ten instances")
    suite.add_argument("folder", type=Path)
    for command in (one, suite):
        command.add_argument("--seed", type=int, default=DEFAULT_SEED)
    arguments = parser.parse_args()

    if arguments.command == "suite":
        write_suite(arguments.folder, arguments.seed)
    elif arguments.size < FAMILIES[arguments.family].smallest:
        parser.error(f"the smallest size is {FAMILIES[arguments.family].smallest}")
    else:
        print(data_text(arguments.family, arguments.size, arguments.seed), end="")


if __name__ == "__main__":
    main()
