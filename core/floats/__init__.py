"""Doubles: scaling, products and proved error bounds."""
