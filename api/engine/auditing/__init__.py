"""Judging the answers of other solvers: one candidate, many, and what the numbers mean."""
