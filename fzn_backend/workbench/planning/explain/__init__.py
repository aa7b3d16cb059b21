"""Where a solution's cost comes from, why it is no lower, and why a model has no solution."""
