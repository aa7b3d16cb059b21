"""The neighbourhoods of local search, each of which is a `MoveKind` that proposes random moves.

They change, swap, reverse and shift values along the modeller's arrays, and follow Kempe chains
along disequalities. Adaptive operator selection gives most work to the kinds that succeed. Start at
`kind.py` and `grids.py`; `repertoire.py` lists the kinds that a model gets.
"""
