"""Each constraint as a tree. Its leaves are rules, each with the option that softens it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from fzn_backend.workbench.driver.source import shapes
from fzn_backend.workbench.driver.source.edits import Edits
from fzn_backend.workbench.driver.source.outline import Item, Outline, Predicate
from fzn_backend.workbench.driver.source.tokens import Expression, read_nodes, spelled
from fzn_backend.workbench.planning.marking.conjuncts import REDUNDANT, SYMMETRY_BREAKING, Splitter
from fzn_backend.workbench.planning.marking.sites import Scope, Sites
from fzn_backend.workbench.planning.softening.defining import DefinitionFinder
from fzn_backend.workbench.planning.softening.options import Option, not_found, spellings
from fzn_backend.workbench.planning.softening.trial import CheckTrial


@dataclass(eq=False)
class ConstraintPart:
    """A conjunction, loop, `let`, `if` or call of a predicate, or else a rule."""

    whole: Expression  # with its parentheses and annotations
    expression: Expression
    scope: Scope
    option: Option | None  # the one that applies here, unless a part below has its own
    parts: list["ConstraintPart"] = field(default_factory=list)
    generators: str = ""  # of a loop
    overloads: list[Predicate] = field(default_factory=list)  # of a call; the parts are the bodies
    is_dropped: bool = False
    is_definition: bool = False

    def rules(self) -> Iterator["ConstraintPart"]:
        if not self.parts:
            yield self
        for part in self.parts:
            yield from part.rules()

    def options(self) -> list[Option]:
        """The options that soften a rule in this part."""
        return list(dict.fromkeys(rule.option for rule in self.rules() if rule.option))


class PartFinder(Splitter):
    """Takes the constraints apart. Where several options cover a rule, the innermost has it."""

    def __init__(
        self, outline: Outline, sites: Sites, options: Sequence[Option], trial: CheckTrial | None
    ) -> None:
        super().__init__(outline, sites, {})
        self._options = options
        self._all = next((option for option in options if option.is_all), None)
        self._definitions = DefinitionFinder(outline, trial.decided if trial else ())
        self._tries = trial.tries if trial else "nothing"
        self._used = {self._all}
        self._names: dict[str, None] = {}
        self._entered: list[str] = []
        self._calls: set[tuple[str, str, int]] = set()

    def constraints(self) -> list[tuple[Item, ConstraintPart]]:
        found = [(item, self._root(item)) for item in self.outline.constraints]
        for option in self._options:
            if option not in self._used:
                raise not_found(option, self.outline, self._names)
        return found

    def entered_calls(self) -> Counter[str]:
        """For each predicate, the number of places in the source where its rules were found."""
        return Counter(name for name, _, _ in self._calls)

    def _root(self, item: Item) -> ConstraintPart:
        scope = Scope(item.file).named(item.name)
        chosen = self._chosen(item.file, item.keyword, item.name, [])
        return self._part(item.expression, scope, [each for each in (self._all, chosen) if each])

    def _part(self, whole: Expression, scope: Scope, around: list[Option]) -> ConstraintPart:
        expression, name = shapes.unwrapped(whole)
        scope, callee = scope.named(name), shapes.callee(expression)
        for start, own_name in ((whole, name), (expression, ())):
            if chosen := self._chosen(scope.file, start, own_name, around):
                around = [*around, chosen]
        part = ConstraintPart(whole, expression, scope, around[-1] if around else None)
        self.edits = {scope.file: Edits(self.outline.texts[scope.file])}
        conjuncts, inner = self.conjuncts(expression, scope)
        if conjuncts and callee == "forall" and (loop := shapes.loop_of(expression)):
            part.generators = self._generators(loop, scope.file)
        part.parts = [self._part(each, inner, around) for each in conjuncts]
        may_enter = callee not in self._entered and self._tries == "nothing"
        if callee and may_enter and self.can_enter(expression, scope):
            self._enter(part, callee, around)
        is_unasked = part.option in (None, self._all)
        # What the hard rules implied need not hold once they give way.
        if callee in REDUNDANT or (callee == SYMMETRY_BREAKING and self._all):
            for rule in part.rules():
                if is_unasked and rule.option in (None, self._all):
                    rule.option, rule.is_dropped = None, True
        elif part.option and is_unasked and not part.parts:
            part.is_definition = self._definitions.includes(expression, scope)
            if part.is_definition and self._tries != "definitions":
                part.option = None
        return part

    def _generators(self, loop: shapes.Loop, file: str) -> str:
        """The loop's head, as `conjuncts` has just rewritten it."""
        last = loop.generators[-1]
        span = [*loop.generators[0].head, *last.head, *last.condition]
        return spelled(read_nodes(self.edits[file].applied(span)))

    def _enter(self, call: ConstraintPart, name: str, around: list[Option]) -> None:
        self._calls.add((name, call.scope.file, call.expression[0].start))
        self._entered.append(name)  # a recursive call is one rule
        call.overloads = self.outline.predicates[name]
        call.parts = [
            self._part(each.body, self.inside_predicate(each), around) for each in call.overloads
        ]
        self._entered.pop()

    def _chosen(
        self, file: str, start: Expression, name: Expression, around: list[Option]
    ) -> Option | None:
        """The option that asks for what starts here, by its name or its line."""
        names, line = spellings(name), self.outline.line_of(file, start)
        self._names |= dict.fromkeys(names[:1])
        found = [
            each
            for each in self._options
            if (each.rule in names and not each.is_all)
            or ((each.file, each.line) == (file, line) and each not in around)
        ]
        if len(found) > 1:
            raise found[1].error(f'this is the same rule as "{found[0].rule}": give it once')
        self._used.update(found)
        return found[0] if found else None
