"""`int_search` and `bool_search`: a rule for the variable and a rule for the value."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.engine.atoms import TRUE, Atom, negate, opposite
from fzn_backend.engine.domains import Domains
from fzn_backend.engine.values import Values
from fzn_backend.search.branching.branchers import Brancher, at_minimum
from fzn_backend.search.branching.search_variable import SearchVariable, midpoint
from fzn_backend.support.random_generator import RandomGenerator

_INPUT_ORDER: Final = 0
_FIRST_FAIL: Final = 1
_ANTI_FIRST_FAIL: Final = 2
_SMALLEST: Final = 3
_LARGEST: Final = 4
_OCCURRENCE: Final = 5
_MOST_CONSTRAINED: Final = 6
_MAX_REGRET: Final = 7
_DOM_W_DEG: Final = 8
_RANDOM_ORDER: Final = 9

VARIABLE_RULES: Final = {
    "input_order": _INPUT_ORDER,
    "first_fail": _FIRST_FAIL,
    "anti_first_fail": _ANTI_FIRST_FAIL,
    "smallest": _SMALLEST,
    "largest": _LARGEST,
    "occurrence": _OCCURRENCE,
    "most_constrained": _MOST_CONSTRAINED,
    "max_regret": _MAX_REGRET,
    "dom_w_deg": _DOM_W_DEG,
    "impact": _DOM_W_DEG,
    "random_order": _RANDOM_ORDER,
    "random": _RANDOM_ORDER,
}

_MIN: Final = 0
_MAX: Final = 1
_SPLIT: Final = 2
_SPLIT_RANDOM: Final = 3
_INTERVAL: Final = 4
_MEDIAN: Final = 5
_MIDDLE: Final = 6
_RANDOM: Final = 7

# A rule, and whether the other branch comes first.
VALUE_RULES: Final = {
    "indomain": (_MIN, False),
    "indomain_min": (_MIN, False),
    "indomain_max": (_MAX, False),
    "indomain_split": (_SPLIT, False),
    "indomain_reverse_split": (_SPLIT, True),
    "indomain_split_random": (_SPLIT_RANDOM, False),
    "indomain_interval": (_INTERVAL, False),
    "indomain_median": (_MEDIAN, False),
    "indomain_middle": (_MIDDLE, False),
    "indomain_random": (_RANDOM, False),
    "outdomain_min": (_MIN, True),
    "outdomain_max": (_MAX, True),
    "outdomain_median": (_MEDIAN, True),
    "outdomain_random": (_RANDOM, True),
}

_MOST_BOOLEANS_TO_BRANCH_ON: Final = 200_000


@final
class Labelling(Brancher):
    """The brancher of one search annotation. The rules have MiniZinc's names."""

    def __init__(
        self,
        values: Values,
        views: list[int],
        variable_rule: str,
        value_rule: str,
        random: RandomGenerator,
    ) -> None:
        self.variable_rule: Final[i64] = VARIABLE_RULES[variable_rule]
        self.value_rule: Final[i64] = VALUE_RULES[value_rule][0]
        self.is_reversed: Final = VALUE_RULES[value_rule][1]
        picks_inner_values = self.value_rule >= _MEDIAN
        if picks_inner_values and sum(map(values.count, views)) <= _MOST_BOOLEANS_TO_BRANCH_ON:
            for view in views:
                values.table(view)
        self.variables: Final = vec[SearchVariable]([SearchVariable(values, x) for x in views])
        self.activity: Final = values.engine.activity
        self.random: Final = random
        self._first_open_cell: Final = values.domains.new_cell(0)
        # Without a Boolean for x = v it takes two decisions: x >= v, and then x <= v.
        self._half_decided_cell: Final = values.domains.new_cell(TRUE)

    def choose(self, domains: Domains) -> Atom:
        other_half = domains.cell(self._half_decided_cell)
        if other_half != TRUE and domains.is_open(other_half):
            return other_half
        variables = self.variables
        first = domains.cell(self._first_open_cell)
        while first < len(variables) and domains.is_fixed(variables[first].view):
            first += 1
        if first != domains.cell(self._first_open_cell):
            domains.set_cell(self._first_open_cell, first)
        if first == len(variables):
            return TRUE
        variable = variables[
            first if self.variable_rule == _INPUT_ORDER else self._best(domains, first)
        ]
        if not domains.is_bounded(variable.view):
            upwards = self.value_rule != _MAX
            return at_minimum(domains, variable.view if upwards else opposite(variable.view))
        atom = self._first_branch(domains, variable)
        return negate(atom) if self.is_reversed else atom

    def _best(self, domains: Domains, first: i64) -> i64:
        variables = self.variables
        best, best_score = first, self._score(domains, variables[first])
        domains.clock.spend(2 * (len(variables) - first))
        for index in range(first + 1, len(variables)):
            if self.variable_rule == _FIRST_FAIL and best_score == 2:
                break
            if not domains.is_fixed(variables[index].view):
                score = self._score(domains, variables[index])
                if score < best_score:
                    best, best_score = index, score
        return best

    def _score(self, domains: Domains, variable: SearchVariable) -> i64:
        """The variable with the lowest score is chosen, and the first one in a tie."""
        rule = self.variable_rule
        if rule == _SMALLEST:
            return domains.min(variable.view)
        if rule == _LARGEST:
            return -domains.max(variable.view)
        if rule == _OCCURRENCE:
            return -variable.degree
        if rule == _RANDOM_ORDER:
            return self.random.below(1 << 30)
        if rule == _MAX_REGRET:
            return (
                (domains.min(variable.view) - variable.value_at(domains, 1))
                if domains.is_bounded(variable.view)
                else 0
            )
        size = variable.size(domains)
        if rule == _FIRST_FAIL:
            return size
        if rule == _ANTI_FIRST_FAIL:
            return -size
        scaled_size = min(size, 1 << 30) << 30
        if rule == _MOST_CONSTRAINED:
            return scaled_size - variable.degree
        weight = 1 + variable.degree + self.activity.conflicts_of(variable.view)
        for literal in variable.table.literals:
            weight += self.activity.conflicts_of(literal)
        domains.clock.work += 4 + 3 * len(variable.table.literals)
        return scaled_size // weight

    def _first_branch(self, domains: Domains, variable: SearchVariable) -> Atom:
        view, rule = variable.view, self.value_rule
        low, high = domains.min(view), domains.max(view)
        if rule == _MIN:
            return domains.at_most(view, low)
        if rule == _MAX:
            return domains.at_least(view, high)
        if rule == _INTERVAL and variable.end_of_first_interval(domains) < high:
            return domains.at_most(view, variable.end_of_first_interval(domains))
        if rule < _MEDIAN:
            lower_half = domains.at_most(view, midpoint(low, high))
            is_upper = rule == _SPLIT_RANDOM and self.random.below(2) == 1
            return negate(lower_half) if is_upper else lower_half
        if rule == _MIDDLE:
            return self._equals(domains, variable, variable.nearest_to_middle(domains))
        size = variable.size(domains)
        rank = (size - 1) >> 1 if rule == _MEDIAN else self.random.below(size)
        return self._equals(domains, variable, variable.value_at(domains, rank))

    def _equals(self, domains: Domains, variable: SearchVariable, value: i64) -> Atom:
        if variable.has_boolean(value):
            return variable.table.literal(value)
        if value == domains.min(variable.view):
            return domains.at_most(variable.view, value)
        domains.set_cell(self._half_decided_cell, domains.at_most(variable.view, value))
        return domains.at_least(variable.view, value)
