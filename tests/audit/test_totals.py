"""An implied total must be the sum of its equations."""

import pytest

from fzn_backend.audit.totals import check_total
from fzn_backend.dispatch.totals import Family
from fzn_backend.errors import AuditError
from fzn_backend.support.random_generator import RandomGenerator


@pytest.mark.parametrize(
    ("terms", "total"),
    [([(1, 2), (3, 4), (1, 6)], 8), ([(1, 2), (2, 4), (1, 6)], 7), ([(1, 2), (3, 4)], 7)],
)
def test_a_wrong_total_weight_or_term_is_caught(terms, total):
    family = Family()
    family.equations.extend([([(1, 2), (2, 4)], 3), ([(1, 4), (1, 6)], 4)])
    family.terms.extend([(1, 2), (3, 4), (1, 6)])
    family.total = 7
    check_total(family, RandomGenerator(0))
    family.terms[:], family.total = terms, total
    with pytest.raises(AuditError):
        check_total(family, RandomGenerator(0))
