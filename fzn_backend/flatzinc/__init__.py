"""FlatZinc in and solutions out. Knows no solving."""
