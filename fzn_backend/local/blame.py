"""From a broken rule to a choice that might mend it."""

from typing import Final

from mypy_extensions import i64

from fzn_backend.local.dice import Dice
from fzn_backend.local.network import Network
from fzn_backend.local.nodes import Node
from fzn_backend.model.variables import Sum

_MOST_DRAWS: Final = 16


def culprit(network: Network, dice: Dice) -> i64:
    """Of a broken rule that is drawn at random. It is 0 if that rule reads no choice."""
    nodes, ledger = network.nodes, network.ledger
    number = ledger.broken[dice.below(ledger.broken_count)]
    if number >= len(nodes.all):
        node = _one_that_repeats(network, number, dice)
    else:
        node = nodes.all[number]
        if isinstance(node.subject, Sum):
            node = _term_with_room(network, node, dice)
    while node.terms:
        node = nodes.of_variable[node.terms[dice.below(len(node.terms))][0].index]
    return node.number if node.number < nodes.choice_count else 0


def _term_with_room(network: Network, node: Node, dice: Dice) -> Node:
    """An input whose term can move the sum towards what is allowed."""
    assert node.allowed
    value = network.values[node.number]
    if node.is_leaf():
        value -= network.ledger.row_of_zero[node.number]
    source = node
    for _ in range(_MOST_DRAWS):
        variable, function = node.terms[dice.below(len(node.terms))]
        source = network.nodes.of_variable[variable.index]
        height = function.at(network.values[source.number])
        network.work += 10
        if height != (function.high if value < node.allowed[0][0] else function.low):
            break
    return source


def _one_that_repeats(network: Network, counter: i64, dice: Dice) -> Node:
    nodes = network.nodes
    tally = nodes.tallies[network.ledger.rule_of[counter] - network.ledger.first_tally_rule]
    wanted = counter - tally.first_counter + tally.low
    start = dice.below(len(tally.operands))
    for offset in range(len(tally.operands)):
        operand = tally.operands[start - offset]
        network.work += 10
        for variable, function in operand.terms:
            source = nodes.of_variable[variable.index]
            if operand.constant + function.at(network.values[source.number]) == wanted:
                return source
    return nodes.all[0]
