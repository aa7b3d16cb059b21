"""Having MiniZinc work out index sets and domains, from only the items that they depend on."""

import json
import re
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.declarations import Declaration, Declarations, ItemText
from fzn_backend.workbench.driver.data.labels import quoted, restored
from fzn_backend.workbench.driver.data.shapes import Domain, Shape
from fzn_backend.workbench.driver.entrant import Entrant
from fzn_backend.workbench.driver.messages import (
    Message,
    last_line,
    location_of,
    messages_in,
)
from fzn_backend.workbench.driver.process import scratch_folder

_ANSWER = "fzn-backend sets: "
_INFINITY = re.compile(r'("(?:[^"\\]|\\.)*")|\+?infinity')


def evaluate(model: Declarations, expressions: Iterable[str]) -> dict[str, Domain]:
    """The value of each expression, which must be a fixed set. This runs MiniZinc once."""
    wanted = sorted(set(expressions))
    if not wanted:
        return {}
    items = list(dict.fromkeys(i for each in model.needed_by(wanted).values() for i in each))
    shown = ", ".join(f"showJSON({each})" for each in wanted)
    # A failed assertion carries the answer, and ends the run before anything is flattened.
    question = f'constraint assert(false, "{_ANSWER}[" ++ join(",", [{shown}]) ++ "]")'
    reply = _ask(items, [question])
    if _ANSWER not in reply and model.library_includes:  # they are slow, and seldom needed
        reply = _ask(items, [*model.library_includes, question])
    if _ANSWER not in reply:
        raise UserError(reply)
    answer = _INFINITY.sub(lambda found: found[1] or "Infinity", reply.partition(_ANSWER)[2])
    return {name: _domain(name, each) for name, each in zip(wanted, json.loads(answer))}


def shape_of(declaration: Declaration, axes: Sequence[Domain], sets: Mapping[str, Domain]) -> Shape:
    """Combine a declaration with its worked-out sets. `sets` must have its domain, if any."""
    kind, domain = declaration.kind or "int", sets.get(declaration.domain or "")
    if domain is not None and domain.members:
        kind = "enum"
    elif domain is not None and any(_is_decimal(end) for each in domain.ranges for end in each):
        kind = "float"
    is_set, is_optional = declaration.is_set, declaration.is_optional
    return Shape(declaration.name, tuple(axes), kind, domain, is_set, is_optional)


def label_of(member: Any) -> str:
    """The label of a member of an enum, from its form in MiniZinc's JSON."""
    if not isinstance(member, dict):
        return restored(str(member))
    if "c" in member:
        return f"{member['c']}({label_of(member.get('e'))})"
    return label_of(member.get("e")) + (f" {member['i']}" if "i" in member else "")


def _literal_of(member: Any) -> str:
    if not isinstance(member, dict):
        return str(member)
    if "c" in member:
        return f"{quoted(member['c'])}({_literal_of(member['e'])})"
    return f"to_enum({member['e']}, {member['i']})" if "i" in member else quoted(member["e"])


def _is_decimal(number: float) -> bool:
    return isinstance(number, float) and abs(number) != float("inf")


def _domain(name: str, shown: Any) -> Domain:
    if not isinstance(shown, dict) or "set" not in shown:
        raise UserError(f"the model uses {name} as a set, which it is not")
    members, ranges = {}, []
    for position, each in enumerate(shown["set"], start=1):
        if not isinstance(each, dict):
            ranges.append((each[0], each[-1]) if isinstance(each, list) else (each, each))
        elif re.search(r"['\\]", str(each["e"])) and "c" not in each:
            # JSON data can name a member that MiniZinc text has no way to spell.
            members[label_of(each)] = f"[member | member in {name}][{position}]"
        else:
            members[label_of(each)] = _literal_of(each)
    return Domain(name, members, tuple(ranges))


def _ask(items: Sequence[ItemText], more: Sequence[str]) -> str:
    """MiniZinc's first error, placed in the user's file if it arose in one of the items."""
    texts = [item for item in items if not item.is_json]
    files = {f"{n}.json": item for n, item in enumerate(items) if item.is_json}
    with scratch_folder() as scratch:
        command = [*Entrant.ours().command(scratch), "-c", "--json-stream"]
        source = "".join(f"{text}\n;" for text in [*(item.text for item in texts), *more])
        (scratch / "sets.mzn").write_text(source, encoding="utf-8")
        for name, item in files.items():
            (scratch / name).write_text(item.text, encoding="utf-8")
        done = subprocess.run([*command, "sets.mzn", *files], cwd=scratch, capture_output=True)
    for message in messages_in(done.stdout.decode(errors="replace").split("\n")):
        if message["type"] == "error" and message.get("what") != "warning":
            text = " ".join(message.get("message", "").partition("\nCannot use")[0].split("\n"))
            return f"{_place(message, texts, files)}{message.get('what', 'error')}: {text}"
    return last_line(done.stderr.decode(errors="replace")) or "MiniZinc failed without a message"


def _place(message: Message, texts: Sequence[ItemText], files: Mapping[str, ItemText]) -> str:
    location = location_of(message)
    name, line = Path(location.get("filename") or "").name, location.get("firstLine", 0)
    if name in files:
        return f"{files[name].file}:{line}: "
    for item in texts if name == "sets.mzn" else ():
        line -= item.text.count("\n") + 1
        if line <= 0:
            return f"{item.file}: `{' '.join(item.text.split())[:60]}`: "
    return ""
