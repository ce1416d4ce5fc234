"""Complementarity problems and absolute value equations."""
