"""The kinds of move, and which of them a model calls for."""
