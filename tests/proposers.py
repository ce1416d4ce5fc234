"""The compiled proposer with faults put in, for the compiled judge to catch."""

import ctypes
from contextlib import contextmanager
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_void_p, py_object

import numpy as np

from simcone.engine.kernels import compiled

NAME = b"simcone.Proposer"


class Trial(ctypes.Structure):
    """As in core/compiled/packed.h."""

    _fields_ = (
        *((name, POINTER(c_double)) for name in ("z", "lower", "upper")),
        ("start", c_void_p),
        ("careful", c_int),
        ("classic", c_int),
        ("high", POINTER(c_double)),
        ("low", POINTER(c_double)),
        ("multiplier_high", c_double * 16),
        ("multiplier_low", c_double * 16),
        ("steps", c_int),
        ("spans_all", c_int),
        ("z_low", c_void_p),
        ("exacting", c_int),
        ("products", c_void_p),
    )


Propose = CFUNCTYPE(c_int, c_void_p, POINTER(Trial))


class Proposer(ctypes.Structure):
    _fields_ = (("open", c_void_p), ("propose", Propose))


_open = ctypes.PYFUNCTYPE(POINTER(Proposer), py_object, c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)
_wrap = ctypes.PYFUNCTYPE(py_object, c_void_p, c_char_p, c_void_p)(
    ("PyCapsule_New", ctypes.pythonapi)
)


@contextmanager
def proposer_with(fault):
    """`fault(trial, propose)` stands in for the proposer, whose own work is `propose()`."""
    real, raised = _open(compiled.PROPOSER, NAME).contents, []

    def faulty(work, trial):
        try:
            return fault(trial.contents, lambda: real.propose(work, trial))
        except BaseException as error:  # ctypes would only print it
            raised.append(error)
            return 0

    stand_in = Proposer(real.open, Propose(faulty))
    yield _wrap(ctypes.addressof(stand_in), NAME, None) if fault else compiled.PROPOSER
    if raised:
        raise raised[0]


def judged(packed, goal, Z, m, fault=None, lows=None, later=False, weights=()):
    """x, the point, the residual and the bound of each column of Z. Two can be written `later`."""
    (n, count), judge = Z.shape, compiled.judge
    *arrays, facts = (np.zeros((rows, count), order="F") for rows in (m, n, n, packed.facts))
    with proposer_with(fault) as proposer:
        if later:
            pairs = np.full((2 * m, count), np.nan)
            packed.solve(proposer, goal, Z, None, arrays[0], None, None, facts, lows, pairs)
            packed.restore(Z, pairs, *arrays[1:], lows)
        else:
            packed.solve(proposer, goal, Z, None, *arrays, facts, lows, None, *weights)
    return *arrays, facts[judge.BOUND]


def aiming_beside(A, rng):
    """A fault: it solves for a point near z, often along a weak direction of some columns."""
    n, m = A.shape
    unit = A / np.maximum(np.abs(A).max(axis=0), 1e-300)
    faces = [unit, *(unit * (rng.random(m) < 0.6) for _ in range(3))]
    directions = np.hstack([np.eye(n), *(np.linalg.svd(face)[0] for face in faces)]).T
    sizes = rng.choice([-1, 1], (509, 1)) * 10 ** rng.triangular(-18, -14, -7, (509, 1))
    shifts = (directions[rng.integers(len(directions), size=509)] * sizes).tolist()

    def fault(trial, propose):
        shifts.append(shifts.pop(0))
        z, kept = trial.z, trial.z[:n]
        trial.products = None  # those of z itself
        for i, shift in enumerate(shifts[0]):
            z[i] += shift
        found = propose()
        for i, value in enumerate(kept):
            z[i] = value
        return found

    return fault
