"""The objective as a sum of costs, for core-guided search and for the values to try first."""

from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.dispatch.sums import simplified, with_positive_weights
from fzn_backend.presolve.definitions import Definitions
from fzn_backend.presolve.objective import expand_objective
from fzn_backend.propagators.word_range import LARGEST


def list_costs(loaded: LoadedModel) -> None:
    """Leaves the problem without costs if their sums could overflow."""
    problem, variables, builder = loaded.problem, loaded.variables, loaded.variables.builder
    definitions = Definitions(loaded.flat, builder.domains.clock.spend)
    definitions.infer(set())
    weights, offset = expand_objective(definitions)
    terms = [(w, variables.view(loaded.flat.variables[root])) for root, w in weights.items()]
    terms, constant = simplified(builder, terms)
    costs, shift = with_positive_weights(terms)
    offset += constant + shift + int(loaded.flat.goal == "maximize")
    reach = abs(offset) + sum(
        weight * (max(builder.high(view), -builder.low(view)) + 1) for weight, view in costs
    )
    if 4 * reach < LARGEST and all(view >> 1 != problem.objective >> 1 for _, view in costs):
        problem.costs, problem.cost_offset = costs, offset
