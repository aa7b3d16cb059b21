"""The public formats, as data for the models."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import combinations
from typing import Any

Data = dict[str, Any]

# data.txt of CSPLib leaves these out for its first nine instances.
_USUAL_STATIONS = [[1, 2, 1, 2, 1], [2, 3, 3, 5, 5]]
_DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def set_of(members: Iterable[int]) -> Data:
    return {"set": sorted(set(members))}


def integers(words: list[str]) -> list[int]:
    return [int(word) for word in words]


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names, 1)}


def courses(text: str) -> Data:
    """A .ctt file of ITC-2007."""
    words = text.split()

    def after(key: str) -> list[str]:
        return words[words.index(key) + 1 :]

    def rows(key: str, count_key: str, width: int) -> list[list[str]]:
        cells = after(key)[: int(after(count_key)[0]) * width]
        return [cells[start : start + width] for start in range(0, len(cells), width)]

    hours = int(after("Periods_per_day:")[0])
    listed, rooms = rows("COURSES:", "Courses:", 5), rows("ROOMS:", "Rooms:", 2)
    away = rows("UNAVAILABILITY_CONSTRAINTS:", "Constraints:", 3)
    course = _numbered(row[0] for row in listed)
    teacher = _numbered(sorted({row[1] for row in listed}))
    rest, curricula = after("CURRICULA:"), []
    for _ in range(int(after("Curricula:")[0])):
        end = 2 + int(rest[1])
        curricula.append(set_of(course[name] for name in rest[2:end]))
        rest = rest[end:]
    return {
        "courses": len(listed),
        "rooms": len(rooms),
        "days": int(after("Days:")[0]),
        "hours": hours,
        "teacher": [teacher[row[1]] for row in listed],
        "lectures": [int(row[2]) for row in listed],
        "min_days": [int(row[3]) for row in listed],
        "students": [int(row[4]) for row in listed],
        "seats": [int(row[1]) for row in rooms],
        "unavailable": [
            set_of(int(day) * hours + int(hour) for who, day, hour in away if who == name)
            for name in course
        ],
        "curriculum": curricula,
    }


def cars(text: str, problem: str | None = None) -> Data:
    """An instance of CSPLib 001. `problem` picks one from a file of several."""
    if problem is not None:
        text = text.split(f"Problem {problem}", 1)[1].split("\n", 1)[1]
        text = re.split(r"#\s*Problem", text)[0]
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith("#")]
    rows = [integers(line.split()) for line in lines]
    count, options, classes = rows[0]
    most, window = rows[1:3] if len(rows[1]) == options else _USUAL_STATIONS
    return {
        "cars": count,
        "options": options,
        "classes": classes,
        "most": most,
        "window": window,
        "demand": [row[1] for row in rows[-classes:]],
        "needs": [row[2:] for row in rows[-classes:]],
    }


def exams(text: str, periods: int) -> Data:
    """A .stu file of the Toronto set."""
    students = [frozenset(integers(line.split())) for line in text.splitlines() if line.strip()]
    shared = Counter(pair for each in students for pair in combinations(sorted(each), 2))
    kinds = {each for each in students if len(each) > 1}
    largest = sorted(sorted(each) for each in kinds if not any(each < other for other in kinds))
    return {
        "exams": max(map(max, students)),
        "periods": periods,
        "shared": [[*pair, count] for pair, count in sorted(shared.items())],
        "together": [set_of(each) for each in largest],
    }


def reviewers(text: str) -> Data:
    """A .cat file of PrefLib. A paper in none of a reviewer's categories is a conflict."""
    papers = int(re.findall(r"NUMBER ALTERNATIVES: (\d+)", text)[0])
    columns: list[dict[int, int]] = []
    for times, line in re.findall(r"^(\d+): (.*)", text, re.MULTILINE):
        groups = enumerate(re.findall(r"{[^}]*}|\d+", line), 1)
        bids = {int(paper): bid for bid, group in groups for paper in re.findall(r"\d+", group)}
        columns += [bids] * int(times)
    table = [[bids.get(paper, 0) for bids in columns] for paper in range(1, papers + 1)]
    return {"papers": papers, "reviewers": len(columns), "bid": table}


def _section(text: str, key: str) -> list[list[str]]:
    lines = [re.sub("[(),]", " ", line).split() for line in text.splitlines()] + [[]]
    start = 1 + [line[:1] for line in lines].index([key])
    return lines[start : lines.index([], start)]


def nurses(scenario: str, history: str, *weeks: str) -> Data:
    """The text files of INRC-II."""
    shifts, staff = _section(scenario, "SHIFT_TYPES"), _section(scenario, "NURSES")
    skill = _numbered(row[0] for row in _section(scenario, "SKILLS"))
    shift = {"Any": 0, "None": 0} | _numbered(row[0] for row in shifts)
    nurse = _numbered(row[0] for row in staff)
    contracts = {row[0]: integers(row[1:]) for row in _section(scenario, "CONTRACTS")}
    terms = [contracts[row[1]] for row in staff]
    barred = {row[0]: row[2:] for row in _section(scenario, "FORBIDDEN_SHIFT_TYPES_SUCCESSIONS")}
    past = sorted(_section(history, "NURSE_HISTORY"), key=lambda row: nurse[row[0]])
    minimum = [[0] * len(shifts) * len(skill) for _ in range(7 * len(weeks))]
    optimal, unwanted = [list(row) for row in minimum], []
    for week, text in enumerate(weeks):
        for kind, needed, *counts in _section(text, "REQUIREMENTS"):
            duty = (shift[kind] - 1) * len(skill) + skill[needed] - 1
            for day in range(7):
                minimum[7 * week + day][duty] = int(counts[2 * day])
                optimal[7 * week + day][duty] = int(counts[2 * day + 1])
        for who, kind, weekday in _section(text, "SHIFT_OFF_REQUESTS"):
            unwanted.append([nurse[who], 7 * week + _DAYS.index(weekday) + 1, shift[kind]])
    return {
        "nurses": len(staff),
        "weeks": len(weeks),
        "shifts": len(shifts),
        "skills": len(skill),
        "has_skill": [set_of(skill[name] for name in row[3:]) for row in staff],
        "not_after": [set_of(shift[name] for name in barred[row[0]]) for row in shifts],
        "shift_run": [integers(row[1:]) for row in shifts],
        "total": [each[0:2] for each in terms],
        "work_run": [each[2:4] for each in terms],
        "rest_run": [each[4:6] for each in terms],
        "max_weekends": [each[6] for each in terms],
        "whole_weekends": [each[7] == 1 for each in terms],
        "minimum": minimum,
        "optimal": optimal,
        "unwanted": unwanted,
        "last_shift": [shift[row[3]] for row in past],
        "past_shift_run": [int(row[4]) for row in past],
        "past_work_run": [int(row[5]) for row in past],
        "past_rest_run": [int(row[6]) for row in past],
    }
