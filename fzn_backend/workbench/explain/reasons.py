"""Why a cost cannot be lower: bottlenecks, or else a few rules and terms that force it together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from fzn_backend.flatzinc.items import Argument
from fzn_backend.workbench.explain.budget import Budget
from fzn_backend.workbench.explain.costs import Group
from fzn_backend.workbench.explain.explanation import Bottleneck, Excerpt, Reason, Term
from fzn_backend.workbench.explain.hall_sets import HallSets
from fzn_backend.workbench.explain.parts import Loss, least_of, solve_rules
from fzn_backend.workbench.explain.rulebook import Rule, Rulebook
from fzn_backend.workbench.explain.shrinking import Shrinker
from fzn_backend.workbench.explain.solves import Answer
from fzn_backend.workbench.explain.terms import as_number, terms_of

_SHARE_FOR_THE_BOUND = 0.5
_NEGLIGIBLE = Fraction(1, 4)  # beside bottlenecks, which say more than a list of rules
_FEW_RULES = 60  # more than this are easier to read as whole slices


@dataclass(eq=False)
class Stake:
    """A term, turned so that less is better."""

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
    name: str
    bound: Fraction
    stakes: list[Stake]
    rules: list[Rule]
    bottlenecks: list[Bottleneck]

    @property
    def forced(self) -> Fraction:
        return self.bound - _floor(self.stakes)

    def as_reason(self, sign: int) -> Reason:
        return Reason(
            self.name,
            as_number(sign * self.bound),
            as_number(sign * sum(stake.paid for stake in self.stakes)),
            [stake.as_term(sign) for stake in self.stakes],
            [rule.excerpt for rule in self.rules],
            self.bottlenecks,
        )


class Prover:
    def __init__(self, book: Rulebook, groups: Sequence[Group], sign: int) -> None:
        self._book = book
        self.has_guessed_floors = False
        self.was_cut_short = False
        terms = {term.tag: term.term for term in terms_of(book.marked)}
        self.groups = [(group.name, list(self._stakes(group, terms, sign))) for group in groups]
        self.stakes = [stake for _, stakes in self.groups for stake in stakes]
        self._hall_sets = HallSets(book)

    def proofs(self, known_bound: Fraction | None, budget: Budget) -> list[Proof]:
        """No two share a term, so their bounds add up. `known_bound` is that of all the terms."""
        found = [list(self._bottlenecks(*group, budget)) for group in self.groups]
        open_ = [_paid(s) - _floor(s) - _forced(f) for (_, s), f in zip(self.groups, found)]
        open_ = [each * (each > _forced(f) * _NEGLIGIBLE) for each, f in zip(open_, found)]
        for number in sorted(range(len(found)), key=lambda each: -open_[each]):
            if open_[number] > 0:
                share = budget.share(float(open_[number] / sum(open_)))
                bound = known_bound if len(found) == 1 else None
                proof = self._search(*self.groups[number], _forced(found[number]), bound, share)
                found[number], open_[number] = [proof] if proof else found[number], Fraction()
        proofs = [proof for each in found for proof in each]
        is_mostly_joint = known_bound and 2 * _forced(proofs) < known_bound - _floor(self.stakes)
        if is_mostly_joint and len(self.groups) > 1 and not budget.is_spent():
            joint = self._search("the costs", self.stakes, _forced(proofs), known_bound, budget)
            proofs = [joint] if joint else proofs
        return sorted(proofs, key=lambda proof: -proof.forced)

    def _stakes(self, group: Group, terms: dict[str, Argument], sign: int) -> Iterator[Stake]:
        marked = self._book.marked
        for flat, amount in group.amounts.items():
            weight, paid, term = sign * flat.weight, sign * amount, terms.get(flat.tag)
            if term is None:  # the loops of the model depend on the domains that its rules leave
                self.has_guessed_floors = True
                continue
            floor = least_of(weight, term, self._book.declared_domain(term))
            self.has_guessed_floors |= floor is None
            floor = min(Fraction(), paid) if floor is None else floor
            site = marked.sites.numbers_in(flat.tag)
            yield Stake(marked.excerpt(flat.tag), site, weight, term, paid, floor)

    def _bottlenecks(self, name: str, stakes: list[Stake], budget: Budget) -> Iterator[Proof]:
        for stake in stakes:
            if stake.paid > stake.floor and stake.weight > 0 and not budget.stop.is_set():
                least, rules, found = self._hall_sets.behind(stake.term)
                if found and stake.weight * least > stake.floor:
                    yield Proof(name, stake.weight * least, [stake], rules, found)

    def _search(
        self,
        name: str,
        stakes: list[Stake],
        to_beat: Fraction,
        bound: Fraction | None,
        budget: Budget,
    ) -> Proof | None:
        book = self._book
        if bound is None:
            share, loss = budget.share(_SHARE_FOR_THE_BOUND), Loss(_weighted(stakes), _paid(stakes))
            answer = solve_rules(book, book.rules, share, loss, any_will_do=False)
            bound = _paid(stakes) if answer.status == "unsatisfiable" else answer.bound
            self.was_cut_short |= answer.status in ("solution", "unknown")
        if bound is None or (forced := min(bound, _paid(stakes)) - _floor(stakes)) <= to_beat:
            return None

        def beat_the_bound(members: list[Rule | Stake], share: Budget) -> Answer:
            kept = [each for each in members if isinstance(each, Stake)]
            rules = [each for each in members if isinstance(each, Rule)]
            return solve_rules(book, rules, share, Loss(_weighted(kept), _floor(kept) + forced))

        shrinker = Shrinker[Rule | Stake]([*stakes, *book.rules], beat_the_bound, budget)
        shrinker.drop_sites(book.rules)
        shrinker.drop_groups([[stake for stake in stakes if stake.paid == stake.floor]])
        shrinker.drop_sites(stakes)
        shrinker.drop_each(stakes)
        shrinker.drop_sites(book.rules)
        shrinker.drop_slices(book.rules)
        if len(shrinker.kept) <= _FEW_RULES:
            shrinker.drop_each(book.rules)
        self.was_cut_short |= budget.is_spent()
        stakes = [each for each in shrinker.kept if isinstance(each, Stake)]
        rules = [each for each in shrinker.kept if isinstance(each, Rule)]
        return Proof(name, _floor(stakes) + forced, stakes, rules, [])


def _weighted(stakes: list[Stake]) -> list[tuple[Fraction, Argument]]:
    return [(stake.weight, stake.term) for stake in stakes]


def _paid(stakes: list[Stake]) -> Fraction:
    return sum((stake.paid for stake in stakes), Fraction())


def _floor(stakes: list[Stake]) -> Fraction:
    return sum((stake.floor for stake in stakes), Fraction())


def _forced(proofs: list[Proof]) -> Fraction:
    return sum((proof.forced for proof in proofs), Fraction())
