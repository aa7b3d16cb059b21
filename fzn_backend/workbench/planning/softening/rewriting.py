"""Moving the softened rules out of the constraints, and into arrays of violations.

    constraint forall(d in DAY)(staff[d] >= 2);

becomes, in effect and on the same line,

    array[int] of var int: violations = [max(0, 2 - staff[d]) | d in DAY];
    array[int] of string: tags = [<the tag of the rule> | d in DAY];
    constraint true;
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from fzn_backend.workbench.driver.encodings import read_text
from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.edits import Edits
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import Expression, spelled, tokens
from fzn_backend.workbench.planning.marking.sites import Sites
from fzn_backend.workbench.planning.softening import measures
from fzn_backend.workbench.planning.softening.arrays import ArrayWriter
from fzn_backend.workbench.planning.softening.locals import declares_free_variable
from fzn_backend.workbench.planning.softening.options import Option
from fzn_backend.workbench.planning.softening.parts import ConstraintPart, PartFinder
from fzn_backend.workbench.planning.softening.trial import CheckTrial


def violations_name(number: int) -> str:
    """The array with the violation of each rule of the option with this number."""
    return f"fzn_backend_violations_{number}"


def tags_name(number: int) -> str:
    return f"fzn_backend_tags_{number}"


def soften(
    levels: Mapping[Option, int],
    outline: Outline,
    sites: Sites,
    edits: dict[str, Edits],
    trial: CheckTrial | None = None,
) -> str:
    """Edit the constraints, and return MiniZinc text that declares each option's two arrays.

    `levels` has the options in their order, each with the level that its violations count for.
    """
    options = list(levels)
    finder = PartFinder(outline, sites, options, trial)
    constraints, writer = finder.constraints(), ArrayWriter(outline, sites, levels, trial)
    removed: dict[str, dict[int, Expression]] = defaultdict(dict)  # by file and start
    pieces: dict[Option, list[str]] = defaultdict(list)
    written = ""
    for number, (item, root) in enumerate(constraints):
        moved = list(_moved(root))
        _check_locals(root)
        _check_calls(root, moved, finder)
        for part in moved:
            removed[part.scope.file][part.whole[0].start] = part.whole
        declarations = ""
        for option in root.options():
            pieces[option].append(f"fzn_backend_{number}_{options.index(option)}")
            declarations += writer.declarations(pieces[option][-1], root, option, moved)
        # The arrays go on the constraint's line, so that MiniZinc's messages point there.
        # What is now `true` loses its name, which MiniZinc 2.6 would put on every `true`.
        head = [*item.keyword, *(item.name if moved == [root] else ())]
        edits[item.file].replace(head, f"{declarations}constraint")
        written += declarations
    for file, by_start in removed.items():
        for whole in by_start.values():
            edits[file].replace(whole, "(true)")
    arrays = trial.as_minizinc() if trial and trial.tries != "nothing" else ""
    for number, option in enumerate(options):
        violations, tags = (
            " ++ ".join(f"{name}_{kind}" for name in pieces[option]) or "[]"
            for kind in ("violations", "tags")
        )
        arrays += f"array[int] of var int: {violations_name(number)} = {violations};\n"
        arrays += f"array[int] of string: {tags_name(number)} = {tags};\n"
    return _library(written + writer.functions) + writer.functions + arrays


def _library(calls: str) -> str:
    """The MiniZinc code for the calls. Soft constraints come only if used, as names may clash."""
    has_quotas = any(name in calls for name in measures.QUOTA_FUNCTIONS)
    files = ["violations.mzn"] + ["quotas.mzn"] * has_quotas
    return "".join(read_text(Path(__file__).with_name(file)) for file in files)


def _moved(part: ConstraintPart) -> Iterator[ConstraintPart]:
    """The largest parts that leave the constraint. A hard rule in them goes with the soft ones."""
    options = part.options()
    is_tied = _shares_locals(part) or (part.overloads and part.option)  # other calls may stay hard
    if all(rule.option or rule.is_dropped for rule in part.rules()) or (options and is_tied):
        yield part
    else:
        for each in part.parts:
            yield from _moved(each)


def _check_locals(part: ConstraintPart) -> None:
    """Refuse two options that share a local variable, as each would get its own copy of it."""
    if _shares_locals(part) and len(options := part.options()) > 1:
        raise options[1].error(
            f'it shares a local variable with "{options[0].rule}", so the two can only give way '
            "together: soften the constraint around them"
        )
    for each in part.parts:
        _check_locals(each)


def _shares_locals(part: ConstraintPart) -> bool:
    """Whether it is a `let` with a variable that the solver chooses, which all its rules read."""
    let = shapes.let_parts(part.expression)
    return bool(part.parts and let and any(map(declares_free_variable, let[0])))


def _check_calls(part: ConstraintPart, moved: list[ConstraintPart], finder: PartFinder) -> None:
    """Refuse to take a rule out of a predicate's text if that would change other calls of it."""
    if part in moved:
        return
    if part.overloads and (options := part.options()):
        name, texts = spelled(part.expression[:1]), finder.outline.texts.values()
        mentions = sum(token.text == name for text in texts for token in tokens(text))
        if mentions > finder.entered_calls()[name] + len(part.overloads):
            raise options[0].error(
                f"it is in the predicate {name}, which is also called as a part of a larger rule: "
                "soften the constraints that call it"
            )
    for each in part.parts:
        _check_calls(each, moved, finder)
