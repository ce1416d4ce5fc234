"""A few of the trials of `make kernel-soundness` on merged, spanned and pooled batches."""

import pytest
from batch_trials import KINDS, trial


@pytest.mark.parametrize("kind", KINDS)
def test_bounds_hold_on_and_near_faces(kind):
    assert 0 < trial(kind, 1, 16).max() <= 1
