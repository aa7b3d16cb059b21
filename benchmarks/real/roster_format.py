"""The text format of Curtois and Qu's shift scheduling instances, as data for rosters/."""

from benchmarks.real.formats import Data

_LIMITS = ["max_minutes", "min_minutes", "max_run", "min_run", "min_rest", "max_weekends"]


def _sections(text: str) -> dict[str, list[list[str]]]:
    sections: dict[str, list[list[str]]] = {}
    rows: list[list[str]] = []
    for line in map(str.strip, text.splitlines()):
        if line.startswith("SECTION_"):
            rows = sections[line.removeprefix("SECTION_")] = []
        elif line and not line.startswith("#"):
            rows.append(line.split(","))
    return sections


def rosters(text: str) -> Data:
    sections = _sections(text)
    days, shifts, staff = int(sections["HORIZON"][0][0]), sections["SHIFTS"], sections["STAFF"]
    shift = {row[0]: number for number, row in enumerate(shifts, 1)}
    employee = {row[0]: number for number, row in enumerate(staff, 1)}
    most = [dict(pair.split("=") for pair in row[1].split("|")) for row in staff]
    cover = {(int(row[0]), row[1]): row[2:] for row in sections["COVER"]}

    def requests(section: str) -> list[list[int]]:
        return [[employee[e], int(day) + 1, shift[s], int(w)] for e, day, s, w in sections[section]]

    def cover_column(column: int) -> list[list[int]]:
        return [[int(cover[day, name][column]) for name in shift] for day in range(days)]

    return {
        "days": days,
        "staff": len(staff),
        "shifts": len(shifts),
        "minutes": [int(row[1]) for row in shifts],
        "cannot_follow": [[name in row[2].split("|") for name in shift] for row in shifts],
        "max_shifts": [[int(limits[name]) for name in shift] for limits in most],
        **{key: [int(row[column]) for row in staff] for column, key in enumerate(_LIMITS, 2)},
        "days_off": [
            [employee[e], int(day) + 1] for e, *off in sections["DAYS_OFF"] for day in off
        ],
        "wanted": requests("SHIFT_ON_REQUESTS"),
        "unwanted": requests("SHIFT_OFF_REQUESTS"),
        "required": cover_column(0),
        "shortage_cost": cover_column(1),
        "excess_cost": cover_column(2),
    }
