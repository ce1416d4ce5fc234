"""Numbers without rounding: as the user gave them, and as integers, rationals and balls."""
