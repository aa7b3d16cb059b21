"""The public formats of patients, events, jobs and tasks, as data for the models."""

import re
from dataclasses import dataclass

from benchmarks.real.formats import Data, integers, set_of

# The published weights of patient admission, times ten.
_WRONG_SEX, _WRONG_AGE, _NEEDED, _WISHED, _TOO_LARGE = 50, 100, 50, 20, 8
_WRONG_DEPARTMENT, _PRIORITY, _TRANSFER = 10, 10, 110
_SLOTS = 45


def _fields(text: str, section: str) -> list[list[list[str]]]:
    lines = re.findall(rf"(?ms)^{section}: *\n(.*?)\n\s*\n", text + "\n\n")[0].splitlines()
    return [[field.split() for field in line.split("|")] for line in lines]


def _priorities(words: list[str]) -> dict[int, int]:
    """By specialism."""
    return dict(zip(integers(words[1::2]), integers(words[::2])))


@dataclass
class _Room:
    beds: int
    youngest: int
    oldest: int  # 0 if there is no limit
    of_department: dict[int, int]
    policy: str
    priorities: dict[int, int]
    equipment: list[int]

    def lacks(self, wanted: list[str]) -> int:
        return sum(want > has for want, has in zip(integers(wanted), self.equipment))

    def misfit(self, patient: list[list[str]], specialism: int) -> int:
        (_, _, age, sex), _, _, size, needed, wished = patient
        return (
            _WRONG_SEX * (self.policy in "MF" and self.policy != sex)
            + _WRONG_AGE * (int(age) < self.youngest or 0 < self.oldest < int(age))
            + _NEEDED * self.lacks(needed)
            + _WISHED * self.lacks(wished)
            + _TOO_LARGE * (0 < int(size[0]) < self.beds)
            + _WRONG_DEPARTMENT * (specialism not in self.of_department)
            + _PRIORITY * (self.priorities.get(specialism, 3) - 1)
        )


def patients(text: str) -> Data:
    """A file of Demeester and others. Nights past the planning horizon cost nothing."""
    nights = int(re.findall(r"Planning horizon: *(\d+)", text)[0])
    departments = {
        head[0]: (int(head[2]), int(head[3]), _priorities(treats))
        for head, treats in _fields(text, "DEPARTMENTS")
    }
    rooms = [
        _Room(int(beds[0]), *departments[ward[0]], policy[0], _priorities(treats), integers(has))
        for _, beds, ward, policy, treats, has in _fields(text, "ROOMS")
    ]
    needs: dict[tuple[int, ...], int] = {}
    bookings = []
    for patient in _fields(text, "PATIENTS"):
        (number, _, _, sex), stay, parts = patient[:3]
        lengths = zip(integers(parts[1::2]), integers(parts[2::2]))
        specialisms = [specialism for specialism, length in lengths for _ in range(length)]
        for night, specialism in zip(range(int(stay[0]), nights), specialisms):
            costs = tuple(room.misfit(patient, specialism) for room in rooms)
            need = needs.setdefault(costs, len(needs) + 1)
            bookings.append((int(number), night + 1, need, sex == "F"))
    return {
        "rooms": len(rooms),
        "nights": nights,
        "needs": len(needs),
        "bookings": len(bookings),
        "mixing_weight": _WRONG_SEX,
        "transfer_weight": _TRANSFER,
        "beds": [room.beds for room in rooms],
        "single_sex": set_of(number for number, room in enumerate(rooms, 1) if room.policy == "D"),
        "misfit": [list(costs) for costs in needs],
        **dict(zip(("patient", "night", "need", "female"), map(list, zip(*bookings)))),
    }


def enrolment(text: str) -> Data:
    """A .tim file of ITC-2007, track 2."""
    numbers = integers(text.split())[::-1]

    def row(length: int) -> list[int]:
        return [numbers.pop() for _ in range(length)]

    def sets(count: int, length: int) -> list[set[int]]:
        return [{k for k, flag in enumerate(row(length), 1) if flag == 1} for _ in range(count)]

    events, rooms, features, students = row(4)
    seats, attends = row(rooms), sets(students, events)
    has, needs = sets(rooms, features), sets(events, features)
    allowed, later = sets(events, _SLOTS), sets(events, events)
    sizes = [sum(event in each for each in attends) for event in range(1, events + 1)]
    return {
        "events": events,
        "rooms": rooms,
        "allowed": [set_of(each) for each in allowed],
        "attends": [set_of(each) for each in attends if each],
        "suitable": [
            set_of(k + 1 for k in range(rooms) if seats[k] >= size and needed <= has[k])
            for size, needed in zip(sizes, needs)
        ],
        "before": [[event, other] for event, each in enumerate(later, 1) for other in sorted(each)],
    }


def assignment(text: str) -> Data:
    """One generalised assignment instance in OR-Library's format."""
    agents, jobs, *rest = integers(text.split())
    if len(rest) != 2 * agents * jobs + agents:
        raise ValueError(f"{agents} agents and {jobs} jobs do not make {len(rest)} numbers")
    rows = [rest[start : start + jobs] for start in range(0, 2 * agents * jobs, jobs)]
    data = {"cost": rows[:agents], "size": rows[agents:], "capacity": rest[-agents:]}
    return {"agents": agents, "jobs": jobs, **data}


def tasks(text: str) -> Data:
    """An instance of personnel task scheduling. A task may start just as another ends."""
    pattern = r"(?s)Jobs = \d+(.*)Qualifications = \d+(.*)"
    spans, lists = re.findall(pattern, re.sub("#.*", "", text))[0]
    starts, ends = integers(spans.split()[::2]), integers(spans.split()[1::2])
    skills = [set(integers(each.split())) for each in re.findall(":(.*)", lists)]
    running = [
        {task for task, (start, end) in enumerate(zip(starts, ends), 1) if start <= now < end}
        for now in sorted(set(starts))
    ]
    return {
        "tasks": len(starts),
        "workers": len(skills),
        "qualified": [
            set_of(worker for worker, can in enumerate(skills, 1) if task in can)
            for task in range(len(starts))
        ],
        "simultaneous": [set_of(x) for x in running if not any(x < other for other in running)],
    }
