"""One of the many FlatZinc models that a problem has, shaped as MiniZinc would shape it."""
