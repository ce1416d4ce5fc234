"""The former names of modules, which stored pickles still use. Importing this makes them resolve.

A former name that is now a package, as `theory.search` is, forwards from its own `__init__`.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "simcone._answer": "simcone.engine.answer",
    "simcone._audit": "simcone.functions.audit",
    "simcone._ave": "simcone.functions.solve_ave",
    "simcone._certify": "simcone.functions.certify",
    "simcone._compare": "simcone.functions.compare",
    "simcone._families": "simcone.functions.random_problem",
    "simcone._lcp": "simcone.functions.solve_lcp",
    "simcone._nnls": "simcone.functions.nnls",
    "simcone._project": "simcone.functions.project",
    "simcone._projection": "simcone.functions.projection",
    "simcone._trace": "simcone.functions.newton",
    "simcone.core.arrays": "simcone.core.exact.numbers",
    "simcone.core.input.implicit": "simcone.core.exact.implicit",
    "simcone.core.polyhedra": "simcone.core.regions",
    "simcone.core.polyhedra.constraints": "simcone.core.regions.region",
    "simcone.core.shapes": "simcone.core.exact.shapes",
    "simcone.core.rational": "simcone.core.exact.rational",
    "simcone.engine.auditing.one": "simcone.engine.auditing.error",
    "simcone.theory.identities": "simcone.theory.statements.identities",
    "simcone.theory.lemmas": "simcone.theory.statements.lemmas",
    "simcone.theory.parametric": "simcone.theory.statements.parametric",
    "simcone.theory.search_state": "simcone.theory.search.state",
}


class _FormerNames:
    """Finds and loads, for each former name, a module that looks everything up in the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(getattr, import_module(MOVED[module.__name__]))
        _restore_mpf()


def _restore_mpf() -> None:
    """The same pickles name a class of mpmath 1.3, which mpmath 1.4 can no longer load."""
    import mpmath

    class StoredMpf(mpmath.mpf):  # type: ignore[misc]
        __slots__ = ()  # so that an instance can become an mpf

        def __setstate__(self, state: tuple[int, str, int, int]) -> None:
            sign, mantissa, exponent, bits = state
            parts = sign, mpmath.libmp.MPZ(int(mantissa, 16)), exponent, bits
            self._mpf_ = parts  # type: ignore[misc]
            self.__class__ = mpmath.mpf

    vars(mpmath.ctx_mp_python).setdefault("mpf", StoredMpf)


sys.meta_path.append(_FormerNames())
