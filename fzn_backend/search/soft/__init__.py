"""Search heuristics that read the soft global cardinality constraints.

Start at `least_reduced_cost.py`, which picks values by the reduced costs of their matchings.
`quota_neighbourhoods.py` gives LNS neighbourhoods around the violated constraints.
"""
