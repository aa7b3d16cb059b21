"""FlatZinc from the real MiniZinc, with this solver's library.

Starting MiniZinc costs more than all else that is done with a model. So many models share a file,
each with a prefix to its names, and the FlatZinc is cut into the parts that share no variable.
"""

import re
from collections import defaultdict

from tests.composed.model import GOALS, INCLUDES
from tests.composed.terms import OWN

# MiniZinc passes a predicate without a body on, which shows what became of each objective.
_MARKERS = "predicate int_goal(int: n, var int: x); predicate float_goal(int: n, var float: x);"
_MARKED = re.compile(r"constraint (?:int|float)_goal\((\d+),(.*)\);")
_NAME = re.compile(r"X_INTRODUCED_\d+_|\bm\d+_\w+")
_PREFIX = re.compile(r"\bm(\d+)_")
_CONSTANTS = re.compile(r"array [^:]*: X_INTRODUCED")
_INCONSISTENT = "constraint bool_eq(false,true)"


def _compiled(minizinc, text, *flags):
    done = minizinc.run(text, *flags, "-c", "--output-fzn-to-stdout", "-O-")
    return None if done.returncode else done.stdout


def flatten_alone(minizinc, model, *flags):
    """None if MiniZinc fails."""
    return _compiled(minizinc, str(model), *flags)


def flatten_together(minizinc, models):
    """One model that MiniZinc fails on or refutes spoils the file, which is then halved."""
    if len(models) <= 1:
        return [flatten_alone(minizinc, model) for model in models]
    bodies = [_marked(number, model) for number, model in enumerate(models)]
    flatzinc = _compiled(minizinc, "\n".join([INCLUDES, _MARKERS, *bodies, "solve satisfy;"]))
    if flatzinc is None or _INCONSISTENT in flatzinc:
        halves = models[: len(models) // 2], models[len(models) // 2 :]
        return [text for half in halves for text in flatten_together(minizinc, half)]
    parts = _split(flatzinc, models)
    return [part or flatten_alone(minizinc, model) for part, model in zip(parts, models)]


def _marked(number, model):
    kind = "float" if model.has_decimals else "int"
    goal = f"constraint {kind}_goal({number}, {model.objective});" if model.costs else ""
    return f"{model.body(OWN)}\n{goal}".replace(OWN, f"m{number}_")


def _split(flatzinc, models):
    """The FlatZinc of each model, or None for one that shares a variable with another."""
    lines = [line for line in flatzinc.splitlines() if not line.startswith(("predicate", "solve"))]
    names = [_NAME.findall(line) for line in lines]
    constants, mentions, owned = {}, defaultdict(list), defaultdict(set)
    for place, line in enumerate(lines):
        # MiniZinc writes equal arrays of constants once, so those join nothing.
        if _CONSTANTS.match(line) and len(names[place]) == 1:
            constants[names[place][0]] = place
            continue
        for name in set(names[place]) - constants.keys():
            mentions[name].append(place)
        if owner := _MARKED.match(line) or _PREFIX.search(line):
            owned[int(owner[1])].add(place)
    parts = []
    for number, model in enumerate(models):
        places = _connected(owned[number], names, mentions)
        places |= {constants[name] for p in places for name in names[p] if name in constants}
        text = "\n".join(lines[place] for place in sorted(places))
        is_shared = any(owned[other] & places for other in owned if other != number)
        parts.append(None if is_shared else _standing_alone(model, text))
    return parts


def _connected(places, names, mentions):
    """The lines that these lines reach through the names that they mention."""
    reached, seen, pending = set(places), set(), list(places)
    while pending:
        for name in set(names[pending.pop()]) - seen:
            seen.add(name)
            pending += set(mentions[name]) - reached
            reached.update(mentions[name])
    return reached


def _standing_alone(model, text):
    marked = _MARKED.search(text)
    solve = f"solve {GOALS[model.sign]} {marked[2] if marked else ''};"
    return _PREFIX.sub("", f"{_MARKED.sub('', text)}\n{solve}\n")
