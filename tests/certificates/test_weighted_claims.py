"""Certificates with weights, and with inequalities Gx <= h."""

import numpy as np
import pytest
from oracle import exact
from weighted import SETS, WEIGHTS, Weighted

import simcone

PREFIXES = {"cone": "", "box": "polyhedron-", "sum": "polyhedron-", "inequalities": "inequality-"}
KINDS = {
    "exact": "projection",
    "verified": "error-bound",
    "rounded": "error-bound",
    "stable": "backward-error",
}
CASES = [(s, k) for s in SETS for k in WEIGHTS if (s, k) != ("inequalities", "with zeros")]


@pytest.mark.parametrize(("shape", "kind"), CASES)
def test_a_weighted_result_certifies_the_problem_as_given(shape, kind):
    for seed in range(2):
        p = Weighted(shape, kind, seed)
        results = {a: simcone.project(p.set, p.z, weights=p.w, arithmetic=a) for a in KINDS}
        near = results["verified"]
        audits = [
            simcone.certify(p.set, p.z, point=near.point + 1e-3, weights=p.w),
            simcone.certify(p.set, p.z, x=near.coefficients * 1.001, weights=p.w),
        ]
        claims = [*KINDS.values(), "error-bound", "error-bound"]
        for result, claim in zip([*results.values(), *audits], claims, strict=True):
            document = result.certificate().to_dict()
            assert document["claim"] == f"weighted-{PREFIXES[shape]}{claim}"
            A = -exact(document["C"]).T if shape == "inequalities" else exact(document["A"])
            assert np.array_equal(A, exact(p.A))
            assert np.array_equal(exact(document["z"]), exact(p.z))
            assert np.array_equal(exact(document["weights"]), exact(p.w))
            verdict = simcone.verify(document)
            assert verdict, verdict.reason
            assert verdict.reason.startswith("in the weighted norm, ")
            assert ("Rows of weight 0 are not covered" in verdict.reason) == (0 in p.w)
