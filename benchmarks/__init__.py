"""Benchmarks that anyone can repeat from the checkout alone."""
