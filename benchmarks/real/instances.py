"""The instances, and the public files that each is made from."""

import argparse
import json
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.real import allocation_formats, formats
from benchmarks.real.inrc1_format import inrc1
from benchmarks.real.roster_format import rosters
from fzn_backend.workbench.driver.encodings import read_text

_BENCHMARKS = Path(__file__).parents[1]
_COURSES = _BENCHMARKS / "real/course-timetabling.mzn"
_EXAMS = _BENCHMARKS / "real/exams.mzn"
_REVIEWERS = _BENCHMARKS / "real/reviewers.mzn"
_ROSTERS = _BENCHMARKS / "real/rosters"
_BEST_ROSTERS = {1: 607, 2: 828, 3: 1001, 4: 1716, 6: 1950, 8: 1300, 10: 4631, 12: 4040}
_BEST_ROSTERS |= {15: 3828, 16: 3225, 20: 4769, 21: 21133}
_CARS = _BENCHMARKS / "sequences/car-sequencing.mzn"
_NURSES = _BENCHMARKS / "sequences/inrc2.mzn"


@dataclass(frozen=True)
class Instance:
    name: str
    best: int
    model: Path
    convert: Callable[..., formats.Data]  # from the text of each file
    files: list[str]


def _inrc2(name: str, best: int) -> Instance:
    scenario, history, weeks = name.split("_")
    files = [f"Sc-{scenario}.txt", f"H0-{scenario}-{history}.txt"]
    files += [f"WD-{scenario}-{week}.txt" for week in weeks.split("-")]
    return Instance(name, best, _NURSES, formats.nurses, files)


def _roster(name: str, number: int, spelling: str) -> Instance:
    model, best = _ROSTERS / f"{spelling}.mzn", _BEST_ROSTERS[number]
    return Instance(f"{name}{number:02}", best, model, rosters, [f"Instance{number}.txt"])


def _single(
    name: str, best: int, model: str, convert: Callable[[str], formats.Data], suffix: str
) -> Instance:
    return Instance(name, best, _BENCHMARKS / f"real/{model}.mzn", convert, [name + suffix])


INSTANCES = [
    Instance("comp01", 5, _COURSES, formats.courses, ["comp01.ctt"]),
    Instance("comp04", 35, _COURSES, formats.courses, ["comp04.ctt"]),
    Instance("p6-76", 6, _CARS, partial(formats.cars, problem="6/76"), ["data.txt"]),
    Instance("pb_200_03", 4, _CARS, formats.cars, ["pb_200_03.txt"]),
    _inrc2("n005w4_0_1-2-3-3", 1470),
    _inrc2("n030w4_1_6-2-9-1", 1670),
    Instance("csconf1", 288, _REVIEWERS, formats.reviewers, ["00039-00000001.cat"]),
    Instance("aamas2016", 2457, _REVIEWERS, formats.reviewers, ["00037-00000002.cat"]),
    Instance("sta-f-83", 95948, _EXAMS, partial(formats.exams, periods=13), ["sta-f-83.stu"]),
    Instance("hec-s-92", 28357, _EXAMS, partial(formats.exams, periods=18), ["hec-s-92.stu"]),
    Instance("aamas2015", 3182, _REVIEWERS, formats.reviewers, ["00037-00000001.cat"]),
    _single("testdata05", 6240, "patients", allocation_formats.patients, ".txt"),
    _single("comp-2007-2-17", 0, "enrolment", allocation_formats.enrolment, ".tim"),
    _single("medium_late04", 35, "inrc1", inrc1, ".xml"),
    _single("e20200", 22379, "assignment", allocation_formats.assignment, ""),
    _single("data_13_25_120_33", 20, "tasks", allocation_formats.tasks, ".dat"),
    _single("data_47_150_430_33", 120, "tasks", allocation_formats.tasks, ".dat"),
    *[_roster("roster", number, "soft-gcc") for number in _BEST_ROSTERS],
    *[_roster(way, number, way) for way in ("regular", "binary", "gcc") for number in (2, 10)],
]


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="holds the public files, at any depth")
    parser.add_argument("--only", type=re.compile, default="", metavar="REGEX")
    return parser


def with_data(folder: Path, only: re.Pattern[str]) -> Iterator[tuple[Instance, Path]]:
    """Each instance whose files are there, and its data. A NAME.json is taken as converted."""
    if not folder.is_dir():
        sys.exit(f"{folder}: not a folder")
    paths = {path.name: path for path in sorted(folder.rglob("*"))}
    with TemporaryDirectory() as scratch:
        for instance in [each for each in INSTANCES if only.search(each.name)]:
            data = Path(scratch, f"{instance.name}.json")
            missing = [name for name in instance.files if name not in paths]
            if data.name in paths:
                yield instance, paths[data.name]
            elif missing:
                print(f"{instance.name}: {folder} has no {missing[0]}", file=sys.stderr)
            else:
                data.write_text(_converted(instance, [paths[name] for name in instance.files]))
                yield instance, data


def _converted(instance: Instance, files: list[Path]) -> str:
    try:
        return json.dumps(instance.convert(*map(read_text, files)))
    except (ValueError, LookupError) as error:
        sys.exit(f"{', '.join(map(str, files))}: not in the public format: {error}")
