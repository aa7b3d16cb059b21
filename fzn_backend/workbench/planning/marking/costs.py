"""Marking each term of the objective, with its weight."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.outline import Item
from fzn_backend.workbench.driver.source.tokens import Expression, Node, groups, spelled, walk
from fzn_backend.workbench.planning.marking.marker import Marker
from fzn_backend.workbench.planning.marking.sites import ENTRY, Scope


class CostMarker(Marker):
    """Splits the objective at sums and fixed factors, and wraps each term in a marking call."""

    def mark_objectives(self, by_level: Mapping[int, Item], in_detail: bool) -> None:
        self._in_detail = in_detail
        self._opened: set[str] = set()
        self._constants = 0
        for level, objective in by_level.items():
            scope = Scope(objective.file, level=level)
            (self._mark if in_detail else self._mark_term)(objective.expression, scope)

    def _mark(self, expression: Expression, scope: Scope) -> None:
        expression, name = shapes.unwrapped(expression)
        if name:
            heading = (spelled(name).strip('"'), self.sites.place(scope.file, expression))
            scope = replace(scope.named(name), heading=heading)
        if self.is_fixed(expression, scope):
            self._constants += not scope.conditions
            if scope.conditions:
                self._mark_term(expression, scope)
        elif not self._mark_parts(expression, scope):
            self._mark_term(expression, scope)

    def _mark_parts(self, expression: Expression, scope: Scope) -> bool:
        operands = shapes.operands(expression)
        operators = {operator for operator, _ in operands[1:]}
        if operators:
            if operators <= {"+", "-"}:
                return self._mark_summands(operands, scope)
            return operators <= {"*", "/"} and self._mark_factor(operands, scope)
        if expression[0].text == "-":
            self._mark(expression[1:], _weighted(scope, "-1"))
            return True
        if shapes.callee(expression) in ("sum", "count"):
            return self._mark_sum(expression, scope)
        if shapes.callee(expression) == "int2float" and len(expression) == 2:
            return self._mark_each([expression[1].inner], scope)
        if (let := shapes.let_parts(expression)) and (inner := self.inside_let(let[0], scope)):
            return self._mark_each([let[1]], inner)
        if len(expression) == 1 and self._mark_definition(expression[0].text, scope):
            return True
        return self._mark_each(self.fixed_branches(expression, scope), scope)

    def _mark_each(self, parts: list[Expression], scope: Scope) -> bool:
        for part in parts:
            self._mark(part, scope)
        return bool(parts)

    def _mark_summands(self, summands: list[tuple[str, Expression]], scope: Scope) -> bool:
        """Mark each summand, unless they make one cost, as `1 - x[i]` or `end[i] - start[i]` do."""
        has_constant = any(self.is_fixed(summand, scope) for _, summand in summands)
        has_minus = any(operator == "-" for operator, _ in summands)
        is_offset = has_minus and has_constant and len(summands) == 2
        if (has_minus or has_constant) if scope.indices else is_offset:
            return False
        for operator, summand in summands:
            self._mark(summand, _weighted(scope, "-1") if operator == "-" else scope)
        return True

    def _mark_factor(self, factors: list[tuple[str, Expression]], scope: Scope) -> bool:
        varying = [pair for pair in factors if not self.is_fixed(pair[1], scope)]
        if len(varying) != 1 or varying[0][0] == "/":
            return False
        if self._may_be_absent(varying[0][1]):  # it would count as 1 here, but as 0 in a sum
            return False
        for operator, factor in factors:
            if factor is not varying[0][1]:
                scope = _weighted(scope, f"{'1 / ' * (operator == '/')}({spelled(factor)})")
        return self._mark_each([varying[0][1]], scope)

    def _may_be_absent(self, expression: Expression) -> bool:
        name = shapes.accessed_name(shapes.unwrapped(expression)[0])
        declared = self.outline.declared.get(name or "")
        return declared is not None and declared.has("opt")

    def _mark_sum(self, call: Expression, scope: Scope) -> bool:
        edits, arguments = self.edits[scope.file], shapes.arguments_of(call)
        if loop := shapes.loop_of(call):
            inner = self.inside_loop(loop, scope, keeps_conditions=True)
            if inner is None:
                return False
            edits.replace(call[:1], "sum")
            return self._mark_each([loop.body], inner)
        if call[0].text == "count" or len(arguments) != 1:
            return False
        if self._mark_each(shapes.listed_in(call), scope):
            return True
        if not self.is_array(arguments[0], scope):
            return False
        head, index = self.counting(ENTRY, arguments[0], scope)
        scope = self._under_owner(arguments[0], replace(scope, indices=(*scope.indices, index)))
        entry = [Node(ENTRY, call[0].start, call[0].end)]
        before, after = self._term_around(entry, scope)
        edits.replace(call[1:], f"({head})({before}{ENTRY}{after})")
        return True

    def _mark_definition(self, name: str, scope: Scope) -> bool:
        """Follow a variable into `var int: name = ...` or `constraint name = ...`, and mark it."""
        declared = self.outline.declared.get(name)
        if declared is None or name in self._opened or scope.locals_:
            return False
        own = [Item(declared.file, declared.definition)] if declared.definition else []
        item = next(iter(own or self._equations_for(name)), None)
        if item is None:
            return False
        self._opened.add(name)
        place = self.sites.place(item.file, declared.name if own else item.expression)
        heading = (spelled(item.name).strip('"') or name, place)
        first, constants = len(self.sites), self._constants
        self._mark(
            item.expression, replace(scope.named(item.name), file=item.file, heading=heading)
        )
        headings = {self.sites[number].scope.heading for number in range(first, len(self.sites))}
        if headings != {heading} or self._constants > constants:
            self.sites.partial_headings.add(heading)
        return True

    def _equations_for(self, name: str) -> Iterator[Item]:
        for item in self.outline.constraints:
            for expression, own_name in _always_holding(item.expression, item.name):
                sides = shapes.equation_sides(expression)
                for side, other in zip(sides, sides[::-1]):
                    if spelled(side) == name and not self.is_fixed(other, Scope(item.file)):
                        yield Item(item.file, other, own_name)

    def _mark_term(self, expression: Expression, scope: Scope) -> None:
        before, after = self._term_around(expression, self._under_owner(expression, scope))
        self.edits[scope.file].wrap(expression, before, after)

    def _term_around(self, expression: Expression, scope: Scope) -> tuple[str, str]:
        tag = self.sites.add(expression, scope, self._in_detail, "term")
        call = f"fzn_backend_term({tag}, show({' * '.join(['1', *scope.weights])}), "
        if not scope.conditions:
            return call, ")"
        condition = " /\\ ".join(f"({spelled(each)})" for each in scope.conditions)
        return f"{call}if {condition} then 0 + (", ") else 0 endif)"

    def _under_owner(self, expression: Expression, scope: Scope) -> Scope:
        """Group a variable that one constraint sets, such as a violation, under that constraint."""
        name = shapes.accessed_name(expression)
        declared = None if name in scope.locals_ else self.outline.declared.get(name or "")
        if name is None or declared is None or scope.name != '""':
            return scope
        if name not in self.outline.variable_words:  # a table of prices
            return scope
        if scope.heading and len(expression) > 1:  # an entry of x in `wishes = sum(...)(x[i])`
            return scope
        heading = (name, self.sites.place(declared.file, declared.name))
        owners = [item for item in self.outline.constraints if self._sets(item, name)]
        if len(owners) == 1 and not declared.definition:
            (owner,) = owners
            strings = [*owner.name, *_names_in(owner.expression)]
            title = strings[0].text.strip('"') if strings else ""
            title = title.partition("\\(")[0].rstrip(" ,:-") or name
            heading = (title, self.sites.place(owner.file, owner.expression))
        return replace(scope, heading=heading)

    def _sets(self, item: Item, name: str) -> bool:
        scope = Scope(item.file)
        mentioning = [g for g in groups(item.expression) if any(n.text == name for n in walk(g))]
        parts = (part for group in mentioning for part in _conjuncts(group))
        return any(name in self.defined_by(shapes.unwrapped(part)[0], scope) for part in parts)


def _weighted(scope: Scope, weight: str) -> Scope:
    return replace(scope, weights=(*scope.weights, weight))


def _always_holding(whole: Expression, name: Expression) -> Iterator[tuple[Expression, Expression]]:
    """The parts of a conjunction, each with the nearest name around it."""
    expression, own_name = shapes.unwrapped(whole)
    parts = shapes.operands(expression)
    if len(parts) > 1 and parts[1][0] == "/\\":
        for _, part in parts:
            yield from _always_holding(part, own_name or name)
    else:
        yield expression, own_name or name


def _conjuncts(expression: Expression) -> Iterator[Expression]:
    """The parts of a conjunction, also split at the branches of an `if` and at an implication."""
    start = 0
    for position, node in enumerate([*expression, None]):
        if node is None or node.text in ("/\\", "->", "then", "else", "elseif"):
            if position > start:
                yield expression[start:position]
            start = position + 1


def _names_in(expression: Expression) -> Iterator[Node]:
    for group in groups(expression):
        yield from (node for node in shapes.name_of(group) if node.is_string)
