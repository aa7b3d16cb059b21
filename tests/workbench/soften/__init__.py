"""`--soften` against brute force, which knows the table of violations and no MiniZinc."""
