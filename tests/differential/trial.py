"""One run of the solver on one model, judged against the reference."""

import re
from collections import Counter
from dataclasses import dataclass

from fzn_backend.flatzinc.items import Variable
from tests.differential.answers import falsehood, read_answer
from tests.differential.case import flatzinc, terms_of
from tests.differential.runs import solve, solve_interpreted

SMALL_NUMBERS = 2**30
FLAGS = {"all_solutions": "-a", "free": "-f", "verify": "--verify", "statistics": "-s"}


@dataclass(frozen=True)
class Trial:
    options: dict  # the keywords of `Options`
    against_interpreted: bool = False
    may_time_out: bool = False

    def command_line(self):
        words = [flag for option, flag in FLAGS.items() if self.options.get(option)]
        words += [] if self.options.get("learning", True) else ["--no-learning"]
        words += [f"-r {self.options.get('seed', 0)}", f"-p {self.options.get('processes', 1)}"]
        words += [f"(encoding: {self.options['encoding']})"] if "encoding" in self.options else []
        return " ".join(["fzn-backend", *words])

    def fault(self, case, expected, tally=None, text=None):
        """What is wrong with the solver's answer, or None."""
        tally = Counter() if tally is None else tally
        text = text or flatzinc(case)
        impatience = {"time_limit_ms": 300} if _may_stay_open(case) else {}
        outcome = solve(text, self.options | impatience)
        if outcome.crash:
            return f"crash: {outcome.crash}"
        answer = read_answer(case, outcome.output)
        if untruth := falsehood(case, answer, expected):
            return untruth
        if failures := re.search(r"failures=(\d+)", outcome.output):
            tally["conflicts in medium models"] += int(failures[1])
        if outcome.refusal:
            tally["refusals of large numbers"] += 1
            return None if _has_large_numbers(case) else f"refusal: {outcome.refusal}"
        if answer.status == "open":
            return self._fault_in_stopping(case, tally)
        return self._difference(case, text, answer, tally) if self.against_interpreted else None

    def _fault_in_stopping(self, case, tally):
        if self.may_time_out:
            tally["medium runs that timed out"] += 1
        elif _may_stay_open(case):
            tally["unbounded runs left open"] += 1
        else:
            return "the search did not finish"
        return None

    def _difference(self, case, text, answer, tally):
        """The two builds are one program, so they print the same solutions in the same order."""
        other = solve_interpreted(text, self.options | {"time_limit_ms": 600_000})
        tally["runs repeated interpreted"] += 1
        if other.crash or other.refusal:
            return f"only the interpreted build fails: {other.crash or other.refusal}"
        if read_answer(case, other.output) != answer:
            return "the interpreted build answers differently"
        return None


def _may_stay_open(case):
    return any(d.loose and not d.limit for d in case.declarations) and _has_large_numbers(case)


def _has_large_numbers(case):
    """Whether the solver may meet a limit of its own. Powers of small numbers can be large."""
    numbers = [n for d in case.declarations for n in (*(d.values or ()), d.limit or 0)]
    unbounded = [d.variable for d in case.declarations if d.values is None and not d.limit]
    for constraint in case.constraints:
        terms = list(terms_of(constraint))
        numbers += [term for term in terms if isinstance(term, int)]
        if "pow" in constraint.name and isinstance(terms[2], Variable) and terms[2] in unbounded:
            return True
    return any(abs(number) > SMALL_NUMBERS for number in numbers)
