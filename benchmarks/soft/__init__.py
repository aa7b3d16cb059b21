"""Over-constrained problems of any size: their models, data and a rival to time."""
