"""One point in each arithmetic that proves, and the ladder that they climb."""
