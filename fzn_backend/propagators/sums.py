"""The one way to post a weighted sum, for loading and search alike."""

from fzn_backend.engine.atoms import FALSE, TRUE, Atom
from fzn_backend.engine.engine import Engine
from fzn_backend.engine.propagator import Propagator
from fzn_backend.propagators.linear import Linear
from fzn_backend.propagators.pair_sum import PairSum
from fzn_backend.propagators.wide_linear import WideLinear
from fzn_backend.propagators.word_range import sum_fits_in_a_word


def post_sum_at_most(
    engine: Engine, terms: list[tuple[int, int]], limit: int, condition: Atom = TRUE
) -> Propagator | None:
    """condition -> sum <= limit, by the fastest propagator that cannot wrap. Call it at the root.

    A term is a positive weight and a view. Weights and the limit may be of any size.
    """
    if not terms:
        engine.imply(condition, TRUE if limit >= 0 else FALSE)
        return None
    assert all(weight > 0 for weight, _ in terms), "weights must be positive"
    domains = engine.domains
    propagator: Propagator
    if not sum_fits_in_a_word(domains, terms, limit):
        propagator = WideLinear(terms, limit, condition)
    elif len(terms) == 2 and terms[0][0] == terms[1][0] == 1:
        propagator = PairSum(domains, terms[0][1], terms[1][1], limit, condition)
    else:
        propagator = Linear(domains, terms, limit, condition)
    engine.post(propagator)
    return propagator
