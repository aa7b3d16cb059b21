"""Random small MiniZinc models with levels, each beside its meaning in Python."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

KINDS = "hierarchy", "wide", "weights"


@dataclass
class Expression:
    text: str
    value: Callable  # of the list x


@dataclass
class Instance:
    text: str
    flags: list
    domains: list
    rules: list
    goals: list  # of (sign, expression), with sign * value minimised
    is_weighted: bool

    def is_solution(self, x):
        in_domains = all(value in domain for value, domain in zip(x, self.domains, strict=True))
        return in_domains and all(rule.value(x) for rule in self.rules)

    def costs(self, x):
        return tuple(sign * goal.value(x) for sign, goal in self.goals)

    def all_costs(self):
        return {self.costs(x) for x in product(*self.domains) if self.is_solution(x)}


def linear(rng, size, weights=range(-3, 6)):
    terms = [(rng.choice(weights), i) for i in rng.sample(range(size), rng.randint(1, size))]
    start = rng.randint(-3, 3)
    text = " + ".join([f"({weight}) * x{i}" for weight, i in terms] + [f"({start})"])
    return Expression(f"({text})", lambda x: start + sum(weight * x[i] for weight, i in terms))


def condition(rng, size):
    i, j = rng.sample(range(size), 2)
    left, limit = linear(rng, size), rng.randint(0, 12)
    return rng.choice(
        [
            Expression(f"(x{i} != x{j})", lambda x: x[i] != x[j]),
            Expression(f"(x{i} < x{j} \\/ x{j} = 1)", lambda x: x[i] < x[j] or x[j] == 1),
            Expression(f"({left.text} <= {limit})", lambda x: left.value(x) <= limit),
            Expression(f"({left.text} >= {limit - 8})", lambda x: left.value(x) >= limit - 8),
        ]
    )


def cost(rng, size):
    names, (i, j) = ", ".join(f"x{n}" for n in range(size)), rng.sample(range(size), 2)
    inner, wanted, value = linear(rng, size), rng.randint(0, 3), rng.randint(0, 2)
    table = [rng.randint(0, 9) for _ in range(7)]
    misses = [condition(rng, size) for _ in range(3)]
    return rng.choice(
        [
            inner,
            Expression(f"x{i}", lambda x: x[i]),
            Expression(f"abs({inner.text})", lambda x: abs(inner.value(x))),
            Expression(f"(x{i} * x{j})", lambda x: x[i] * x[j]),
            Expression(f"{table}[x{i} + 3]", lambda x: table[x[i] + 2]),
            Expression(f"(max([{names}]) - min([{names}]))", lambda x: max(x) - min(x)),
            Expression(
                f"max(0, {wanted} - count([{names}], {value}))",
                lambda x: max(0, wanted - list(x).count(value)),
            ),
            Expression(
                f"({' + '.join(f'bool2int{each.text}' for each in misses)})",
                lambda x: sum(each.value(x) for each in misses),
            ),
        ]
    )


def weighted(rng, size, count):
    """Mostly ranks, and sometimes weights that only just are, or are not."""
    parts, weights = [cost(rng, size) for _ in range(count)], [1]
    for _ in parts[1:]:
        weights.insert(0, weights[0] * rng.choice([10, 13, 30, 100, 1000, 10_000]))
    weights = [weight * rng.choice([1, 1, 1, -1]) for weight in weights]
    text = " + ".join(f"({weight}) * {part.text}" for weight, part in zip(weights, parts))
    return Expression(text, lambda x: sum(w * part.value(x) for w, part in zip(weights, parts)))


def annotated_goal(rng, size, is_wide):
    """Its annotation, sign and expression."""
    sign, kind, inner = rng.choice([1, -1]), rng.random(), cost(rng, size)
    name = "min_goal" if sign > 0 else "max_goal"
    if is_wide and kind < 0.8:
        goal = linear(rng, size, [rng.randint(-(10**15), 10**15) for _ in range(3)])
    elif kind < 0.12:
        goal = condition(rng, size)
        return f"sat_goal({goal.text})", -1, goal
    elif kind < 0.24:
        quarters = rng.choice([-3, 1, 2, 6])
        goal = Expression(f"{quarters / 4} * {inner.text}", lambda x: quarters * inner.value(x) / 4)
        return f"{rng.choice(['', 'float_'])}{name}({goal.text})", sign, goal
    else:
        goal = weighted(rng, size, 2) if kind < 0.36 else inner
    return f"{rng.choice(['', 'int_'])}{name}({goal.text})", sign, goal


def instance(seed, kind):
    rng = random.Random(f"{kind} {seed}")
    size = rng.randint(3, 6)
    domains = [range(rng.randint(-2, 0), rng.randint(2, 4)) for _ in range(size)]
    rules = [condition(rng, size) for _ in range(rng.randint(1, 5))]
    lines = ['include "globals.mzn"; include "experimental.mzn";']
    lines += [f"var {each[0]}..{each[-1]}: x{i};" for i, each in enumerate(domains)]
    lines += [f"constraint {rule.text};" for rule in rules]
    names = f"[{', '.join(f'x{i}' for i in range(size))}]"
    annotations, goals, aim = [], [], "satisfy"
    if kind != "weights":
        written = [annotated_goal(rng, size, kind == "wide") for _ in range(rng.randint(1, 4))]
        annotations.append(f"goal_hierarchy([{', '.join(each[0] for each in written)}])")
        goals = [each[1:] for each in written]
    if kind == "weights" or rng.random() < 0.15:
        sign, objective = rng.choice([1, -1]), weighted(rng, size, rng.randint(2, 3))
        goals.append((sign, objective))
        aim = f"{'minimize' if sign > 0 else 'maximize'} {objective.text}"
    if rng.random() < 0.4:
        annotations.append(f"int_search({names}, first_fail, indomain_max)")
    if rng.random() < 0.2:
        annotations.append(f"warm_start({names}, {[rng.choice(each) for each in domains]})")
    lines.append(f"solve {''.join(f':: {each} ' for each in annotations)}{aim};")
    lines.append(f'output ["x = ", show({names}), "\\n"];')
    flags = rng.choice([[], [], ["-f"], ["-f"], ["-p", "2"], ["--no-learning"]])
    flags = [*flags, *rng.choice([[], ["-a"], ["-a"], ["-i"]])]
    return Instance("\n".join(lines), flags, domains, rules, goals, kind == "weights")


def numbers_in(statistic):
    return [Fraction(each) if each else None for each in statistic.strip('"').split(",")]
