"""What callers pass, checked and copied without rounding."""
