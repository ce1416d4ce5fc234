"""Doubles: products, factors and proved error bounds."""
