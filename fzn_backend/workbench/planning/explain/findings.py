"""What `explain` finds, as plain data. Its result, an `Explanation`, has these public fields."""

from dataclasses import dataclass, field
from typing import Literal

from fzn_backend.workbench.driver.run import Number, Status
from fzn_backend.workbench.planning.marking.sites import Excerpt
from fzn_backend.workbench.planning.outcome import Broken, Level
from fzn_backend.workbench.planning.replanning.planned import ChangedCell, Planned
from fzn_backend.workbench.planning.replanning.price import Price


@dataclass(frozen=True)
class Term(Excerpt):
    cost: Number  # the weight times the value
    weight: Number
    value: Number
    details: list[str]  # the quotas that it misses, or the few decisions that it depends on


@dataclass(frozen=True)
class Totals:
    """What a cost comes to for each value of one index of its terms."""

    index: str
    index_set: str  # empty if it has no name
    amounts: dict[str, Number]  # largest first
    names: dict[str, str]  # what the data calls the values


@dataclass(frozen=True)
class Cost:
    """The terms of the objective that belong to one rule."""

    name: str
    place: str
    cost: Number
    terms: list[Term]  # those that are not 0, largest first
    # If each term is a reward that is gained or not: those that are not, heaviest first.
    missed: list[Term] = field(default_factory=list)
    missed_by: str = ""  # an index, if each of those stands for a value of it that gains nothing
    totals: list[Totals] = field(default_factory=list)
    is_part: bool = False  # the variable that it is named after has other summands too


@dataclass(frozen=True)
class Step(Excerpt):
    """A definition or a rule, with its indices as they work out in one solution."""

    figures: str  # the same in numbers
    blocks: str  # another choice that would break it; then the figures are with that choice
    others: int  # how many more rules that change is known to break
    depth: int  # it goes up where a trail branches
    more_parts: int = 0  # the summands that `facts` leaves out
    is_alternative: bool = False  # the text is one side of an `or`, whose others would fail too


@dataclass(frozen=True)
class CostTrail:
    """What gives a term its value in one solution. It proves nothing about the others."""

    term: Term
    steps: list[Step]


@dataclass(frozen=True)
class Nearest:
    """The solution that gets nearest to this limit, of those found that keep every other rule."""

    rule: Excerpt
    quantity: str  # what the rule limits
    goal: str
    limit: Number | None  # the other side of the rule
    value: Number
    bound: Number | None
    costs: list[Cost]  # with `constant`, they add up to `value`
    constant: Number
    trails: list[CostTrail]


@dataclass(frozen=True)
class CostedLevel(Level):
    """A level with where its cost comes from. One that the solver found in weights has no costs."""

    costs: list[Cost]
    constant: Number


@dataclass(frozen=True)
class Bottleneck:
    """A Hall set: values that cannot meet their quotas, whatever is assigned."""

    kind: Literal["excess", "shortage"]
    amount: int
    values: list[str]
    capacity: int  # the most that the values hold (excess), or the least they need (shortage)
    variables: list[str]  # those that can take only these values, or all that can take one


@dataclass(frozen=True)
class Count:
    """Some rules or penalties ask for `limit` in all, but the other rules leave only `reach`."""

    kind: Literal["excess", "shortage"]
    subjects: list[Excerpt]
    limit: int  # the least that they need (shortage), or the most that they allow (excess)
    reach: int  # the most that is possible, or the least that is forced
    variables: list[str]  # those that can count, or that must; empty if other sums limit them
    quantity: str = ""  # the variable that is limited, where nothing is counted


@dataclass(frozen=True)
class Conflict:
    """Rules that cannot all hold."""

    rules: list[Excerpt]
    is_minimal: bool
    domains: list[str]  # the declarations that it rests on
    bottlenecks: list[Bottleneck] = field(default_factory=list)
    counts: list[Count] = field(default_factory=list)
    data: dict[str, str] = field(default_factory=dict)  # what keeps something from being counted
    needs_most: bool = False  # of the model, so that its rules tell little


