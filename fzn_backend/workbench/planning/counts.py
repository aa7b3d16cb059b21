"""A way round a fault of MiniZinc 2.6, which aborts on some calls of `count(array, value)`.

Whether it does depends on the rest of the model, so any addition can bring it on.
"""

from fzn_backend.workbench.driver.problem import Problem
from fzn_backend.workbench.driver.source.edits import Edits
from fzn_backend.workbench.driver.source.tokens import groups, read_nodes, split

_ASSERTION = "t1enumIds.size() == t2enumIds.size()"


def with_counts_as_loops(problem: Problem, error: str) -> Problem | None:
    """The problem to try in its place, if the error is that fault and this may cure it."""
    if _ASSERTION not in error:
        return None
    cured = problem.edited({name: _as_loops(text) for name, text in problem.model_files().items()})
    return cured if cured != problem else None


def _as_loops(text: str) -> Edits:
    nodes, edits = read_nodes(text), Edits(text)
    for group in groups(nodes):
        for name, call, after in zip(group, group[1:], [*group[2:], None]):
            if name.text != "count" or call.text != "(" or (after and after.text == "("):
                continue
            arguments = split(call.inner, ",")
            is_declared = any(node.text == ":" for node in call.inner)
            if len(arguments) == 2 and all(arguments) and not is_declared:
                array, value = arguments
                edits.wrap(array, "fzn_backend_counted in ", "")
                edits.replace([call.inner[len(array)]], ")(fzn_backend_counted =")
                edits.wrap(value, "(", ")")
    return edits
