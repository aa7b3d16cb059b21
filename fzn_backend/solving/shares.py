"""Every number that shares out the work of a run. `scheduler.py` says how they are used.

A strategy's turns are in proportion to its weight. Work is counted as `support/clock.py` counts it:
a million is about 5 ms.
"""

from typing import Final

# Floors: the least weight of a strategy, whatever its results.
# A proof shows nothing until it is complete, so the searches that aim at one set the scale.
FLOOR_OF_A_PROVER: Final = 1.0
# Near a tight bound, those that start from it have far less left to search than the engine has.
FLOOR_NEAR_THE_BOUND: Final = 10.0
# The rest count as closing this part of the gap, so that a change in their luck is noticed.
LEAST_REWARD: Final = 0.001

# The weight that a strategy earns by closing the whole gap, from either side.
WORTH: Final = 30.0
# With several workers, some value solutions that many times more, and the others that much less.
LEANING: Final = 30.0

# A reward fades as a strategy's own work grows, by this power: twice the work leaves a quarter.
FADING: Final = 2.0
# A strategy counts as having done this much at its start, so that a first failure is not its end.
HEAD_START: Final = 5_000_000

# One whose first result comes late is on trial until then, with this many times the others' work.
ON_TRIAL: Final = 3.0
# A trial may take this much work, plus so much for each term and value of the model.
LEAST_TRIAL: Final = 20_000_000
TRIAL_PER_TERM: Final = 3_000
# It waits until the run has done this part of that, so that an easy model never pays for it.
WAIT_FOR_A_TRIAL: Final = 0.2

# A turn is long enough to be worth the switch, and short enough for workers to trade news.
TURN: Final = 1_000_000
# A descent may take this much, and half of the work so far, to reach a failure or a solution.
LONGEST_DIVE: Final = 20_000_000

# Presolve waits until a warm-up has done about as much work as presolve would, within these limits.
WARM_UP_PER_CONSTRAINT: Final = 1_000
WARM_UP_LIMITS: Final = 2_000_000, 50_000_000
# It seldom pays under an annotation or without an objective, and waits that many times as long.
LONGER_WARM_UP: Final = 4
# An annotation and its scouts take turns of this length at first, which then doubles.
FIRST_TURN_OF_SCOUTS: Final = 100_000_000
