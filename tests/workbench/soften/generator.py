"""Random small models with options, and their optimum by enumeration."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from tests.workbench.soften.rules import DECLARATIONS, Plan, rule

PLANS = [
    Plan(x, s, b)
    for x in itertools.product(range(4), repeat=3)
    for s in itertools.product((1, 2, 3), repeat=2)
    for b in (False, True)
]
GOALS = [
    ("total", lambda p: p.x[0] + 2 * p.x[2]),
    ("x[2] - 3 * b + s[1]", lambda p: p.x[1] - 3 * p.b + p.s[0]),
    ("abs(x[1] - x[2]) + s[2]", lambda p: abs(p.x[0] - p.x[1]) + p.s[1]),
]


@dataclass
class Constraint:
    name: str
    violations: Callable  # of a plan: one for each of its rules
    option: int | None = None


@dataclass
class Instance:
    text: str
    options: list  # of a RULE, and its weight or None
    constraints: list
    goals: list  # of a sign, and a function of a plan
    is_ordered: bool  # the symmetry breaking is in force

    @property
    def arguments(self):
        return [rule if weight is None else f"{rule}={weight}" for rule, weight in self.options]

    def broken(self, plan):
        found = ((each.name, by) for each in self.constraints for by in each.violations(plan))
        return sorted(pair for pair in found if pair[1])

    def costs(self, plan):
        """For each level, signed so that less is better. None if a hard rule is broken."""
        totals = [0] * len(self.options)
        if self.is_ordered and plan.s[0] > plan.s[1]:
            return None
        for each in self.constraints:
            total = sum(each.violations(plan))
            if each.option is not None:
                totals[each.option] += total
            elif total:
                return None
        weights = [weight for _, weight in self.options]
        own = [sign * value(plan) for sign, value in self.goals]
        if any(weight is not None for weight in weights):
            own[:1] = [sum(own[:1]) + sum((w or 0) * total for w, total in zip(weights, totals))]
        return [total for weight, total in zip(weights, totals) if weight is None] + own

    def optimum(self):
        return min(filter(None, map(self.costs, PLANS)), default=None)


def constraint(random, name):
    """One line of the model, with its rules in one of the forms that are taken apart."""
    (text, first), (more, second) = rule(random), rule(random)
    one, two = re.sub(r"\bi\b", "1", text), re.sub(r"\bi\b", "2", more)
    forms = [
        (one, lambda p: [first(p, 1)]),
        (f"forall(i in 1..2)({text})", lambda p: [first(p, 1), first(p, 2)]),
        (f"({one}) /\\ ({two})", lambda p: [first(p, 1), second(p, 2)]),
        (f"forall([{one}, {two}])", lambda p: [first(p, 1), second(p, 2)]),
        (f"let {{int: i = 2}} in {text}", lambda p: [first(p, 2)]),
        (
            f"forall(i in [2, 1, 2])(if i = 1 then {text} else {more} endif)",
            lambda p: [second(p, 2), first(p, 1), second(p, 2)],
        ),
        (
            f"forall(i in 1..2 where x[i] > 0)({text})",
            lambda p: [first(p, i) for i in (1, 2) if p.x[i - 1] > 0],
        ),
        (f"{name}(x, 1)", lambda p: [first(p, 1), second(p, 1)]),
    ]
    written, violations = random.choice(forms)
    line = f'constraint :: "{name}" {written};'
    if written.startswith(name):
        line += f" predicate {name}(array[int] of var int: x, int: i) = ({text}) /\\ ({more});"
    return line, Constraint(name, violations)


def solve_item(random):
    goals = [(random.choice([1, -1]), goal) for goal in random.sample(GOALS, random.randint(0, 2))]
    senses = [("min" if sign > 0 else "max", text) for sign, (text, _) in goals]
    listed = ", ".join(f"int_{sense}_goal({text})" for sense, text in senses)
    items = [
        random.choice(["", "solve satisfy;"]),
        "".join(f"solve {sense}imize {text};" for sense, text in senses),
        f"solve :: goal_hierarchy([{listed}]) satisfy;",
    ]
    return items[len(goals)], [(sign, value) for sign, (_, value) in goals]


def instance(seed):
    random = Random(seed)
    lines = [*DECLARATIONS.splitlines(), "var 0..9: total; constraint total = x[1] + 2 * x[3];"]
    lines.append("constraint symmetry_breaking_constraint(s[1] <= s[2]);")
    has_all = random.random() < 0.3
    rules, constraints = {"all": None} if has_all else {}, []
    for number in range(random.randint(3, 6)):
        line, drawn = constraint(random, f"rule{number}")
        lines.append(line)
        constraints.append(drawn)
        if number == 0 or random.random() < (0.3 if has_all else 0.9):
            rules[random.choice([drawn.name, f"model.mzn:{len(lines)}"])] = drawn
    order = random.sample(list(rules), len(rules))
    for each in constraints if has_all else []:
        each.option = order.index("all")
    for number, name in enumerate(order):
        if rules[name]:
            rules[name].option = number
    weights = random.choice([[None], [0, 1, 2, 5], [None, 1, 3]])
    item, goals = solve_item(random)
    options = [(name, random.choice(weights)) for name in order]
    return Instance("\n".join([*lines, item]), options, constraints, goals, not has_all)
