"""The messages of `minizinc --json-stream`."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from fzn_backend.workbench.driver.data.labels import all_restored, has_stand_ins
from fzn_backend.workbench.driver.run import Number

Message: TypeAlias = dict[str, Any]
_OBJECTIVE = re.compile(r"^_objective = (.*);$", re.MULTILINE)


def parse_message(line: str) -> Message | None:
    """Return None if the line is not a message, as some solvers log to standard output."""
    try:
        message = json.loads(line, strict=False, parse_constant=str)
    except ValueError:
        return None
    if not isinstance(message, dict) or "type" not in message:
        return None
    if message["type"] == "solution" and has_stand_ins(line):  # its dzn must stay valid data
        output = message["output"]
        output |= {key: all_restored(each) for key, each in output.items() if key != "dzn"}
    return message


def messages_in(lines: Iterable[str]) -> Iterator[Message]:
    return filter(None, map(parse_message, lines))


def objective_of(solution: str) -> Number | None:
    """The objective of a solution in the form of MiniZinc data."""
    found = _OBJECTIVE.search(solution)
    if found is None:
        return None
    try:
        return int({"false": "0", "true": "1"}.get(found[1], found[1]))
    except ValueError:
        try:
            return float(found[1]) if math.isfinite(float(found[1])) else None
        except ValueError:
            return None


def solution_text(message: Message) -> str:
    """A solution as the model's output item shows it, or else as data."""
    output = message["output"]
    text: str = output.get("raw") or "".join(
        line
        for line in output.get("dzn", "").splitlines(keepends=True)
        if not line.startswith(("_objective = ", "_output = "))
    )
    return text.removesuffix("\n")


def checker_text(message: Message) -> str:
    """What a solution checker says of one solution."""
    reports = [each["output"] for each in message.get("messages", []) if "output" in each]
    outputs = reports or [message.get("output", {})]
    texts = [each.get("raw") or each.get("default") or each.get("dzn", "") for each in outputs]
    return "".join(texts).strip("\n")


def location_of(error: Message) -> Message:
    """Where an error stands in the user's model, even if it arose in a library. It may be empty."""
    locations = [frame.get("location") for frame in error.get("stack", [])]
    return next(filter(None, [*locations, error.get("location")]), {})


def describe_error(message: Message) -> str:
    """An error as one line, with its place."""
    location = location_of(message)
    place = ""
    if location.get("filename"):
        place = f"{location['filename']}:{location['firstLine']}:{location['firstColumn']}: "
    what, text = message.get("what", "error"), message.get("message", "")
    cause = text if text.lower().startswith(what.lower()) else f"{what}: {text}"
    return place + " ".join(cause.partition("\nCannot use the following")[0].split())


def last_line(errors: str) -> str:
    """The cause of a failure, from all that a program wrote to standard error."""
    lines = [line.strip() for line in errors.splitlines() if line.strip()]
    return lines[-1] if lines else ""
