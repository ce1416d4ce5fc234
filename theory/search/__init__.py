"""The random search for cycles."""
