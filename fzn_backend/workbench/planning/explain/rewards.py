"""Where each term is a reward that is gained or not, the ones to act on are those that are not."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from fzn_backend.flatzinc.items import Variable
from fzn_backend.workbench.planning.explain.flatten import Marked
from fzn_backend.workbench.planning.explain.terms import FlatTerm

_MOST_LOOKED_AT = 20_000


def missed_rewards(
    amounts: Mapping[FlatTerm, Fraction], marked: Marked, sign: int
) -> tuple[list[FlatTerm], str]:
    """Heaviest first, and the index that they are listed by, if any.

    Of `assigned[e, s]` most are 0, as one person takes each shift. So if each value of one index
    gains once at most, one term stands for each value that gains nothing.
    """
    is_rewarding = all(sign * term.weight < 0 and _is_zero_or_one(term) for term in amounts)
    if not is_rewarding or len(amounts) > _MOST_LOOKED_AT:
        return [], ""
    slices: dict[str, dict[str, list[FlatTerm]]] = defaultdict(lambda: defaultdict(list))
    for term in amounts:
        for name, value in marked.excerpt(term.tag).indices.items():
            slices[name][value].append(term)
    missed, index = [term for term, amount in amounts.items() if not amount], ""
    for name, by_value in slices.items() if len(slices) > 1 else ():
        gains = [sum(bool(amounts[term]) for term in terms) for terms in by_value.values()]
        if max(gains) == 1 and sum(map(len, by_value.values())) == len(amounts):
            empty = (terms for terms, gain in zip(by_value.values(), gains) if not gain)
            missed, index = [max(terms, key=_is_open) for terms in empty], name
    # One that MiniZinc did not find impossible is nearer to being gained.
    return sorted(missed, key=lambda term: (-abs(term.weight), not _is_open(term))), index


def _is_open(flat: FlatTerm) -> bool:
    term = flat.term
    return isinstance(term, Variable) and (term.domain is None or 1 in term.domain)


def _is_zero_or_one(flat: FlatTerm) -> bool:
    term = flat.term
    if not isinstance(term, Variable):
        return term in (0, 1)
    ranges = term.domain.ranges if term.domain else []
    return term.is_bool or (bool(ranges) and ranges[0][0] >= 0 and ranges[-1][1] <= 1)
