"""The linear relaxation of a whole model."""
