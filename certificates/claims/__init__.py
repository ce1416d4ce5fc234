"""For each kind of claim, the witness that the checker needs."""
