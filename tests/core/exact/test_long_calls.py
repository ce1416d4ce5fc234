"""FLINT cannot be interrupted, so a long call to it is announced first."""

import warnings

import numpy as np
import pytest

import simcone
from simcone.core import limits
from simcone.core.exact.integer import check_exact_solve

pytestmark = pytest.mark.filterwarnings("error")

M, Q = [[3, 1], [1, 2]], [-1, -3]
CALLS = [
    lambda: simcone.project(M, [4, 3]),
    lambda: simcone.newton(M, [4, 3]),
    lambda: simcone.solve_lcp(M, Q),
    lambda: simcone.solve_ave(M, Q),
    lambda: simcone.Cone(M).polar(),
]


@pytest.mark.parametrize("call", CALLS)
def test_only_a_long_call_warns_and_names_the_line_of_the_caller(call, monkeypatch):
    call()
    monkeypatch.setattr(limits, "LONG_EXACT_WORK", 0)
    with pytest.warns(UserWarning, match="Ctrl-C") as caught:
        call()
    assert {warning.filename for warning in caught} == {__file__}


def test_a_large_exact_projection_warns_before_it_solves():
    rng = np.random.default_rng(0)
    with pytest.raises(UserWarning, match="seconds to minutes"):
        simcone.project(rng.normal(size=(900, 900)), rng.normal(size=900), arithmetic="exact")


def test_the_steps_of_one_solve_share_one_warning():
    with warnings.catch_warnings(record=True, action="default") as caught:
        for size in (450, 451, 460):
            check_exact_solve(size, 120 * size)
    assert len(caught) == 1
