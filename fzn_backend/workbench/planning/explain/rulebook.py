"""A marked FlatZinc sorted by the rules of the source, so that any subset of them can be solved."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import cast

from fzn_backend.flatzinc.items import Argument, Constraint, IntSet, Variable
from fzn_backend.support.ranges import Ranges, intersection
from fzn_backend.workbench.planning.explain.budget import Budget
from fzn_backend.workbench.planning.explain.flatten import IMPLIED, MARK, Marked
from fzn_backend.workbench.planning.explain.names import variables_in
from fzn_backend.workbench.planning.explain.stand_ins import without_stand_ins
from fzn_backend.workbench.planning.marking.sites import Excerpt

FAR = 1 << 62
_FALSE = Constraint("bool_eq", [False, True], False, 0, 0)


@dataclass(eq=False)
class SourceRule:
    """One conjunct of a constraint, for one value of each loop, and the FlatZinc that it became."""

    excerpt: Excerpt
    site: tuple[int, ...]  # where it is in the source, the same for each iteration of a loop
    is_definition: bool
    tag: str = ""  # a declaration has none
    constraints: list[Constraint] = field(default_factory=list)
    domains: list[tuple[Variable, Ranges]] = field(default_factory=list)
    needs: list[Variable] = field(default_factory=list)  # their definitions come with the rule

    @property
    def is_false(self) -> bool:
        """Whether MiniZinc found from the data and the declarations that it cannot hold."""
        return any(each is _FALSE for each in self.constraints)

    @property
    def is_aid(self) -> bool:
        """Whether it is there only to help the search."""
        return self.excerpt.role in ("symmetry breaking", "redundant")

    def variables(self) -> list[Variable]:
        """The variables that it reads directly, each once."""
        read = variables_in([constraint.arguments for constraint in self.constraints])
        return list(dict.fromkeys([*read, *(x for x, _ in self.domains), *self.needs]))


class Rulebook:
    """Each flat constraint belongs to a rule, defines a variable, or always holds (`given`).

    A subset of the rules includes a definition only if something in it reads the defined variable.
    """

    def __init__(self, marked: Marked, budget: Budget) -> None:
        self.marked = marked
        self.definitions: dict[Variable, Constraint] = {}
        self.switches: dict[Variable, SourceRule] = {}  # true where the rule is off
        self._implied: dict[Variable, IntSet] = {}
        self.given: list[Constraint] = []
        self._by_tag: dict[str, SourceRule] = {}
        others = []
        for constraint in without_stand_ins(marked):
            budget.check()
            others += [] if self._is_bookkeeping(constraint) else [constraint]
        for constraint in others:
            budget.check()
            self._assign(constraint)
        # Under a condition, a switch is an input of a definition.
        inputs = variables_in([each.arguments for each in self.definitions.values()])
        for switch in filter(self.switches.__contains__, inputs):
            self.switches[switch].needs.append(switch)
        rules = [r for r in self._by_tag.values() if r.constraints or r.domains or r.needs]
        self.rules = sorted(rules, key=lambda rule: rule.site)

    def declared_domain(self, term: Argument) -> IntSet | None:
        """The domain under no rule, with the bounds that MiniZinc derived from a definition."""
        return self._implied.get(term, term.domain) if isinstance(term, Variable) else None

    def domains_under(self, rules: Iterable[SourceRule]) -> dict[Variable, IntSet]:
        """The domain, under these rules, of each variable that they restrict."""
        domains: dict[Variable, IntSet] = {}
        for rule in rules:
            for variable, ranges in rule.domains:
                before = domains.get(variable) or self.declared_domain(variable)
                domains[variable] = restricted(before, ranges)
        return domains

    def reach(self, variables: Iterable[Variable]) -> dict[Variable, None]:
        """These variables, and all that their definitions read, transitively."""
        reached = dict.fromkeys(variables)
        pending = list(reached)
        while pending:
            if (definition := self.definitions.get(pending.pop())) is not None:
                new = [each for each in variables_in(definition.arguments) if each not in reached]
                reached.update(dict.fromkeys(new))
                pending += new
        return reached

    def variables_of(self, rules: Iterable[SourceRule]) -> dict[Variable, None]:
        return self.reach(variable for rule in rules for variable in rule.variables())

    def _is_bookkeeping(self, constraint: Constraint) -> bool:
        if constraint.name == f"{MARK}rule":
            tag, switch = cast("tuple[str, Variable | bool]", constraint.arguments)
            if isinstance(switch, Variable):
                self.switches[switch] = self._rule(tag)
            elif switch:  # MiniZinc found that the rule cannot hold
                self._rule(tag).constraints.append(_FALSE)
        elif constraint.defines is not None and constraint.defines not in self.definitions:
            self.definitions[constraint.defines] = constraint
            return True
        return constraint.name.startswith(MARK)

    def _rule(self, tag: str) -> SourceRule:
        if tag not in self._by_tag:
            self._by_tag[tag] = tagged_rule(self.marked, tag)
        return self._by_tag[tag]

    def _assign(self, constraint: Constraint) -> None:
        switch = next((v for v in variables_in(constraint.arguments) if v in self.switches), None)
        domain = _as_domain(constraint)
        if switch is not None:
            self._require(self.switches[switch], _without(switch, constraint))
        elif constraint.path and constraint.path != IMPLIED:
            self._require(self._rule(constraint.path), constraint)
        elif constraint.path == IMPLIED and domain is not None:
            self._implied[domain[0]] = restricted(self.declared_domain(domain[0]), domain[1])
        else:
            self.given.append(constraint)

    def _require(self, rule: SourceRule, constraint: Constraint) -> None:
        """Undo the reification, so that the solver sees the rule as MiniZinc would give it."""
        if constraint.name == "bool_clause":
            positive, negative = cast("list[list[Variable]]", constraint.arguments)
            is_unit = len(positive) == 1 and not negative and positive[0] in self.definitions
            if is_unit and (parts := _unreified(self.definitions[positive[0]], positive[0])):
                for part in parts:
                    self._require(rule, part)
                return
        if domain := _as_domain(constraint):
            rule.domains.append(domain)
        else:
            rule.constraints.append(constraint)


def tagged_rule(marked: Marked, tag: str) -> SourceRule:
    """The rule that a tag names, as yet without its constraints."""
    is_definition = marked.sites.site_of(tag).kind == "definition"
    return SourceRule(marked.excerpt(tag), marked.sites.numbers_in(tag), is_definition, tag)


def restricted(domain: IntSet | None, ranges: Ranges) -> IntSet:
    return IntSet(intersection(ranges, domain.ranges) if domain else ranges)


def _without(switch: Variable, constraint: Constraint) -> Constraint:
    """The constraint with its switch false, which turns `switch or c` into a clause for c."""
    name, arguments = constraint.name, constraint.arguments
    if name == "bool_eq" and any(each is True for each in arguments):
        return _FALSE
    if name == "bool_clause" or (name == "array_bool_or" and arguments[-1] is True):
        positive = [each for each in cast("list[Argument]", arguments[0]) if each is not switch]
        return call("bool_clause", positive, arguments[1] if name == "bool_clause" else [])
    return constraint


def _unreified(definition: Constraint, result: Variable) -> Sequence[Constraint]:
    name, (*arguments, last) = definition.name, definition.arguments
    base = name.removesuffix("_reif").removesuffix("_imp")
    if last is not result:
        return []
    if base == "array_bool_and":
        return [call("bool_clause", [each], []) for each in cast("list[Argument]", arguments[0])]
    if base == "array_bool_or":
        return [call("bool_clause", arguments[0], [])]
    return [call(base, *arguments)] if base != name and not name.startswith("fzn_") else []


def _as_domain(constraint: Constraint) -> tuple[Variable, Ranges] | None:
    match constraint.name, constraint.arguments:
        case "set_in", [Variable() as x, IntSet() as allowed]:
            return x, allowed.ranges
        case "int_eq", [Variable() as x, int(value)] | [int(value), Variable() as x]:
            return x, [(value, value)]
        case "int_ne", [Variable() as x, int(value)] | [int(value), Variable() as x]:
            return x, [(-FAR, value - 1), (value + 1, FAR)]
        case (("int_le" | "int_lt") as name, [Variable() as x, int(value)]):
            return x, [(-FAR, value - (name == "int_lt"))]
        case (("int_le" | "int_lt") as name, [int(value), Variable() as x]):
            return x, [(value + (name == "int_lt"), FAR)]
    return None


def call(name: str, *arguments: Argument) -> Constraint:
    return Constraint(name, list(arguments), False, 0, 0)
