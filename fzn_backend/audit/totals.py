"""An implied total, held against the equations that it adds up."""

from fzn_backend.dispatch.builder import Terms
from fzn_backend.dispatch.totals import Family
from fzn_backend.errors import AuditError
from fzn_backend.support.random_generator import RandomGenerator


def check_total(family: Family, random: RandomGenerator) -> None:
    """Two different linear forms almost never agree at a random point."""
    point: dict[int, int] = {}

    def residual(terms: Terms, total: int) -> int:
        for _, view in terms:
            point.setdefault(view, int(random.below(1 << 30)))
        return sum([weight * point[view] for weight, view in terms]) - total

    added_up = sum([residual(terms, total) for terms, total in family.equations])
    if residual(family.terms, family.total) != added_up:
        raise AuditError("an implied total is not the sum of its equations")
