"""Whether some z makes the method cycle, as a formula of linear real arithmetic for z3."""

from __future__ import annotations

from math import gcd
from typing import Any

import numpy as np

from simcone.core.errors import SimconeError
from simcone.core.exact.codec import format_integer, parse_rational
from simcone.core.extras import require
from simcone.core.ndarray import Array, object_array
from simcone.theory.pivoting import all_iterates


class Undecided(SimconeError):
    """A decision procedure gave up."""


def cycling_right_side(B: Array, seconds: float) -> Array | None:
    """A c = Aᵀz for which the map has a cycle, or None if there is none. Raises Undecided.

    Each coordinate of each iterate is a linear form in c. There is a cycle exactly when some
    non-empty set of patterns is closed under the map and holds no fixed point.
    """
    z3 = require("z3", "smt", "a second decision procedure")
    m, context = len(B), z3.Context()
    c = [z3.Real(f"c{i}", context) for i in range(m)]
    member = [z3.Bool(f"in{code}", context) for code in range(2**m)]
    solver = z3.SolverFor("QF_LRA", ctx=context)
    solver.set(timeout=max(1, min(int(1000 * seconds), 2**31)))
    solver.add(z3.Or(member))
    for codes, forms in all_iterates(B, np.eye(m, dtype=int).astype(object)):
        for code, rows in zip(codes.tolist(), forms):
            positive = [_is_positive(z3, row, c) for row in rows]
            following = [
                z3.BoolVal(False, context) if p == code else v for p, v in enumerate(member)
            ]
            for sign in positive:  # picks the member that the signs name, one bit at a time
                following = [z3.If(sign, a, b) for b, a in zip(following[::2], following[1::2])]
            solver.add(z3.Implies(member[code], following[0]))
    answer = solver.check()
    if answer == z3.unknown:
        raise Undecided(solver.reason_unknown())
    if answer == z3.unsat:
        return None
    values = (solver.model().eval(v, model_completion=True) for v in c)
    return object_array(parse_rational(v.as_string()) for v in values)


def _is_positive(z3: Any, form: Array, c: list[Any]) -> Any:
    """In lowest terms, so that z3 sees that patterns which differ in bit i share form i."""
    common = gcd(*form)
    terms = [z3.RealVal(format_integer(a // common), v.ctx) * v for a, v in zip(form, c) if a]
    return z3.Sum(terms) > 0
