"""Where the coefficients may lie: x ≥ 0, or any bounds and equalities."""
