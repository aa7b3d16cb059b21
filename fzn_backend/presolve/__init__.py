"""Passes that recover what a model means, however it is spelled."""
