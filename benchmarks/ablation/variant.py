"""The solver with one part changed: `python -m benchmarks.ablation.variant PART FLAGS...`.

PART is `none`, the class of a kind of move or neighbourhood to leave out, or `SHARE*FACTOR`.
The kinds that a run has go to standard error, so that the ablation need not try the others.
"""

import sys
from typing import Any
from unittest import mock

from fzn_backend import cli
from fzn_backend.solving import shares


def leave_out(part: str) -> None:
    from fzn_backend.local.search import Search
    from fzn_backend.solving import strategies, walker

    def is_kept(item: object) -> bool:
        print(f"has {type(item).__name__}", file=sys.stderr)
        return type(item).__name__ != part

    def search_without(*arguments: Any) -> Search:
        search = Search(*arguments)
        selection = search.walk.selection
        selection.records[:] = [
            x for x in selection.records if is_kept(x.kind)
        ] or selection.records
        selection.review()
        return search

    def neighbourhoods_without(*arguments: Any, find: Any = strategies.neighbourhoods) -> Any:
        return list(filter(is_kept, find(*arguments)))

    mock.patch.object(walker, "Search", search_without).start()
    mock.patch.object(strategies, "neighbourhoods", neighbourhoods_without).start()


if __name__ == "__main__":
    name, _, factor = sys.argv.pop(1).partition("*")
    if factor:
        value = getattr(shares, name)
        setattr(shares, name, type(value)(value * float(factor)))
    leave_out(name)
    cli.main()
