"""Proved projections onto simplicial cones by the semi-smooth Newton method.

The public interface is the names in `__all__`, here and in `simcone.certificates`, `simcone.theory`
and `simcone.plot`. They load on first use, so importing simcone is quick and changes nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simcone import _former  # noqa: F401  (old pickles name modules that have moved)

if TYPE_CHECKING:
    from simcone import certificates, plot, theory
    from simcone.certificates import Certificate, Verdict, verify
    from simcone.core.cone import Cone
    from simcone.core.errors import (
        ConvergenceError,
        InputError,
        LimitError,
        MissingExtraError,
        SimconeError,
    )
    from simcone.files.reader import load
    from simcone.files.table import Table
    from simcone.functions.audit import Audit
    from simcone.functions.certify import certify
    from simcone.functions.compare import Comparison, Trial, compare
    from simcone.functions.newton import NewtonTrace, SideBySide, newton, newton_side_by_side
    from simcone.functions.nnls import nnls
    from simcone.functions.project import project
    from simcone.functions.projection import Projection
    from simcone.functions.random_problem import FAMILIES, random_problem
    from simcone.functions.solve_ave import AVESolution, solve_ave
    from simcone.functions.solve_lcp import LCPSolution, solve_lcp
    from simcone.solvers.registry import METHODS

__version__ = "0.1.0"

__all__ = [
    "FAMILIES",
    "METHODS",
    "AVESolution",
    "Audit",
    "Certificate",
    "Comparison",
    "Cone",
    "ConvergenceError",
    "InputError",
    "LCPSolution",
    "LimitError",
    "MissingExtraError",
    "NewtonTrace",
    "Projection",
    "SideBySide",
    "SimconeError",
    "Table",
    "Trial",
    "Verdict",
    "certificates",
    "certify",
    "compare",
    "load",
    "newton",
    "newton_side_by_side",
    "nnls",
    "plot",
    "project",
    "random_problem",
    "solve_ave",
    "solve_lcp",
    "theory",
    "verify",
]

_HOMES = {
    "functions.audit": ("Audit",),
    "functions.solve_ave": ("AVESolution", "solve_ave"),
    "functions.certify": ("certify",),
    "functions.compare": ("Comparison", "Trial", "compare"),
    "functions.random_problem": ("FAMILIES", "random_problem"),
    "functions.solve_lcp": ("LCPSolution", "solve_lcp"),
    "functions.nnls": ("nnls",),
    "functions.project": ("project",),
    "functions.projection": ("Projection",),
    "functions.newton": ("NewtonTrace", "SideBySide", "newton", "newton_side_by_side"),
    "certificates": ("Certificate", "Verdict", "verify"),
    "core.cone": ("Cone",),
    "core.errors": (
        "ConvergenceError",
        "InputError",
        "LimitError",
        "MissingExtraError",
        "SimconeError",
    ),
    "files.reader": ("load",),
    "files.table": ("Table",),
    "solvers.registry": ("METHODS",),
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'simcone' has no attribute {name!r}")
    home = next((module for module, names in _HOMES.items() if name in names), None)
    module = import_module(f"simcone.{home or name}")
    globals()[name] = getattr(module, name) if home else module
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
