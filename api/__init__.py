"""Proved projections onto simplicial cones by the semi-smooth Newton method.

The public interface is the names in `__all__`, here and in `simcone.certificates`, `simcone.theory`
and `simcone.plot`. They load on first use, so importing simcone is quick and changes nothing.
"""

import lazy_loader

from simcone import _former  # noqa: F401 (lets old pickles find the modules that they name)

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
