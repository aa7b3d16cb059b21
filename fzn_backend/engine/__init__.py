"""Domains, clauses, the propagation queue and conflict analysis. Knows no constraint."""
