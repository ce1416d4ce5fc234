"""Integers, rationals and balls."""
