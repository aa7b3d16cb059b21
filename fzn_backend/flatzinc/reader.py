"""From a FlatZinc file, in text or JSON, to a `FlatModel`. Every problem is a `UserError`."""

import gc
import re
from collections.abc import Callable

from fzn_backend.flatzinc.builder import ModelBuilder
from fzn_backend.flatzinc.fast_route import FastRoute
from fzn_backend.flatzinc.items import FlatModel
from fzn_backend.flatzinc.source import Source, load_source

# Text may open with a brace too, as in `{1, 3}: p = 1;`, but never with a key.
_OPENS_AS_JSON = re.compile(r'\s*\{\s*(?:"|\}\s*\Z|\Z)')


def _never_stop() -> None:
    """The `poll` of a caller that has no time limit."""


def read_model(path: str, poll: Callable[[], None] = _never_stop) -> FlatModel:
    """Read a file, or standard input for `-`. `poll` is called often, and may raise to stop."""
    return _read(load_source(path, poll), poll)


def parse_model(
    text: str, source: str = "<text>", poll: Callable[[], None] = _never_stop
) -> FlatModel:
    """Read a model from a string. `source` names it in messages."""
    return _read(Source(source, text), poll)


def _read(source: Source, poll: Callable[[], None]) -> FlatModel:
    builder = ModelBuilder(source, poll)
    was_collecting = gc.isenabled()
    gc.disable()  # a model has no cycles, and looking for them would double the time
    try:
        if source.name.lower().endswith(".json") or _OPENS_AS_JSON.match(source.text):
            from fzn_backend.flatzinc.json_route import JsonRoute

            JsonRoute(builder).read()
        else:
            _read_text(builder)
    finally:
        if was_collecting:
            gc.enable()
    return builder.finish()


def _read_text(builder: ModelBuilder) -> None:
    fast_route = FastRoute(builder)
    position = fast_route.read_items(0)
    while position < len(builder.source.text):
        from fzn_backend.flatzinc.grammar_route import read_item

        position = fast_route.read_items(read_item(builder, position))
