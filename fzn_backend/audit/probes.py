"""Questions to the engine, which holds the FlatZinc as it was written: can this be?"""

from typing import Final, final

from fzn_backend.dispatch.variables import Variables
from fzn_backend.engine.atoms import FALSE, GIVEN, INFINITY, TRUE, negate, view_of
from fzn_backend.engine.domains import NO_VIEW
from fzn_backend.errors import AuditError
from fzn_backend.flatzinc import items
from fzn_backend.model.variables import Choice
from fzn_backend.search.branching.branchers import (
    Brancher,
    InOrder,
    MostActive,
    Phases,
    Remaining,
    Sequence,
)
from fzn_backend.search.tree import EXHAUSTED, SOLVED, Tree
from fzn_backend.search.trial import Trial

_FAILURES_TO_SETTLE: Final = 300


class UnconfirmedError(Exception):
    """The engine could neither confirm a fact nor find a solution that breaks it."""


@final
class Probes:
    """Nothing derived may have been posted yet, or the engine would confirm it by itself."""

    def __init__(self, variables: Variables, tree: Tree, phases: Phases) -> None:
        self._variables: Final = variables
        self._builder: Final = variables.builder
        self._tree: Final = tree
        self._trial: Final = Trial(tree)
        self._phases: Final = phases
        self._definitions: dict[items.Variable, items.Constraint] | None = None
        phases.prefer_low(self._trial.number)
        self._completion: Final = Sequence(
            [MostActive(tree.engine.activity, phases), Remaining(tree.domains, phases)]
        )

    def at_most(self, variable: items.Variable, bound: int) -> int:
        """The atom for variable <= bound. No probe makes a variable, so that each stays cheap."""
        variables, domains = self._variables, self._tree.domains
        if variables.is_boolean(variable):
            return FALSE if bound < 0 else TRUE if bound > 0 else negate(variables.atom(variable))
        view = variables.view(variable)
        if bound >= int(domains.max(view)):
            return TRUE
        return FALSE if bound < int(domains.min(view)) else domains.at_most(view, bound)

    def at_least(self, variable: items.Variable, bound: int) -> int:
        return negate(self.at_most(variable, bound - 1))

    def taking(self, choice: Choice, value: int) -> list[int]:
        """The atoms that give a choice this value."""
        if not choice.literals:
            return [self.at_least(choice.source, value), self.at_most(choice.source, value)]
        return [
            self.at_least(literal, 1) if own == value else self.at_most(literal, 0)
            for own, literal in choice.literals.items()
        ]

    def rule_out(self, atoms: list[int], near: list[items.Variable], fact: str) -> None:
        """Raise unless the engine agrees that no solution has all these atoms, as `fact` says.

        Propagation nearly always settles that. If not, the search starts `near` the fact, on the
        variables that it was made from. If it keeps failing there, each failure is one more
        sample that agrees with the fact. If it gets past them, only a proof will do.
        """
        tree, domains = self._tree, self._tree.domains
        tree.to_root()
        out_of_range_view, domains.out_of_range_view = domains.out_of_range_view, NO_VIEW
        is_open = self._trial.open() and all(domains.make_true(atom, GIVEN) for atom in atoms)
        domains.clock.spend(20 * len(atoms))
        outcome = EXHAUSTED
        if is_open and tree.engine.propagate() and self._search(self._brancher_on(near)) == SOLVED:
            outcome = self._search(self._completion)
        # The range of values is a limit of ours, so a failure at its end confirms nothing. The
        # run itself is not affected, as all that a trial learns ends with it.
        has_left_the_range = domains.out_of_range_view != NO_VIEW
        domains.out_of_range_view = out_of_range_view
        self._trial.close()
        if outcome == SOLVED:
            raise AuditError(f"the engine has a solution that breaks {fact}")
        if outcome != EXHAUSTED or has_left_the_range:
            raise UnconfirmedError(f"the engine cannot confirm {fact}")

    def _search(self, brancher: Brancher) -> int:
        self._tree.work_limit = INFINITY
        return self._tree.run(brancher, _FAILURES_TO_SETTLE)

    def _brancher_on(self, near: list[items.Variable]) -> Brancher:
        """A brancher on what MiniZinc says these variables are defined from, and then on them."""
        variables = self._variables
        if self._definitions is None:
            constraints = variables.model.constraints
            self._definitions = {c.defines: c for c in constraints if c.defines is not None}
        cone, seen = list(near), set(near)
        for variable in cone:
            for each in variables_in(self._definitions.get(variable)):
                if each not in seen:
                    seen.add(each)
                    cone.append(each)
        self._tree.domains.clock.spend(40 * len(cone))
        views = [
            int(view_of(variables.atom(x))) if variables.is_boolean(x) else variables.view(x)
            for x in reversed(cone)
        ]
        return InOrder(self._tree.domains, views, self._phases)


def variables_in(constraint: items.Constraint | None) -> list[items.Variable]:
    return [
        term
        for argument in ([] if constraint is None else constraint.arguments)
        for term in (argument if isinstance(argument, list) else [argument])
        if isinstance(term, items.Variable)
    ]
