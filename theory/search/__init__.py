"""The random search for cycles."""

from importlib import import_module


def __getattr__(name: str) -> object:
    """Stored pickles look for these names here, where a module once was."""
    if name not in ("search_cycles",):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("simcone.theory"), name)
