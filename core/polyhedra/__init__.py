"""Bounds and equalities on the coefficients."""
