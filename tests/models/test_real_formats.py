"""Tiny files in the public formats become data that the models accept."""

import json
import re

import pytest

from benchmarks.real.instances import with_data

COURSES = """Name: Toy Courses: 2 Rooms: 1 Days: 2 Periods_per_day: 2 Curricula: 1 Constraints: 2
COURSES: a t0 2 2 30 b t1 1 1 10
ROOMS: r 25
CURRICULA: q 2 a b
UNAVAILABILITY_CONSTRAINTS: a 1 0 a 1 1
END."""
CARS = (
    "# Problem 4/72\n1 1 1\n# Problem 6/76 (a note)\n4 1 2\n1\n2\n0 3 1\n1 1 0\n# Problem 10/93\n"
)
BIDS = "# NUMBER ALTERNATIVES: 2\n2: {1,2},{},{}\n1: 1,2,{}\n"
SCENARIO = """SKILLS = 1\nNurse\n\nSHIFT_TYPES = 1\nDay (1,28)\n
FORBIDDEN_SHIFT_TYPES_SUCCESSIONS\nDay 0\n\nCONTRACTS = 1\nFull (0,28) (1,28) (1,28) 4 0\n
NURSES = 1\nA Full 1 Nurse"""
WEEK = f"REQUIREMENTS\nDay Nurse (1,2){' (0,0)' * 6}\n\nSHIFT_OFF_REQUESTS = 1\nA Any Mon\n"
ROSTER = (
    "# A week\r\nSECTION_HORIZON\r\n7\r\n\r\nSECTION_SHIFTS\r\nE,480,\r\nL,480,E\r\n"
    "SECTION_STAFF\r\nA,E=7|L=7,3360,0,7,1,1,1\r\nSECTION_DAYS_OFF\r\nA,4,5\r\n"
    "SECTION_SHIFT_ON_REQUESTS\r\nA,0,L,3\r\nSECTION_SHIFT_OFF_REQUESTS\r\nA,1,E,2\r\n"
    "SECTION_COVER\r\n" + "".join(f"{day},E,1,100,1\r\n{day},L,0,100,1\r\n" for day in range(7))
)
PATIENTS = """Planning horizon: 2\n\nDEPARTMENTS:\n1 Ward 0 0 | 1 1\n
ROOMS:\n1 A | 2 | 1 | D | 1 1 | 0 \n
PATIENTS:\n1 P 40 F | 0 3 | 1 1 3 | 1 | 0 | 1\n2 Q 50 M | 1 2 | 1 1 1 | 2 | 0 | 0\n\nEND."""
EVENTS = f"2 1 1 1  5  1 1  1  0 0  {'1 ' + '0 ' * 44}{'0 ' * 17 + '1 ' + '0 ' * 27} 0 1 -1 0"
TASKS = "# a note\nJobs = 3\n0 5\n4 8\n8 9\nQualifications = 3\n1: 0\n2: 0 1\n1: 2\n"
LIMITS = (
    "NumAssignments",
    "ConsecutiveWorkingDays",
    "ConsecutiveFreeDays",
    "ConsecutiveWorkingWeekends",
)
FLAGS = "CompleteWeekends", "IdenticalShiftTypesDuringWeekend", "AlternativeSkillCategory"
ONE = "<Cover><Shift>E</Shift><Preferred>1</Preferred></Cover>"
INRC1 = f"""<S><StartDate>2010-01-01</StartDate><EndDate>2010-01-03</EndDate>
<ShiftTypes><Shift ID="E"/></ShiftTypes><Patterns><Pattern ID="0" weight="7"><PatternEntries>
{"<E><ShiftType>E</ShiftType><Day>Any</Day></E>" * 2}</PatternEntries></Pattern></Patterns>
<Contracts><Contract ID="0">{"".join(f'<Min{x} on="0"/><Max{x} on="0"/>' for x in LIMITS)}
{"".join(f'<{x} weight="2">true</{x}>' for x in FLAGS)}
<UnwantedPatterns><Pattern>0</Pattern></UnwantedPatterns></Contract></Contracts>
<Employees><Employee ID="0"><ContractID>0</ContractID></Employee></Employees><CoverRequirements>
<C><Day>Friday</Day>{ONE}</C><C><Day>Saturday</Day>{ONE}</C>
</CoverRequirements></S>"""
NURSES = {
    "Sc-n005w4.txt": SCENARIO,
    "H0-n005w4-0.txt": "NURSE_HISTORY\nA 0 0 None 0 0 1\n",
    **{f"WD-n005w4-{week}.txt": WEEK for week in (1, 2, 3)},
}


@pytest.mark.parametrize(
    ("files", "optimum"),
    [
        ({"comp01.ctt": COURSES}, 2 * 5 + 5 + 2),  # seats, a day and an isolated lecture
        ({"data.txt": CARS}, 1),
        ({"sta-f-83.stu": "0001 0002 0003\r\n0002 0003\r\n0004\r\n"}, 0),
        ({"00039-00000001.cat": BIDS}, 2),
        ({"Instance1.txt": ROSTER}, 2 * 100 + 3 + 2),  # two days off, and both requests
        (
            {"testdata05.txt": PATIENTS},
            2 * (8 + 20) + 50,
        ),  # a large room, a wish, and a mixed night
        ({"comp-2007-2-17.tim": EVENTS}, 2 + 1),  # two days with one event, and a last slot
        ({"e20200": "2 2  1 2  5 9  3 3  1 1  4 9"}, 2 + 5),
        ({"data_13_25_120_33.dat": TASKS}, 3),
        ({"medium_late04.xml": INRC1}, 7 + 2 + 2),  # the pattern, and both rules on weekends
        (NURSES, 4 * (30 + 10)),  # each Monday lacks a nurse, and the other did not want it
    ],
)
def test_the_optimum_is_as_worked_out(native, tmp_path, files, optimum):
    folder = tmp_path / "public"
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())
    found = []
    for instance, data in with_data(folder, re.compile("")):
        flags = "-f", "--output-mode", "json", "--output-objective"
        solution, end = native.output(instance.model, data, *flags).split("----------\n")[-2:]
        found.append((json.loads(solution)["_objective"], end))
    assert found == [(optimum, "==========\n")]


def test_a_file_in_another_format_is_named(tmp_path):
    (tmp_path / "comp01.ctt").write_text("<html>")
    with pytest.raises(SystemExit, match=r"comp01\.ctt: not in the public format"):
        list(with_data(tmp_path, re.compile("comp01")))
