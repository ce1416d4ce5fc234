"""The random search for cycles."""

# Stored pickles look for this name here, where a module once was.
from simcone.theory.search.cycles import search_cycles as search_cycles
