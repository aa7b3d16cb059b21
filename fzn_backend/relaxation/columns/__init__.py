"""Column generation, for a model that falls into blocks."""
