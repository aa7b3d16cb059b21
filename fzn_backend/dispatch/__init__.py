"""From a FlatZinc model to an engine that is ready to search."""
