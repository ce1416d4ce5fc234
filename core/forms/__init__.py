"""A problem as solvers and judges see it: scaled doubles, or integers."""
