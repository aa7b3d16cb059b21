"""Dantzig-Wolfe decomposition and column generation, for a model that falls into blocks.

In a roster, a *block* is one employee's choices, an *option* is one value of one choice, and a
*column* is a whole schedule for a block. The sums that span blocks are the *links*, which are the
master's rows. Their multipliers are also called prices. Pricing is a resource-constrained shortest
path problem on a decision diagram of the block.

Start at `decomposition.py`, then read `pricing.py` and `root.py`. Branch and price
(`generation.py`) and two heuristics (`diving.py`, `lagrangian_heuristic.py`) go on from the root.
"""
