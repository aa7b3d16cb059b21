"""Finding the variables that nobody decides, though their declarations do not define them.

Such a variable follows from the decisions: a constraint computes it, or it is a slack, which the
rules only bound and the objective presses down. In a plan it would go stale at the first edit.
This reads the source alone. In doubt a variable stays a decision.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from fzn_backend.workbench.driver.data.declarations import Declarations
from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.outline import Outline
from fzn_backend.workbench.driver.source.tokens import Expression, spelled, split, walk
from fzn_backend.workbench.planning.softening.defining import RESULTS

_TRANSPARENT = ("forall", "bool2int", "int2float", "not", "if", "then", "else", "elseif", "in")


@dataclass(frozen=True)
class _Rule:
    expression: Expression
    loops: Mapping[str, str]  # the set of each loop's variable, if the rule holds for all of it


def worked_out(model: Declarations, outline: Outline) -> set[str]:
    """The names of those open variables that follow from the others."""
    return _Finder(model, outline).find()


class _Finder:
    def __init__(self, model: Declarations, outline: Outline) -> None:
        self._model = model
        self._outline = outline
        self._variables = {name for name, each in model.declared.items() if each.is_variable}
        self._variables |= {name for name, each in outline.declared.items() if each.has("any")}
        # For each variable that has a meaning, the expression that gives it.
        self._meanings = {
            name.strip("'"): each.definition
            for name, each in outline.declared.items()
            if each.definition and name.strip("'") in self._variables
        }

    def find(self) -> set[str]:
        others = []
        rules = (rule for item in self._outline.constraints for rule in _rules(item.expression, {}))
        for rule in rules:
            if name := next(self._computed_by(rule), None):
                self._meanings[name] = rule.expression
            else:
                others.append(rule.expression)
        computed = set(filter(self._model.is_open, self._meanings))
        return computed | self._slacks(others)

    def _is_free(self, name: str) -> bool:
        return name in self._variables and self._model.is_open(name) and name not in self._meanings

    def _behind(self, expression: Expression) -> set[str]:
        """The variables in an expression, and in what gives those their meaning."""
        found: set[str] = set()
        pending = [expression]
        while pending:
            new = (_words(pending.pop()) & self._variables) - found
            found |= new
            pending += [self._meanings[name] for name in new if name in self._meanings]
        return found

    def _computed_by(self, rule: _Rule) -> Iterator[str]:
        for target, inputs in _equations(rule.expression):
            name = (shapes.accessed_name(target) or "").strip("'")
            if not self._is_free(name) or self._behind(target[1:]):
                continue
            sources = (_words(inputs) & self._variables) - {name}
            is_circular = any(name in self._behind(self._meanings.get(x, ())) for x in sources)
            is_recurrence = name in _words(inputs) and not shapes.callee(rule.expression)
            is_copy = shapes.accessed_name(inputs) in sources and not self._behind(inputs[1:])
            if is_copy and not shapes.callee(rule.expression):  # two decisions are to be the same
                continue
            if sources and not is_circular and (is_recurrence or self._is_whole(target, rule)):
                yield name

    def _is_whole(self, target: Expression, rule: _Rule) -> bool:
        """Whether the loops take the target through each of its entries."""
        if len(target) == 1:
            return True
        declared = self._model.declared[target[0].text.strip("'")]
        for index, index_set in zip(split(target[1].inner, ","), declared.index_sets):
            source = rule.loops.get(spelled(index), "")
            is_all = source.replace(" ", "") == index_set.replace(" ", "")
            if not (is_all or source.startswith("index_set") or spelled(index) == ".."):
                return False
        return True

    def _slacks(self, rules: list[Expression]) -> set[str]:
        goal = self._goal()
        priced = self._behind(goal)
        prices = [goal, *(self._meanings[name] for name in priced if name in self._meanings)]
        candidates = {
            name
            for name in priced
            if self._is_free(name)
            and self._is_number(name)
            and not any(_is_index(name, each) for each in prices)
            and all(_stands_alone(name, rule) for rule in rules if name in _words(rule))
        }

        def is_bounded(name: str) -> bool:
            sources = (self._behind(rule) - candidates for rule in rules if name in _words(rule))
            decided = (each for found in sources for each in found if each not in self._meanings)
            return any(self._model.declared[each].index_sets for each in decided)

        return set(filter(is_bounded, candidates))

    def _goal(self) -> Expression:
        """The objective and any goals, without the search annotations."""
        item, objective = self._outline.solve, self._outline.objective
        nodes = item.expression if item else ()
        goals = [after for node, after in pairwise(nodes) if node.text == "goal_hierarchy"]
        return [*goals, *(objective.expression if objective else ())]

    def _is_number(self, name: str) -> bool:
        each = self._model.declared[name]
        domain = self._model.declared.get(each.domain or "")
        return not (each.is_set or each.is_optional or (domain is not None and domain.is_enum))


def _words(expression: Expression) -> set[str]:
    return {node.text.strip("'") for node in walk(expression) if node.is_word}


def _rules(whole: Expression, loops: Mapping[str, str]) -> Iterator[_Rule]:
    expression = shapes.unwrapped(whole)[0]
    operands = shapes.operands(expression)
    if len(operands) > 1 and operands[1][0] == "/\\":
        for _, part in operands:
            yield from _rules(part, loops)
    elif shapes.callee(expression) == "forall" and (loop := shapes.loop_of(expression)):
        sets = {name: spelled(each.source) for each in loop.generators for name in each.names}
        is_filtered = any(each.condition for each in loop.generators)
        yield from _rules(loop.body, {} if is_filtered else {**loops, **sets})
    elif expression:
        yield _Rule(expression, loops)


def _equations(rule: Expression) -> Iterator[tuple[Expression, Expression]]:
    """Each way to read a rule as giving a target its value from some inputs."""
    callee = shapes.callee(rule)
    if callee in RESULTS and (arguments := shapes.arguments_of(rule)):
        target = arguments.pop(RESULTS[callee])
        yield target, [node for each in arguments for node in each]
    branches = list(shapes.branches(rule))
    firsts = [next(_equations(shapes.unwrapped(result)[0]), ((), ())) for _, result in branches]
    if len({spelled(target) for target, _ in firsts}) == 1 and not branches[-1][0]:
        parts = [*(condition for condition, _ in branches), *(inputs for _, inputs in firsts)]
        yield firsts[0][0], [node for each in parts for node in each]
    if sides := shapes.equation_sides(rule):
        left, right = (shapes.unwrapped(side)[0] for side in sides)
        yield from ((left, right), (right, left))


def _is_index(name: str, expression: Expression) -> bool:
    return any(
        (node.text == "[" and before is not None and before.is_word and name in _words(node.inner))
        or _is_index(name, node.inner)
        for before, node in zip([None, *expression], expression)
    )


def _stands_alone(name: str, rule: Expression) -> bool:
    """Whether the rule has one entry of the variable, outside any sum or other call.

    The last argument of a predicate, where a violation goes, counts as outside.
    """
    entries: set[str] = set()

    def is_outside(nodes: Expression) -> bool:
        callee = ""
        for position, node in enumerate(nodes):
            if node.text.strip("'") == name:
                access = nodes[position : position + 2]
                entries.add(spelled(access) if access[-1].text == "[" else name)
            if node.text != "(":
                callee = node.text if node.is_word and node.text not in _TRANSPARENT else ""
            inner: Expression = node.inner
            if node.text in ("[", "{") and name in _words(inner):
                return False
            if node.text == "(" and callee and name in _words(inner):
                *others, inner = split(inner, ",")
                is_predicate = others and callee not in ("min", "max", "sum", "count", "exists")
                if not is_predicate or any(name in _words(each) for each in others):
                    return False
            if not is_outside(inner):
                return False
        return True

    is_difference = any(operator == "!=" for operator, _ in shapes.operands(rule))
    return is_outside(rule) and len(entries) == 1 and not is_difference
