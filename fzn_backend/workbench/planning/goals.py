"""What a model optimises, level by level, and writing that back as its solve item."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.edits import Edits
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import Expression, partition, spelled
from fzn_backend.workbench.planning.softening.options import Option
from fzn_backend.workbench.planning.softening.rewriting import violations_name

_SIGNS = {f"{kind}min_goal": 1 for kind in ("", "int_", "float_")}
_SIGNS |= {f"{kind}max_goal": -1 for kind in ("", "int_", "float_")} | {"sat_goal": -1}


@dataclass(frozen=True)
class Goal:
    """One level: an expression of the model's, plus the violations of some options."""

    name: str
    sign: int = 1  # -1 if it is maximised
    own: Expression = ()
    weights: tuple[tuple[int, str], ...] = ()  # the number of an option, and its weight


def level_name(number: int) -> str:
    """The variable that holds the value of the goal with this number."""
    return f"fzn_backend_level_{number}"


def own_name(number: int) -> str:
    """The variable that holds the model's own part of that goal, without any violations."""
    return f"fzn_backend_own_{number}"


class Goals:
    """The levels to optimise: each `--soften` without a weight, and then the model's own goals."""

    def __init__(self, outline: Outline, options: Sequence[Option], surcharge: str = "") -> None:
        """`surcharge` is a MiniZinc expression that counts as a part of the model's objective."""
        self._outline = outline
        self._surcharge = surcharge
        self._annotation = _hierarchy(outline)
        own = self._listed_goals()
        # A hierarchy that is computed, and not listed, is passed on as it is.
        self._computed = spelled(self._annotation[2].inner) if self._annotation and not own else ""
        self.levels = [
            Goal(f'violation of "{each.rule}"', weights=((number, "1"),))
            for number, each in enumerate(options)
            if each.weight is None
        ]
        self.ranks = len(self.levels)
        # The level that weights add to, and that is reported as the objective.
        self.objective = self.ranks if own else None
        self.levels += own
        if outline.objective is not None:
            self.objective, sign = len(self.levels), -1 if outline.goal == "maximize" else 1
            self.levels.append(Goal("objective", sign, outline.objective.expression))
        self._add_weights(options)
        self.is_hierarchy = bool(self._annotation) or len(self.levels) > 1
        self.is_computed = bool(self._computed)

    def level_of(self, option: int) -> int:
        return next(n for n, goal in enumerate(self.levels) if option in dict(goal.weights))

    def write(self, edits: dict[str, Edits]) -> str:
        """Edit the solve item, and return MiniZinc text that declares a variable for each level."""
        additions = "".join(map(self._declaration, range(len(self.levels))))
        additions += 'include "experimental.mzn";\n' * self.is_hierarchy
        item = self._outline.solve
        if self._surcharge and self.objective is not None and not self.levels[self.objective].own:
            additions += f"any: {own_name(self.objective)} = {self._surcharge};\n"
        if item is None:
            return f"{additions}solve {self._ending()};\n"
        if self._annotation:
            edits[item.file].replace(self._annotation, "")
        before, objective = partition(item.expression, "satisfy", "minimize", "maximize")
        # The objective stays where it is written, so that reports place its terms on their lines.
        declarations = ""
        for number, goal in enumerate(self.levels):
            opening, closing = "", ""
            if self._surcharge and number == self.objective:
                opening, closing = "(", f") {'+' if goal.sign > 0 else '-'} {self._surcharge}"
            if goal.own and goal.own == objective:
                declarations += f"; any: {own_name(number)} = "
                edits[item.file].wrap(objective, opening, closing)
            elif goal.own:
                declarations += f"; any: {own_name(number)} = {opening}{spelled(goal.own)}{closing}"
        edits[item.file].replace(item.expression[len(before) :][:1], self._ending() + declarations)
        return additions

    def _add_weights(self, options: Sequence[Option]) -> None:
        weights = tuple((n, each.weight) for n, each in enumerate(options) if each.weight)
        if not weights and not self._surcharge:
            return
        if self.objective is None and self._computed:
            cause = (
                "a weight adds to the first goal of goal_hierarchy, so list the goals one by one"
            )
            if weights:
                raise options[weights[0][0]].error(cause)
            raise UserError(f"--change-cost: {cause}")
        if self.objective is None:
            self.objective = len(self.levels)
            self.levels.append(Goal("objective"))
        self.levels[self.objective] = replace(self.levels[self.objective], weights=weights)

    def _listed_goals(self) -> list[Goal]:
        calls = shapes.listed_in(self._annotation[1:]) if self._annotation else []
        if not all(shapes.callee(call) in _SIGNS and len(call) == 2 for call in calls):
            return []
        return [Goal(spelled(call[1].inner), _SIGNS[call[0].text], call[1].inner) for call in calls]

    def _declaration(self, number: int) -> str:
        goal = self.levels[number]
        has_own = goal.own or (self._surcharge and number == self.objective)
        total = f"0 + {own_name(number)}" if has_own else "0"
        for option, weight in goal.weights:
            total += f" {'+' if goal.sign > 0 else '-'} {weight} * sum({violations_name(option)})"
        return f"any: {level_name(number)} = {total};\n"

    def _ending(self) -> str:
        """The end of the solve item. The last level is its objective, which ranks below goals."""
        senses = ["min" if goal.sign > 0 else "max" for goal in self.levels]
        goals = [f"{sense}_goal({level_name(number)})" for number, sense in enumerate(senses)]
        ending = "satisfy"
        if self.objective is not None or not self._computed:
            goals.pop()
            ending = f"{senses[-1]}imize {level_name(len(goals))}"
        computed = f" ++ ({self._computed})" if self._computed else ""
        hierarchy = f":: goal_hierarchy([{', '.join(goals)}]{computed}) "
        return hierarchy + ending if goals or computed else ending


def _hierarchy(outline: Outline) -> Expression:
    """The three nodes of `:: goal_hierarchy(...)`, if the solve item has them."""
    nodes = outline.solve.expression if outline.solve else ()
    for position, node in enumerate(nodes[:-1]):
        if node.text == "goal_hierarchy" and nodes[position - 1].text == "::":
            return nodes[position - 1 : position + 2]
    return ()
