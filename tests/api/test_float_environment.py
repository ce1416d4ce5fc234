"""Another library can change how the processor rounds. No proof may come of that."""

import ctypes
import dataclasses
import platform
from contextlib import contextmanager
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from stored_results import field_names

import simcone
from simcone import Cone, project, theory
from simcone.certificates import check_moreau

pytestmark = pytest.mark.skipif(
    (platform.machine(), platform.libc_ver()[0]) != ("x86_64", "glibc"),
    reason="sets the SSE control register through glibc",
)

MODES = {"down": 0x2000, "up": 0x4000, "to zero": 0x6000, "flush": 0x8000, "read as 0": 0x40}
TINY, Z = np.array([[3e-308, 0], [2e-308, 1e-310]]), np.array([1.0, -1.0])

CALLS = {
    **{
        name: lambda K, result, name=name: project(K, Z, arithmetic=name)
        for name in ("exact", "float", "verified", "rounded")
    },
    "batch": lambda K, result: project(K, np.ones((2, 8))),
    "certify": lambda K, result: simcone.certify(K, Z, [1, 0]),
    "moreau": lambda K, result: check_moreau(K, Z, coefficients=[1, 0]),
    "newton": lambda K, result: simcone.newton(K, Z, arithmetic="exact"),
    "simplicial": lambda K, result: K.is_simplicial,
    "termination": lambda K, result: theory.decide_termination(K),
    "certificate": lambda K, result: result.certificate(),
    "cone": lambda K, result: Cone(TINY),
    "lcp": lambda K, result: simcone.solve_lcp([[3]], [-1], arithmetic="rounded"),
    "ave": lambda K, result: simcone.solve_ave([[4]], [1], arithmetic="rounded"),
}


@contextmanager
def control_bits(bits):
    libm = ctypes.CDLL("libm.so.6")
    before = (ctypes.c_uint32 * 8)()
    libm.fegetenv(before)
    libm.fesetenv((ctypes.c_uint32 * 8)(*before[:7], before[7] | bits))
    try:
        yield
    finally:
        libm.fesetenv(before)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_call_is_refused_and_leaves_the_cone_unharmed(call):
    a, b = map(Fraction, TINY[:, 0])
    truth = [a * (a - b) / (a * a + b * b), b * (a - b) / (a * a + b * b)]
    for bits in MODES.values():
        K, result = Cone(TINY), project(TINY, Z, arithmetic="exact")
        with pytest.raises(simcone.SimconeError, match="rounding mode"), control_bits(bits):
            call(K, result)
        assert list(project(K, Z, arithmetic="exact").point) == truth
        assert list(project(K, Z, arithmetic="rounded").point) == list(map(float, truth))


RESULTS = {
    "audit": lambda: simcone.certify([[1.0]], [0.0], [1e-310]),
    "audits": lambda: simcone.certify([[1.0]], [0.0], [[1e-310, 0]]),
    "projection": lambda: project(TINY, Z),
    "sparse": lambda: project(scipy.sparse.eye_array(201) * 1e-310, -np.ones(201)),
    "lcp": lambda: simcone.solve_lcp([[3.0]], [-1e-310]),
    "ave": lambda: simcone.solve_ave([[4.0]], [1e-310]),
    "trace": lambda: simcone.newton(TINY, Z, arithmetic="exact"),
    "cone": lambda: Cone(TINY),
}


@pytest.mark.parametrize("make", RESULTS.values(), ids=RESULTS)
@pytest.mark.parametrize("bits", MODES.values(), ids=MODES)
def test_each_lazy_field_and_display_is_refused(make, bits):
    result = make()
    lazy = set(field_names(result)) - {field.name for field in dataclasses.fields(result)}
    readers = [lambda name=name: getattr(result, name) for name in lazy]
    for read in [*readers, result.__repr__, result._repr_html_, result.to_latex, result.to_sympy]:
        with pytest.raises(simcone.SimconeError, match="rounding mode"), control_bits(bits):
            read()
    assert repr(result) == repr(make())


def test_a_certificate_needs_no_rounding_mode():
    certificate = project(TINY, Z, arithmetic="exact").certificate()
    with control_bits(MODES["flush"] | MODES["read as 0"]):
        assert repr(simcone.verify(certificate)).startswith("Proved")


SMALL = np.array([[1, 1e-200, 0], [1e-200, 1, 1e-170], [1e-310, 1e-200, 1]])
WIDE_RANGE = np.eye(40) + 1e-200

STRICT_CALLS = {
    **{
        name: lambda A, z, name=name: project(A, z, arithmetic=name)
        for name in ("exact", "mp", "float", "verified", "rounded")
    },
    "method": lambda A, z: project(A, z, method="lemke"),
    "batch": lambda A, z: project(A, np.outer(z, np.arange(9))),
    "certificate": lambda A, z: project(A, z).certificate(),
    "certify": lambda A, z: simcone.certify(A, z, abs(z)),
    "nnls": simcone.nnls,
    "newton": simcone.newton_side_by_side,
    "simplicial": lambda A, z: Cone(WIDE_RANGE).is_simplicial,
    "termination": lambda A, z: theory.decide_termination(A),
    "atlas": theory.atlas,
    "lcp": lambda A, z: simcone.solve_lcp(A + A.T, z),
    "ave": lambda A, z: simcone.solve_ave(A + 4 * np.eye(3), z),
}


@pytest.mark.parametrize("call", STRICT_CALLS.values(), ids=STRICT_CALLS)
@pytest.mark.parametrize("scale", [1, 1e-200])
def test_underflow_is_no_error_when_numpy_is_told_to_raise(call, scale, either_path):
    A, z = SMALL * scale, np.array([1, -1e-200, 1e-200]) * scale
    expected = repr(call(A, z))
    with np.errstate(all="raise"):
        assert repr(call(A, z)) == expected


def test_points_that_come_on_first_use_wait_for_the_standard_mode(kernels):
    rng = np.random.default_rng(0)
    A, points = rng.random((256, 3)), rng.random((256, 512))
    result = project(A, points)
    for bits in MODES.values():
        with control_bits(bits), pytest.raises(simcone.SimconeError, match="rounding mode"):
            result.point  # noqa: B018
    assert np.array_equal(result.point[:, :100], project(A, points[:, :100]).point)