@dataclass(frozen=True)
class Removal:
    """Without all of these rules there is a solution."""

    rules: list[Excerpt]
    is_smallest: bool


@dataclass(frozen=True)
class Reason:
    """Under these rules alone, the sum of these terms is no better than `bound`."""

    name: str  # of the cost that the terms belong to
    bound: Number
    cost: Number  # the sum of the terms in this solution
    terms: list[Term]
    rules: list[Excerpt]
    bottlenecks: list[Bottleneck]
    main_cause: "Reason | None"  # the part of `bound` that one constraint forces by itself
    counts: list[Count] = field(default_factory=list)
    data: dict[str, str] = field(default_factory=dict)  # what keeps something from being counted
    needs_most: bool = False  # of the model's constraints, so that its rules tell little
    other_terms: int = 0  # those of the same costs that it is not about


@dataclass(frozen=True)
class Suggestion:
    """Without this rule there is a solution."""

    rule: Excerpt
    objective: Number | None
    gain: Number | None  # None if the model had no solution before


@dataclass(frozen=True)
class Lever:
    """Without all the rules of one line, there is a solution beyond the proved bound."""

    rule: Excerpt  # the first of them
    count: int
    objective: Number
    gain: Number


@dataclass(frozen=True)
class RaisedCapacity:
    """With this parameter raised, there is a solution beyond the proved optimum."""

    name: str
    value: int
    raised: int
    objective: Number
    gain: Number


@dataclass(frozen=True)
class Mark:
    """The entries of an array that a cost depends on."""

    positions: list[int]
    cost: Number
    text: str


@dataclass(frozen=True)
class Array:
    name: str
    axes: list[list[str]]  # the indices of each dimension; none for a single variable
    values: list[str]  # row by row
    labels: list[str]  # the members of its enum, if it has one
    is_derived: bool  # its declaration defines it
    marks: list[Mark]
    fixed: list[int] = field(
        default_factory=list
    )  # the positions that the rules leave no choice in


@dataclass
class Findings(Planned):
    """All that `explain` found about one model. docs/explain.md describes the fields."""

    model: str
    status: Status = "unknown"
    goal: str = "satisfy"
    objective: Number | None = None
    bound: Number | None = None
    levels: list[CostedLevel] = field(default_factory=list)
    violation: int | None = None
    broken: list[Broken] = field(default_factory=list)
    constant: Number = 0  # the objective, less the costs
    costs: list[Cost] = field(default_factory=list)
    other_misses: list[str] = field(default_factory=list)  # missed quotas outside the objective
    reasons: list[Reason] = field(default_factory=list)
    unexplained: Number | None = None  # proved unavoidable, but by none of the reasons
    conflict: list[Excerpt] = field(default_factory=list)
    conflict_is_minimal: bool = False
    domains: list[str] = field(default_factory=list)  # the declarations that a conflict rests on
    suggestions: list[Suggestion] | None = None  # None unless they were asked for
    notes: list[str] = field(default_factory=list)  # what was cut short, and why
    changes: list[ChangedCell] | None = None  # None without `--from`
    requirement: Price | None = None  # None without `--require`
    output: str | None = None  # the solution, as the model's output item shows it
    arrays: list[Array] = field(default_factory=list)
    conflicts: list[Conflict] = field(default_factory=list)  # they share no rule; `conflict` first
    removal: Removal | None = None
    trails: list[CostTrail] = field(default_factory=list)
    nearest: Nearest | None = None
    levers: list[Lever] = field(default_factory=list)
    capacities: list[RaisedCapacity] = field(default_factory=list)
    inherent_domains: list[str] = field(default_factory=list)  # the declarations behind `inherent`
    inherent: Number = 0  # what the terms outside the reasons come to at best, under no rule
