"""Mutate models at random: any bytes must give a model or a one-line error with a place.

For text, the fast route and the grammar must also agree. A case depends only on its seed:

    python -m tests.flatzinc.fuzz --seconds 600 [--seed FIRST]
"""

import argparse
import faulthandler
import itertools
import random
import re
import sys
import time
import traceback
from collections import Counter

from fzn_backend.flatzinc.output import SolutionFormat
from fzn_backend.flatzinc.reader import parse_model
from fzn_backend.flatzinc.source import decode
from tests.flatzinc.support import COMPILED, COMPILED_JSON, UNUSUAL, outcome, parse_by_grammar_alone

TOKEN = re.compile(r'"[^"\n]*"|-?\w+|\.\.|::|\s+|.')
SAMPLES = [TOKEN.findall(text) for text in (COMPILED, COMPILED, UNUSUAL, COMPILED_JSON)]
AWKWARD = [
    *("", "\n", "\r", "\0", "%", '"', "'", "\\", "é", "\ufeff", "\u2028", "-", "+", ".", "e"),
    *("0", "-0", "007", "0x", "0o8", "1e999", "1.", "1.0", "1..0", "infinity", "٣"),
    *("9" * 18, "9" * 19, "9" * 31, "9" * 101, "9" * 5000, "0x" + "f" * 90),
    *("[]", "{}", "[" * 99, "[" * 3000, "f(" * 200, "[" * 99 + "]" * 99, "[" * 500 + "]" * 500),
    *("null", "NaN", "Infinity", '"\\ud800"', '"a\\nb"', '"rhs"', '"float"', '"set of int"'),
]
ENCODINGS = ["utf-8"] * 12 + ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"]
ONE_LINE_WITH_A_PLACE = re.compile(r"<text>:\d+:\d+: .{1,300}")
HANG_SECONDS = 60


def kind_of(token):
    return token[:1].isalpha(), token[-1:].isdigit(), token[:1] == '"', token.isspace()


def mutate(tokens, rng):
    at = rng.randrange(len(tokens))
    start = rng.randrange(len(tokens))
    match rng.randrange(8):
        case 0:
            tokens[at] = rng.choice(AWKWARD)
        case 1:
            tokens.insert(at, rng.choice(AWKWARD))
        case 2:
            tokens[at] = rng.choice(rng.choice(SAMPLES))
        case 3:
            tokens[at : at + rng.randint(1, 8)] = [""]
        case 4:
            tokens[at:at] = tokens[start : start + rng.randint(1, 30)]
        case _:  # like for like keeps the syntax, and so reaches the checks behind it
            tokens[at] = rng.choice([t for t in tokens if kind_of(t) == kind_of(tokens[at])])


def make_case(seed):
    rng = random.Random(seed)
    if rng.random() < 0.02:
        return rng.randbytes(rng.randrange(60))
    tokens = list(rng.choice(SAMPLES))
    for _ in range(rng.choice([1, 1, 1, 2, 3, 6])):
        mutate(tokens, rng)
    data = bytearray("".join(tokens).encode(rng.choice(ENCODINGS), "replace"))
    if rng.random() < 0.1:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data[: rng.randrange(len(data))] if rng.random() < 0.05 else data)


def parse_and_print(text):
    model = parse_model(text)
    solution_format = SolutionFormat(model.outputs)
    printed = solution_format.render([1] * len(solution_format.variables))
    assert printed.encode().count(b"\n") == len(model.outputs)
    return model


def check(seed):
    """Raise if the case of this seed is mishandled, or else say whether it was read."""
    text = decode(make_case(seed))
    result = outcome(parse_and_print, text)
    if not text.lstrip("\ufeff").lstrip().startswith("{"):
        assert result == outcome(parse_by_grammar_alone, text)
    if isinstance(result, str):
        assert ONE_LINE_WITH_A_PLACE.fullmatch(result) and result.isprintable(), result
        return "refused"
    return "read"


def main():
    parser = argparse.ArgumentParser(description="Fuzz the FlatZinc readers.")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first case")
    options = parser.parse_args()
    deadline = time.monotonic() + options.seconds
    tally = Counter()
    for seed in itertools.count(options.seed):
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        try:
            tally[check(seed)] += 1
        except Exception:
            tally["failed"] += 1
            print(f"seed {seed}: {traceback.format_exc(limit=-2)}", flush=True)
        if time.monotonic() > deadline:
            break
    faulthandler.cancel_dump_traceback_later()
    print(f"seeds {options.seed} to {seed}: {dict(tally)}")
    return 1 if tally["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
