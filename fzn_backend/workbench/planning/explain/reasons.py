"""Why a cost cannot be lower: lower bounds on disjoint sets of terms, each with its rules.

Hall sets are tried first, as they need no search. Where they explain too little, the solver proves
a bound under all the rules, and `sharpening.py` deletes the rules that it does not need.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from fzn_backend.flatzinc.items import Argument
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.certificates import certified
from fzn_backend.workbench.planning.explain.costs import Group
from fzn_backend.workbench.planning.explain.hall_sets import HallSets
from fzn_backend.workbench.planning.explain.parts import least_of
from fzn_backend.workbench.planning.explain.proofs import (
    Proof,
    Stake,
    at_stake,
    floor_of,
    forced_by,
)
from fzn_backend.workbench.planning.explain.rulebook import Rulebook
from fzn_backend.workbench.planning.explain.sharpening import Sharpener
from fzn_backend.workbench.planning.explain.terms import terms_of

_SHARE_FOR_THE_BOUND = 0.5
_NEGLIGIBLE = Fraction(1, 4)  # no search if the rest is at most this times the Hall sets' bound
_WORTH_TELLING = Fraction(1, 20)  # a bound must exceed this share of what its terms cost
_LARGE = 300  # rules and terms
_MOST = Fraction(4, 5)
_CHECKS_TO_SHARPEN = 3  # times what the certificate took
_NEARLY_ALL = Fraction(9, 10)


class Prover:
    """Finds the reasons for one solution: for each group of terms, or else for all together."""

    def __init__(self, book: Rulebook, groups: Sequence[Group], sign: int) -> None:
        self._book = book
        self.has_guessed_floors = False
        self.was_cut_short = False
        self._sharpener = Sharpener(book)
        terms = {term.tag: term.term for term in terms_of(book.marked)}
        self._groups = [list(self._stakes(group, terms, sign)) for group in groups]
        self.stakes = [stake for stakes in self._groups for stake in stakes]
        self._hall_sets = HallSets(book)

    def proofs(self, known_bound: Fraction | None, budget: Budget) -> list[Proof]:
        """Proofs that share no term, so they add up. `known_bound` bounds the sum of all terms."""
        known = None if known_bound is None else known_bound - floor_of(self.stakes)
        is_large = len(self._book.rules) + len(self.stakes) > _LARGE
        if known and is_large and (proofs := self._for_a_large_model(known, budget)):
            return self._flagged(proofs, known)
        proofs = self._group_by_group(known if len(self._groups) == 1 else None, budget)
        explained = forced_by(proofs)
        if known and explained < _NEARLY_ALL * known and len(self._groups) > 1:
            # The groups may trade off against each other, so bound them together. If that runs out
            # of time, use it only where the separate reasons explain less than half.
            joint = self._search(self.stakes, explained, known, budget)
            if joint and (2 * explained < known or not budget.is_spent()):
                proofs = joint
        self.was_cut_short = self._sharpener.was_cut_short or budget.is_spent()
        return sorted(self._flagged(proofs, known), key=lambda proof: -proof.forced)

    def _for_a_large_model(self, known: Fraction, budget: Budget) -> list[Proof]:
        """Proofs of most of the bound that take few checks, or none."""
        found = [
            each for stakes in self._groups for each in self._bottlenecks(stakes, budget.share(0.2))
        ]
        if forced_by(found) >= _MOST * known:
            return sorted(found, key=lambda proof: -proof.forced)
        proof = certified(self._book, self.stakes, known, budget)
        if proof is None:
            return []
        if budget.seconds_left() < _CHECKS_TO_SHARPEN * budget.seconds_used():
            return [proof]
        return self._sharpener.sharpened(proof, budget)

    def _flagged(self, proofs: list[Proof], known: Fraction | None) -> list[Proof]:
        """Note a proof that is only the solver's own bound, as that needs no second check."""
        if known and len(proofs) == 1 and not self.has_guessed_floors:
            (only,) = proofs
            is_whole = (len(only.stakes), len(only.rules)) == (
                len(self.stakes),
                len(self._book.rules),
            )
            return [replace(only, is_the_whole_bound=is_whole and only.forced <= known)]
        return proofs

    def _group_by_group(self, known: Fraction | None, budget: Budget) -> list[Proof]:
        found = [list(self._bottlenecks(stakes, budget)) for stakes in self._groups]
        open_ = [at_stake(stakes) - forced_by(f) for stakes, f in zip(self._groups, found)]
        open_ = [each * (each > forced_by(f) * _NEGLIGIBLE) for each, f in zip(open_, found)]
        for number in sorted(range(len(found)), key=lambda each: -open_[each]):
            if open_[number] > 0:
                share = budget.share(float(open_[number] / sum(open_)))
                better = self._search(self._groups[number], forced_by(found[number]), known, share)
                found[number], open_[number] = better or found[number], Fraction()
        return [proof for each in found for proof in each]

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
            excerpt = marked.excerpt(flat.tag)
            yield Stake(group.name, flat.tag, excerpt, site, weight, term, paid, floor)

    def _bottlenecks(self, stakes: list[Stake], budget: Budget) -> Iterator[Proof]:
        for stake in stakes:
            if stake.paid > stake.floor and stake.weight > 0 and not budget.is_spent():
                least, rules, found = self._hall_sets.behind(stake.term, budget)
                if found and stake.weight * least > stake.floor:
                    yield Proof(stake.weight * least - stake.floor, [stake], rules, found)

    def _search(
        self, stakes: list[Stake], to_beat: Fraction, known: Fraction | None, budget: Budget
    ) -> list[Proof]:
        sharpener, rules = self._sharpener, self._book.rules
        if known is None:
            known = sharpener.forced(stakes, rules, budget.share(_SHARE_FOR_THE_BOUND))
        forced = min(known, at_stake(stakes))
        if forced <= max(to_beat, _WORTH_TELLING * at_stake(stakes)):
            return []
        return sharpener.sharpened(Proof(forced, stakes, rules), budget)
