"""SciPy's own tests of `isotonic_regression`, with `Cone.monotone` in its place."""

import numpy as np
import pytest
from scipy.optimize import OptimizeResult

from simcone import Cone, InputError, project

theirs = pytest.importorskip("scipy.optimize.tests.test_isotonic_regression")


def isotonic_regression(y, *, weights=None, increasing=True):
    cone = Cone.monotone(np.size(y), increasing=increasing)
    fit = project(cone, y, weights=weights, arithmetic="verified").point
    starts = np.flatnonzero(np.diff(fit, prepend=np.nan))
    totals = np.add.reduceat(np.ones(len(fit)) if weights is None else weights, starts, dtype=float)
    return OptimizeResult(x=fit, weights=totals, blocks=np.append(starts, len(fit)))


@pytest.fixture(autouse=True)
def ours_in_its_place(monkeypatch):
    monkeypatch.setattr(theirs, "isotonic_regression", isotonic_regression)


class TestIsotonicRegression(theirs.TestIsotonicRegression):
    test_simple_pava = None  # calls a private routine of SciPy's, and not the function
    test_raise_error = None  # matches the words of SciPy's messages, and forbids a weight of 0


@pytest.mark.parametrize("weights", [[[1, 2]], [1], 1, [1, -1]])
def test_weights_of_the_wrong_form_are_refused(weights):
    with pytest.raises(InputError, match="weights"):
        isotonic_regression([0, 1], weights=weights)
