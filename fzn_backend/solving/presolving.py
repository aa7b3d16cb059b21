"""Presolve, as a step of a run: recover the model, audit it, and post what it implies."""

from collections.abc import Callable
from dataclasses import dataclass

from fzn_backend.dispatch.bridge import Bridge
from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.dispatch.totals import implied_totals
from fzn_backend.presolve.pipeline import presolve
from fzn_backend.search.progress import Progress
from fzn_backend.search.tree import Tree
from fzn_backend.solving.auditor import Auditor
from fzn_backend.solving.branching import phases_for


@dataclass
class Presolved:
    """The way between the presolved model and the engine, and the model's auditor."""

    bridge: Bridge
    auditor: Auditor


def presolve_and_post(
    loaded: LoadedModel, tree: Tree, progress: Progress, seed: int, log: Callable[[str], None]
) -> Presolved | None:
    """None if there is no model to use. The engine must be at its root."""
    problem = loaded.problem
    model = presolve(loaded.flat, tree.domains.clock.spend)
    if model is None:
        log("model: nothing is recognised: the numbers or counts are too large")
        return None
    auditor = Auditor(model, loaded.variables, seed)
    is_admitted = auditor.admit_model(tree, progress, phases_for(problem))
    if auditor.doubt:
        log(f"model: nothing is proved from it, as {auditor.doubt}")
    if not is_admitted:
        return None
    if model.is_infeasible or not tree.to_root():
        progress.close()
        return None
    bridge = Bridge(model, loaded.variables, problem.objective)
    if not auditor.doubt:
        bridge.post_quota_groups()
        bridge.post_cliques()
    for family in [] if problem.engine.is_infeasible else implied_totals(bridge.builder):
        if auditor.admit_total(family):
            family.post(bridge.builder)
    if problem.soft_constraints and not problem.relaxable:
        problem.decisions = [view for view in bridge.views if not tree.domains.is_fixed(view)]
    return Presolved(bridge, auditor)
