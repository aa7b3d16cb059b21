"""What drives MiniZinc: register, solve, explain, compare and bench."""
