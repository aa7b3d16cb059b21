"""Reads any one item with the lark grammar, and reports every syntax error in text.

Importing lark and analysing the grammar takes longer than solving a small model, so this module
is loaded only when the fast route declines an item.
"""

import re
import threading
from functools import cache
from pathlib import Path

from lark import Lark, Token, UnexpectedCharacters, UnexpectedToken
from lark.parsers.lalr_interactive_parser import InteractiveParser

from fzn_backend.flatzinc.builder import ModelBuilder
from fzn_backend.flatzinc.grammar_actions import GrammarActions
from fzn_backend.flatzinc.limits import MAX_NESTING, TOO_DEEP
from fzn_backend.flatzinc.source import quoted

_BLANKS = re.compile(r"(?:[ \t\n\f\ufeff]+|%[^\n]*)*+")
_THROUGH_SEMICOLON = re.compile(r"""(?:[^;"'%]+|"(?:[^"\\\n]+|\\.)*+"|'[^'\n]+'|%[^\n]*)*+;""")
_NESTING_CHANGE = {"LPAR": 1, "LSQB": 1, "LBRACE": 1, "RPAR": -1, "RSQB": -1, "RBRACE": -1}
_TOKENS_PER_POLL = 256
_TOKEN_DESCRIPTIONS = {
    "NAME": "a name",
    "INTEGER_LITERAL": "a number",
    "FLOAT_LITERAL": "a number",
    "INFINITY": "a number",
    "STRING": "a string",
}


def read_item(builder: ModelBuilder, start: int) -> int:
    """Read the next item after offset `start`, if there is one, and return where it ends."""
    source = builder.source
    text = source.text
    blanks = _BLANKS.match(text, start)
    start = blanks.end() if blanks else start
    if start == len(text):
        return start
    whole_item = _THROUGH_SEMICOLON.match(text, start)
    end = whole_item.end() if whole_item else len(text)
    parser, actions = _analysed_grammar(threading.get_ident())
    actions.builder, actions.item_start = builder, start
    run = parser.parse_interactive(text[start:end])
    try:
        _feed_tokens(run, actions)
    except UnexpectedCharacters as error:
        offset = start + (error.pos_in_stream or 0)
        raise source.error(offset, _complaint_about(text[offset])) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            cause = "the file ends in the middle of an item: it is cut short, or lacks a ';'"
            raise source.error(len(text.rstrip()), cause) from None
        cause = f"expected {_expected(parser, run)}, found {quoted(error.token.value)}"
        raise actions.error(error.token, cause) from None
    finally:
        del actions.builder  # the cached parser must not keep the model alive
    return end


@cache
def _analysed_grammar(_thread: int) -> tuple[Lark, GrammarActions]:
    """A parser for each thread, because its actions hold the model that is being built."""
    grammar = Path(__file__).with_name("flatzinc.lark").read_text(encoding="utf-8")
    actions = GrammarActions()
    return Lark(grammar, parser="lalr", lexer="basic", transformer=actions), actions


def _feed_tokens(run: InteractiveParser, actions: GrammarActions) -> None:
    depth = 0
    for count, token in enumerate(run.iter_parse()):
        if count % _TOKENS_PER_POLL == 0:
            actions.builder.poll()
        depth += _NESTING_CHANGE.get(token.type, 0)
        if depth > MAX_NESTING:
            raise actions.error(token, TOO_DEEP)
    run.feed_token(Token("$END", ""))


def _complaint_about(character: str) -> str:
    if character == '"':
        return "this string does not end on its line"
    return f"unexpected character {quoted(character)}"


def _expected(parser: Lark, run: InteractiveParser) -> str:
    terminals: set[str] = run.accepts()  # type: ignore[no-untyped-call]
    if "CONSTRAINT" in terminals:
        return "a declaration, a constraint or a solve item"
    *others, last = sorted(
        {
            _TOKEN_DESCRIPTIONS.get(name) or quoted(parser.get_terminal(name).pattern.value)
            for name in terminals
        }
    )
    return f"{', '.join(others)} or {last}" if others else last
