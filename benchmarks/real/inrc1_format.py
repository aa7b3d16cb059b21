"""The XML of INRC-I, as data for its model.

Like the competition's evaluator, it ignores NoNightShiftBeforeFreeWeekend.
"""

from collections import Counter
from datetime import date, timedelta
from xml.etree.ElementTree import Element, ParseError, fromstring

from benchmarks.real.formats import Data

_FREE_FRIDAY = [("None", "Friday"), ("Any", "Saturday"), ("Any", "Sunday")]


def _text(element: Element, path: str) -> str:
    return element.findall(path)[0].text or ""


def _skills(element: Element) -> set[str | None]:
    return {skill.text for skill in element.findall("Skills/Skill")}


class _Instance:
    def __init__(self, root: Element) -> None:
        self.root = root
        first, last = (date.fromisoformat(_text(root, key)) for key in ("StartDate", "EndDate"))
        self.dates = [first + timedelta(days) for days in range((last - first).days + 1)]
        self.shift_types, self.staff = root.findall("ShiftTypes/*"), root.findall("Employees/*")
        self.shifts = {each.attrib["ID"]: n for n, each in enumerate(self.shift_types, 1)}
        by_id = {each.attrib["ID"]: each for each in root.findall("Contracts/*")}
        self.contracts = [by_id[_text(each, "ContractID")] for each in self.staff]

    def check_is_covered(self) -> None:
        """The model leaves out some rules that few instances have."""
        unusual = [
            self.root.findall(f"*/{tag}") for tag in ("DateSpecificCover", "DayOn", "ShiftOn")
        ]
        for contract in self.contracts:
            unusual.append(contract.findall("MaxWorkingWeekendsInFourWeeks[@on='1']"))
            unusual.append(contract.findall("WeekendDefinition[.!='SaturdaySunday']"))
        for found in filter(None, unusual):
            raise ValueError(f"the model has no rule for its {found[0].tag}")

    def limits(self, name: str) -> list[list[int]]:
        def limit(rule: Element, otherwise: int) -> list[int]:
            is_on = rule.get("on") == "1"
            return [int(rule.text or ""), int(rule.attrib["weight"])] if is_on else [otherwise, 0]

        return [
            limit(x.findall(f"Min{name}")[0], 0)
            + limit(x.findall(f"Max{name}")[0], len(self.dates))
            for x in self.contracts
        ]

    def weights(self, name: str) -> list[int]:
        rules = [contract.findall(name)[0] for contract in self.contracts]
        return [int(rule.attrib["weight"]) * (rule.text == "true") for rule in rules]

    def dislikes(self) -> list[list[int]]:
        nurses = {each.attrib["ID"]: number for number, each in enumerate(self.staff, 1)}
        days = {str(each): number for number, each in enumerate(self.dates, 1)}
        found: Counter[tuple[int, int, int]] = Counter()
        for wish in self.root.findall("*/DayOff") + self.root.findall("*/ShiftOff"):
            nurse, day = nurses[_text(wish, "EmployeeID")], days[_text(wish, "Date")]
            for name in list(self.shifts) if wish.tag == "DayOff" else [_text(wish, "ShiftTypeID")]:
                found[nurse, day, self.shifts[name]] += int(wish.attrib["weight"])
        for nurse, weight in enumerate(self.weights("AlternativeSkillCategory"), 1):
            for shift, kind in enumerate(self.shift_types, 1):
                missing = len(_skills(kind) - _skills(self.staff[nurse - 1]))
                found.update({(nurse, day, shift): weight * missing for day in days.values()})
        return [[*key, weight] for key, weight in sorted(found.items()) if weight]

    def patterns(self) -> Data:
        patterns, columns, friday = [], [], [0] * len(self.staff)
        for pattern in self.root.findall("Patterns/Pattern"):
            entries = pattern.findall("PatternEntries/*")
            steps = [(_text(entry, "ShiftType"), _text(entry, "Day")) for entry in entries]
            path, weight = f"UnwantedPatterns/*[.='{pattern.get('ID')}']", pattern.attrib["weight"]
            weights = [int(weight) * bool(contract.findall(path)) for contract in self.contracts]
            if steps == _FREE_FRIDAY:
                friday = weights
            elif len(steps) > 3 or any(day != "Any" for _, day in steps):
                raise ValueError(f"the model has no rule for its pattern {pattern.get('ID')}")
            else:
                patterns.append([self.shifts[name] for name, _ in steps] + [0] * (3 - len(steps)))
                columns.append(weights)
        by_nurse = [list(row) for row in zip(*columns)]
        return {"pattern": patterns, "pattern_weight": by_nurse, "friday_weight": friday}


def inrc1(text: str) -> Data:
    try:
        instance = _Instance(fromstring(text))
    except ParseError as error:
        raise ValueError(str(error)) from None
    instance.check_is_covered()
    cover = {
        (_text(weekday, "Day"), _text(each, "Shift")): int(_text(each, "Preferred"))
        for weekday in instance.root.findall("CoverRequirements/*")
        for each in weekday.findall("Cover")
    }
    dates = instance.dates
    return {
        "nurses": len(instance.staff),
        "days": len(dates),
        "shifts": len(instance.shifts),
        "saturday": [number for number, day in enumerate(dates, 1) if day.weekday() == 5],
        "cover": [[cover.get((f"{day:%A}", name), 0) for name in instance.shifts] for day in dates],
        "total": instance.limits("NumAssignments"),
        "work_run": instance.limits("ConsecutiveWorkingDays"),
        "free_run": instance.limits("ConsecutiveFreeDays"),
        "weekend_run": instance.limits("ConsecutiveWorkingWeekends"),
        "whole_weight": instance.weights("CompleteWeekends"),
        "same_weight": instance.weights("IdenticalShiftTypesDuringWeekend"),
        "dislike": instance.dislikes(),
        **instance.patterns(),
    }
