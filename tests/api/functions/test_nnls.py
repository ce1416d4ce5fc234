import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from oracle import exact, squared
from problems import SMALL_CASES, real_case

from simcone import nnls


def test_scipys_own_tests_pass(tmp_path):
    theirs = Path(scipy.optimize.__file__).parent / "tests" / "test_nnls.py"
    if not theirs.exists() or np.lib.NumpyVersion(scipy.__version__) < "1.17.0":
        pytest.skip("needs the tests of SciPy 1.17 or later")
    code = (
        "import sys, pytest, scipy.optimize, simcone; scipy.optimize.nnls = simcone.nnls;"
        "sys.exit(pytest.main(['-q', '--noconftest', '-p', 'no:cacheprovider', sys.argv[1]]))"
    )
    run = subprocess.run(
        [sys.executable, "-c", code, theirs], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout


@pytest.mark.parametrize("name", SMALL_CASES)
def test_the_residual_is_that_of_the_returned_x(name):
    case = real_case(name)
    x, rnorm = nnls(case["A"], case["z"])
    truth = squared(exact(case["A"]) @ exact(x) - exact(case["z"]))
    assert abs(Fraction(rnorm) ** 2 - truth) <= truth / 10**12
    assert (type(rnorm), x.dtype, x.flags.writeable, x.min() >= 0) == (float, float, True, True)


@pytest.mark.parametrize(("shape", "rnorm"), [((3, 0), 3**0.5), ((0, 3), 0.0)])
def test_empty_matrices(shape, rnorm):
    x, found = nnls(np.zeros(shape), np.ones(shape[0]))
    assert (x.tolist(), found) == ([0.0] * shape[1], rnorm)


def test_a_limit_that_is_enough_for_scipy_is_enough():
    rng = np.random.default_rng(0)
    A, b = rng.standard_normal((6, 3)), rng.standard_normal(6)
    for limit in range(2, 8):
        try:
            expected = scipy.optimize.nnls(A, b, maxiter=limit)[0]
        except RuntimeError:
            continue
        assert nnls(A, b, maxiter=limit)[0] == pytest.approx(expected)
    with pytest.raises(RuntimeError, match="Maximum number of iterations"):
        nnls(np.eye(9), np.ones(9), maxiter=1)


@pytest.mark.parametrize(
    ("A", "b"), [([1, 2], [1]), ([[1]], [[1, 2]]), ([[1]], [1, 2]), ([[np.inf]], [1]), ([[1]], 1)]
)
def test_bad_input_is_a_value_error(A, b):
    with pytest.raises(ValueError, match=r"Expected|Incompatible|infs or NaNs|must be an array"):
        nnls(A, b)
