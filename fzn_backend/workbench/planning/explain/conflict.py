"""Why a model has no solution: a minimal unsatisfiable subset (MUS) of its rules.

`shrinking.py` does the deletion. This file also finds the declarations that the MUS rests on.
"""

from collections.abc import Callable, Iterable, Iterator

from fzn_backend.flatzinc.items import Variable
from fzn_backend.workbench.driver.messages import Message
from fzn_backend.workbench.driver.source.outline import Declared, Outline
from fzn_backend.workbench.driver.source.tokens import spelled, tokens, walk
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.flatten import Marked
from fzn_backend.workbench.planning.explain.names import variables_in
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule
from fzn_backend.workbench.planning.explain.shrinking import Shrinker
from fzn_backend.workbench.planning.explain.solves import Answer
from fzn_backend.workbench.planning.marking.definitions import (
    SOLVE_ITEM,
    Restriction,
    restrictions,
)
from fzn_backend.workbench.planning.marking.partiality import may_be_undefined
from fzn_backend.workbench.planning.marking.sites import Excerpt

_LONGEST_TEXT = 200
_OBJECTIVE = "objective"


def find_conflict(
    rules: list[SourceRule], solve: Callable[[list[SourceRule], Budget], Answer], budget: Budget
) -> tuple[list[SourceRule], bool]:
    """Shrink an unsatisfiable set of rules. Also return whether the result is proved minimal."""
    shrinker = Shrinker(rules, solve, budget)
    # A conflict among the real rules is the one to tell, if there is one.
    shrinker.drop_groups([[rule for rule in rules if rule.is_aid]])
    shrinker.drop_sites(rules)
    shrinker.drop_slices(rules)
    shrinker.drop_each(rules)
    is_minimal = shrinker.finish()
    return shrinker.kept, is_minimal


def definitions(book: Rulebook, outline: Outline) -> Iterator[SourceRule]:
    """A rule for each defined variable and for the objective, as those can exclude solutions too.

    `var 0..5: total = sum(x)` does so by its domain, and `price[x]` by being undefined for some x.
    """
    sites, model = book.marked.sites, book.marked.model
    found = [
        (each.name, declared.file, declared.name, declared.definition, each.entries)
        for each in book.marked.names.declarations
        if (declared := outline.declared.get(each.name)) and declared.definition
    ]
    item = outline.objective
    if item and may_be_undefined(item.expression, lambda part: outline.is_fixed(part, {})):
        found.append((_OBJECTIVE, item.file, item.expression, item.expression, [model.objective]))
    for number, (name, file, start, definition, entries) in enumerate(found):
        text = f"{name} = {spelled(definition)}"[:_LONGEST_TEXT]
        excerpt = Excerpt(name, sites.place(file, start), text, text, {}, {}, role="definition")
        if needs := list(variables_in(entries)):
            yield SourceRule(excerpt, (-1 - number,), is_definition=True, needs=needs)


def declared_domains(book: Rulebook, rules: list[SourceRule], outline: Outline) -> list[str]:
    """The declarations that restrict the variables which the rules read, or that fix them."""
    read: dict[Variable, None] = book.variables_of(rules)
    words = {token.text for rule in rules for token in tokens(rule.excerpt.text)}
    found = []
    for each in book.marked.names.declarations:
        if declared := outline.declared.get(each.name):
            has_domain = _has_domain(declared)
            is_fixed_in_part = any(node.text == "_" for node in walk(declared.definition))
            if is_fixed_in_part and each.name in words:
                found.append(_shown(declared))
            elif has_domain and any(entry in read for entry in variables_in(each.entries)):
                found.append(f"{spelled(declared.kind)}: {each.name}")
    return found


def declarations_of(terms: Iterable[Excerpt], outline: Outline) -> list[str]:
    """The declarations with a range of the terms that are plain variables."""
    found = (
        outline.declared.get(name)
        for name in dict.fromkeys(t.text.partition("[")[0] for t in terms)
    )
    return [
        f"{spelled(each.kind)}: {spelled(each.name)}"
        for each in found
        if each and each.has("var") and _has_domain(each)
    ]


def unnamed_restrictions(rules: list[SourceRule], outline: Outline) -> list[Restriction]:
    named = {rule.excerpt.name for rule in rules if not rule.tag}
    named |= {SOLVE_ITEM} if _OBJECTIVE in named else set()
    return [each for each in restrictions(outline) if each.name not in named]


def given(domains: list[str], needed: list[Restriction]) -> list[str]:
    """The declarations to list with a conflict: each once, with its definition if needed."""
    whole = [each.text[:_LONGEST_TEXT] for each in needed]
    heads = {each.text.partition(" = ")[0] for each in needed}
    return [each for each in domains if each.partition(" = ")[0] not in heads] + whole


def refuted_declaration(marked: Marked, outline: Outline) -> list[Excerpt]:
    """The declaration that MiniZinc was reading when it refuted the model without its rules."""
    for location in (frame["location"] for each in _refutations(marked) for frame in each["stack"]):
        for name, declared in outline.declared.items():
            if location["filename"].endswith(f"/{declared.file}"):
                lines = outline.texts[declared.file].split("\n")[: location["firstLine"] - 1]
                offset = sum(len(line) + 1 for line in lines) + location["firstColumn"]
                if (
                    declared.kind[0].start
                    <= offset
                    <= (declared.definition or declared.name)[-1].end
                ):
                    text, place = _shown(declared), marked.sites.place(declared.file, declared.name)
                    return [Excerpt(name, place, text, text, {}, {})]
    return []


def refutation(marked: Marked) -> str:
    """A sentence on why MiniZinc refuted the model while flattening, in MiniZinc's words."""
    causes = (cause for each in _refutations(marked) for cause in each["message"].split(": ")[1:2])
    cause = next(causes, "").strip()
    return f"MiniZinc refutes the model while it flattens it{': ' * bool(cause)}{cause}."


def _refutations(marked: Marked) -> list[Message]:
    return [each for each in marked.warnings if "inconsistency" in each["message"]]


def _has_domain(declared: Declared) -> bool:
    return spelled(declared.kind[-1:]) not in ("int", "bool", "any")


def _shown(declared: Declared) -> str:
    text = f"{spelled(declared.kind)}: {spelled(declared.name)}"
    return (
        f"{text} = {spelled(declared.definition)}"[:_LONGEST_TEXT] if declared.definition else text
    )
