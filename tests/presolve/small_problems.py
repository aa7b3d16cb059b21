"""Over-constrained models that are small enough to enumerate."""

from tests.differential.case import flatzinc
from tests.medium import generate
from tests.medium.problem import Problem
from tests.medium.spelling.model import Model as Spelling
from tests.presolve.random_penalties import penalty_case

_SHAPES = (1, 5, 3), (1, 8, 2), (2, 4, 2), (2, 4, 2), (1, 4, 4)  # rows, columns and values


class _SmallDraft(generate.Draft):
    def lay_out(self, rows, columns, value_count, holes):
        self.tiny = False
        super().lay_out(*self.one_of(_SHAPES), holes)
        self.tiny = True


def small_flatzinc(rng):
    if rng.random() < 0.4:
        return flatzinc(penalty_case(rng))
    draft = _SmallDraft(rng, tiny=True)
    rng.choice((generate.roster, generate.roster, generate.sequence, generate.projects))(draft)
    problem = Problem(draft.value_count, tuple(draft.domains), tuple(draft.parts))
    return Spelling(problem, rng.random()).text
