"""How `check` softens a model whose decisions are given.

MiniZinc cannot reify every global, so not every rule can be measured. Such a rule is *tried*: it is
posted as it stands, and it holds if there is still a solution.
"""

import json
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from fzn_backend.workbench.driver.source.tokens import Expression, groups

TRIED_SECTION = "fzn_backend_tried"
_REIFIABLE = "forall exists sum count min max abs bool2int card absent occurs deopt length"
_NO_CALLS = "not in if then else elseif where div mod xor union diff intersect subset superset"
_PLAIN_WORDS = frozenset([*_REIFIABLE.split(), *_NO_CALLS.split()])


@dataclass(frozen=True)
class CheckTrial:
    decided: frozenset[str]  # an equation for one of these is a rule, and not a definition
    tries: Literal["nothing", "calls", "definitions"] = "nothing"  # each includes the one before
    posted: frozenset[str] | None = None  # the tags of the tried rules that are posted; else all
    lists_tags: bool = False  # MiniZinc traces the tag of each tried rule

    def is_tried(self, rule: Expression) -> bool:
        return self.tries != "nothing" and any(
            name.text == "let"
            or (name.is_word and after.text == "(" and name.text not in _PLAIN_WORDS)
            for group in groups(rule)
            for name, after in pairwise(group)
        )

    def violation(self, holds: str, tag: str) -> str:
        return (
            f"(if fzn_backend_is_posted({tag}) then let {{constraint {holds}}} in 0 else 1 endif)"
        )

    def as_minizinc(self) -> str:
        tags = sorted(self.posted or ())
        answer = "true" if self.posted is None else f"fzn_backend_is_posted(tag, 1, {len(tags)})"
        if self.lists_tags:
            answer = f'not trace_to_section("{TRIED_SECTION}", tag)'
        return f"""
array[int] of string: fzn_backend_posted = {json.dumps(tags, ensure_ascii=False)};
test fzn_backend_is_posted(string: tag) = {answer};
test fzn_backend_is_posted(string: tag, int: first, int: last) =
  let {{ int: middle = (first + last) div 2 }} in
    if first > last then false
    elseif tag = fzn_backend_posted[middle] then true
    elseif tag < fzn_backend_posted[middle] then fzn_backend_is_posted(tag, first, middle - 1)
    else fzn_backend_is_posted(tag, middle + 1, last)
    endif;
"""
