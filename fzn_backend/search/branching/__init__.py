"""Choosing the next decision."""
