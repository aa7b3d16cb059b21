"""A bound on some terms of the objective, with the rules that it follows from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from fzn_backend.flatzinc.items import Argument, Variable
from fzn_backend.support.union_find import UnionFind
from fzn_backend.workbench.planning.explain.findings import Bottleneck, Reason, Term
from fzn_backend.workbench.planning.explain.names import variables_in
from fzn_backend.workbench.planning.explain.report.passages import listed
from fzn_backend.workbench.planning.explain.rulebook import Rulebook, SourceRule
from fzn_backend.workbench.planning.explain.terms import as_number
from fzn_backend.workbench.planning.marking.sites import Excerpt


@dataclass(eq=False)
class Stake:
    """A term of the objective with what the solution pays for it, signed so that less is better."""

    group: str  # the name of the cost that it is part of
    tag: str
    excerpt: Excerpt
    site: tuple[int, ...]
    weight: Fraction
    term: Argument
    paid: Fraction
    floor: Fraction  # the least that its declaration allows; a guess if that has no bound

    def as_term(self, sign: int) -> Term:
        numbers = (sign * self.paid, sign * self.weight, self.paid / self.weight)
        cost, weight, value = map(as_number, numbers)
        return Term(**vars(self.excerpt), cost=cost, weight=weight, value=value, details=[])


@dataclass(frozen=True)
class Proof:
    """The claim that, under these rules, the stakes cost at least their floors plus `forced`."""

    forced: Fraction
    stakes: list[Stake]
    rules: list[SourceRule]
    bottlenecks: list[Bottleneck] = field(default_factory=list)
    main_cause: "Proof | None" = None
    is_the_whole_bound: bool = False  # it has all the terms and rules, and the solver's own bound

    def as_reason(self, sign: int) -> Reason:
        return Reason(
            listed(list(dict.fromkeys(stake.group for stake in self.stakes))),
            as_number(sign * (floor_of(self.stakes) + self.forced)),
            as_number(sign * sum(stake.paid for stake in self.stakes)),
            [stake.as_term(sign) for stake in self.stakes],
            [rule.excerpt for rule in self.rules],
            self.bottlenecks,
            self.main_cause.as_reason(sign) if self.main_cause else None,
        )

    def in_parts(self, book: Rulebook) -> list["Proof"]:
        """Split into components that share no variable, and drop those that cost nothing.

        The solution shows that no component is forced to cost more than it pays. So if together
        they are forced to cost all that they pay, each is. Otherwise they stay together as one
        proof.
        """
        members: list[Stake | SourceRule] = [*self.stakes, *self.rules]
        reads = [book.reach(variables_in([stake.term])) for stake in self.stakes]
        reads += [book.variables_of([rule]) for rule in self.rules]
        reads += [book.reach(variables_in(each.arguments)) for each in book.given]
        roots = dict(zip(members, _roots(reads)))
        paid: dict[int, Fraction] = defaultdict(Fraction)
        for stake in self.stakes:
            paid[roots[stake]] += stake.paid - stake.floor
        parts = [({root}, amount) for root, amount in paid.items() if amount]
        if self.forced < at_stake(self.stakes):
            parts = [({root for root, amount in paid.items() if amount}, self.forced)]
        return [
            Proof(
                amount,
                [stake for stake in self.stakes if roots[stake] in part],
                [rule for rule in self.rules if roots[rule] in part],
            )
            for part, amount in parts
        ]


def floor_of(stakes: Iterable[Stake]) -> Fraction:
    return sum((stake.floor for stake in stakes), Fraction())


def at_stake(stakes: Iterable[Stake]) -> Fraction:
    """What the solution pays for these terms beyond their lower bounds."""
    return sum((stake.paid - stake.floor for stake in stakes), Fraction())


def forced_by(proofs: Iterable[Proof]) -> Fraction:
    return sum((proof.forced for proof in proofs), Fraction())


def _roots(reads: Sequence[Iterable[Variable]]) -> list[int]:
    """A component number for each set of variables. Sets that overlap have the same number."""
    components = UnionFind(len(reads))
    first_reader: dict[Variable, int] = {}
    for reader, variables in enumerate(reads):
        components.join([reader, *(first_reader.setdefault(each, reader) for each in variables)])
    return [components.root(reader) for reader in range(len(reads))]
