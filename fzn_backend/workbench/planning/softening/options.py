"""Reading `--soften RULE[=WEIGHT]`, and saying why a RULE was not found."""

import difflib
import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import Expression, read_nodes, spelled, walk

_WEIGHT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_HEAVIEST = 2**62  # the solver's integers end here
_MOST_NAMES_LISTED = 12


@dataclass(frozen=True, eq=False)
class Option:
    """One `--soften`. It has a file and a line if its rule is given as `FILE:LINE`."""

    rule: str
    weight: str | None  # a MiniZinc number; without one the violation is a level of its own
    file: str = ""
    line: int = 0

    @property
    def is_all(self) -> bool:
        return self.rule == "all"

    def error(self, cause: str) -> UserError:
        return _error(self.rule, cause)


def as_texts(soften: str | Sequence[str] | Mapping[str, float | None]) -> list[str]:
    """The options that a Python argument stands for. A mapping gives each rule's weight."""
    if isinstance(soften, Mapping):
        return [rule if weight is None else f"{rule}={weight}" for rule, weight in soften.items()]
    return [soften] if isinstance(soften, str) else list(soften)


def read_option(text: str, problem: Problem, outline: Outline) -> Option:
    names = {name for name, _, _ in _written_names(outline)}
    rule, weight = text, None
    if "=" in text and text not in names:  # a name may hold an equals sign
        rule, _, number = (each.strip() for each in text.rpartition("="))
        try:
            weight = weight_of(number)
        except ValueError as error:
            raise _error(text, str(error)) from None
    place = re.fullmatch(r"(.+):(\d{1,9})", rule)
    if place is None or rule in names:
        return Option(rule, weight)
    return Option(rule, weight, _find_file(rule, place[1], problem), int(place[2]))


def spellings(name: Expression) -> list[str]:
    """What a name may be called. `"cover \\(d)"` also goes by its fixed start, `cover`."""
    text = re.sub(r'\\(["\\])', r"\1", spelled(name).removeprefix('"').removesuffix('"'))
    return [each for each in (text.partition("\\(")[0].rstrip(" ,:-"), text) if each]


def not_found(option: Option, outline: Outline, rule_names: Collection[str]) -> UserError:
    """Why no rule answers to the option. `rule_names` are those that would have."""
    if option.file:
        return option.error(_why_not_on_line(option, outline))
    if option.is_all:
        return option.error("the model has no constraint")
    for name, file, line in _written_names(outline):
        if name == option.rule:
            return option.error(
                f"at {Path(file).name}:{line} this names only a part of a rule or of a definition, "
                "which cannot give way by itself: soften the constraint around it"
            )
    if option.rule in outline.declared:
        return option.error(_IS_DECLARATION)
    by_lower = {name.lower(): name for name in rule_names}
    near = difflib.get_close_matches(option.rule.lower(), by_lower)
    if near:
        hint = "did you mean " + " or ".join(f'"{by_lower[name]}"' for name in near) + "?"
    elif rule_names:
        listed = [f'"{name}"' for name in rule_names]
        more = ", ..." * (len(listed) > _MOST_NAMES_LISTED)
        hint = f"the names are {', '.join(listed[:_MOST_NAMES_LISTED])}{more}"
    else:
        hint = 'give FILE:LINE or all, or name one with `constraint :: "name"`'
    return option.error(f"no constraint has this name: {hint}")


_IS_DECLARATION = "a declaration always holds: write what may give way as a constraint"


def _error(rule: str, cause: str) -> UserError:
    return UserError(f'--soften "{rule}": {cause}')


def weight_of(number: str) -> str:
    """The weight as MiniZinc writes it. One that will not do raises `ValueError`."""
    if not _WEIGHT.fullmatch(number):
        raise ValueError("the weight after = is not a number")
    weight = Decimal(number)
    if weight < 0:
        raise ValueError("the weight is negative, which would reward breaking the rule")
    if weight >= _HEAVIEST:
        raise ValueError("the weight is too large: without one, the rule outranks the objective")
    return str(int(weight)) if weight == int(weight) else f"{weight:f}"


def _find_file(rule: str, given: str, problem: Problem) -> str:
    """The file as a report names it, or as the shell does, or else by the end of its path."""
    files = {name: Path(problem.origin, name) for name in problem.model_files()}
    beside_model = Path(os.path.normpath(files[problem.arguments[0]].parent / given))
    for found in (
        [name for name, path in files.items() if path == beside_model],
        [name for name, path in files.items() if path == Path(given).resolve()],
        [name for name, path in files.items() if str(path).endswith(f"/{given}")],
    ):
        if len(found) == 1:
            return found[0]
    raise _error(rule, f"{given} is not one of the model's files: {', '.join(files)}")


def _why_not_on_line(option: Option, outline: Outline) -> str:
    def lines(expression: Expression) -> range:
        last = outline.texts[option.file].count("\n", 0, expression[-1].end) + 1
        return range(outline.line_of(option.file, expression), last + 1)

    for item in outline.constraints:
        if item.file == option.file and option.line in lines(item.expression):
            start = outline.line_of(item.file, item.keyword)
            return f"no rule starts on this line, which is inside the constraint of line {start}"
    for each in outline.declared.values():
        whole = [*each.kind, *each.name]
        if each.file == option.file and option.line in lines(whole):
            return _IS_DECLARATION
    for item in outline.callables:
        if item.file == option.file and option.line in lines(item.expression):
            return f"no rule starts here: soften the constraint that calls {spelled(item.name)}"
    return "no constraint starts on this line"


def _written_names(outline: Outline) -> Iterator[tuple[str, str, int]]:
    """Each `:: "name"` in the model, whatever it names, with its file and line."""
    for file, text in outline.texts.items():
        for before, node in pairwise(walk(read_nodes(text))):
            if before.text == "::" and node.is_string:
                for name in spellings([node]):
                    yield name, file, outline.line_of(file, [node])
