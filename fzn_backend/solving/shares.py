"""Every number that shares out the work of a run. `scheduler.py` says how they are used.

A strategy gets work in proportion to its weight, and a weight of 1 is what closing the whole gap
earns. Work is counted as `support/clock.py` counts it: a million is about 5 ms.
"""

from typing import Final

# A strategy's floor is its least weight, whatever its results.
# A proof shows nothing until it is complete. Each strategy also starts with this much reward.
FLOOR_OF_A_PROVER: Final = 0.06
# Local search gains seldom once it is near the best. So does a prover whose partner proves.
FLOOR_OF_A_SLOW_SEARCH: Final = 0.003
# Those that start from a tight bound have far less left to search than the engine has.
FLOOR_NEAR_THE_BOUND: Final = 0.3
# Where local search is the main hope: for a first solution, and in a worker that seeks solutions.
FLOOR_OF_A_HOPEFUL_SEARCH: Final = 0.02
# The rest get just enough work for a change in their luck to be noticed.
LEAST_FLOOR: Final = 0.001

# A reward fades as a strategy's own work grows, by this power: twice the work leaves a quarter.
FADING: Final = 2.0
# A strategy counts as having done this much at its start, so that a first failure is not its end.
HEAD_START: Final = 5_000_000

# One whose first result comes late is on trial until then, and has this much more weight.
WEIGHT_ON_TRIAL: Final = 0.6
# Results come sooner one by one, so each later trial in the table has that many times less.
LATER_TRIALS: Final = 10
# A relaxation's may take this much work, plus so much for each term and value of the model.
LEAST_TRIAL: Final = 60_000_000
TRIAL_PER_TERM: Final = 3_000
# Local search has the length of so many cycles to find any solution.
CYCLES_ON_TRIAL: Final = 3

# A turn is long enough to be worth the switch, and short enough for workers to trade news.
TURN: Final = 1_000_000
# A descent may take this much, and half of the run's work so far, to reach a failure or a solution.
LONGEST_DIVE: Final = 20_000_000

# A relaxation repairs a fractional solution only after this many times the work of the last repair.
REPAIRS_APART: Final = 10
# The same for local search's solutions, which the engine checks in full.
OFFERS_APART: Final = 5

# Presolve waits until a warm-up has done about as much work as presolve would, within these limits.
WARM_UP_PER_CONSTRAINT: Final = 1_000
WARM_UP_LIMITS: Final = 2_000_000, 50_000_000
# It seldom pays under an annotation or without an objective, and waits that many times as long.
LONGER_WARM_UP: Final = 4
# An annotation and its scouts take turns of this length at first, which then doubles.
FIRST_TURN_OF_SCOUTS: Final = 100_000_000
