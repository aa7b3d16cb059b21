"""Bounds from linear programs. Floats choose the multipliers, and integers prove the bound."""
