"""Certificates with weights, and with inequalities Gx <= h."""

from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np
import pytest
from hard import quick_and_slow
from mutation import WORDS, changed_copies, released
from oracle import exact
from problems import ROOT
from stated import is_true
from weighted import SETS, WEIGHTS, Weighted, weights_of

import simcone
from simcone import Cone
from simcone.certificates import checker
from simcone.core.exact import implicit

PREFIXES = {"cone": "", "box": "polyhedron-", "sum": "polyhedron-", "inequalities": "inequality-"}
KINDS = {
    "exact": "projection",
    "verified": "error-bound",
    "rounded": "error-bound",
    "stable": "backward-error",
}
NEW = [claim for claim in checker.CLAIMS if claim.startswith(("weighted-", "cut-"))]
POLAR = "weighted-inequality-"


def true_certificates(K, z, w, prefix):
    """Of each proved arithmetic and of two audits, once the checker and the oracle have agreed."""
    results = {a: simcone.project(K, z, weights=w, arithmetic=a) for a in KINDS}
    near = results["verified"]
    audits = [
        simcone.certify(K, z, point=near.point + 1e-3, weights=w),
        simcone.certify(K, z, near.coefficients * 1.001, weights=w),
    ]
    claims, is_weighted = [*KINDS.values(), "error-bound", "error-bound"], w is not None
    for result, claim in zip([*results.values(), *audits], claims, strict=True):
        document = result.certificate().to_dict()
        assert document["claim"] == ("weighted-" if is_weighted else "") + prefix + claim
        assert np.array_equal(exact(document["z"]), exact(z))
        assert not is_weighted or np.array_equal(exact(document["weights"]), exact(w))
        verdict = simcone.verify(document)
        assert verdict, verdict.reason
        assert is_true(document)
        assert verdict.reason.startswith("in the weighted norm, ") == is_weighted
        assert ("Rows of weight 0 are not covered" in verdict.reason) == (is_weighted and 0 in w)
        yield document


@pytest.mark.parametrize("shape", SETS)
@quick_and_slow("count", 1, 2)
def test_a_weighted_result_certifies_the_problem_as_given(shape, count):
    for number, kind in product(range(count), WEIGHTS):
        if (shape, kind) == ("inequalities", "with zeros"):
            continue
        seed = number + WEIGHTS.index(kind)
        p = Weighted(shape, kind, seed)
        for document in true_certificates(p.set, p.z, p.w, PREFIXES[shape]):
            A = -exact(document["C"]).T if shape == "inequalities" else exact(document["A"])
            assert np.array_equal(A, exact(p.A))


@pytest.mark.filterwarnings("ignore::simcone.IllPosedWarning")
@pytest.mark.parametrize("kind", [None, "with zeros"])
@quick_and_slow("count", 3, 8)
def test_a_result_with_inequalities_certifies_the_problem_as_given(kind, count):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        data = rng.standard_normal((6, 3)) if seed % 2 else rng.integers(-2, 3, (6, 3))
        A, z, G = data[:3, :2], 3 * data[:3, 2], data[3:, :2]
        h = exact(G).sum(axis=1) / 2 + rng.integers(0, 2, 3)  # x = (1/2, 1/2) is feasible
        limits = [{"bounds": (None, None)}, {}, {"total": 1}][seed % 3]
        polyhedron = simcone.Polyhedron(A, inequalities=(G, h), **limits)
        w = kind and weights_of(kind, rng, 3)
        for document in true_certificates(polyhedron, z, w, "cut-polyhedron-"):
            for name, given in zip("AGh", (A, G, h), strict=True):
                assert np.array_equal(exact(document[name]), exact(given))


SHAPES = {
    "increasing": (Cone.monotone, "inequality-"),
    "convex": (Cone.convex, "inequality-"),
    "steps": (partial(Cone.monotone, increasing=False, nonnegative=True), ""),
}


@pytest.mark.filterwarnings("ignore::simcone.IllPosedWarning")
@pytest.mark.parametrize("shape", SHAPES)
@quick_and_slow("kinds", ["with zeros"], ["thirds", "doubles"])
def test_a_weighted_shape_is_certified_in_its_compact_form(shape, kinds, monkeypatch):
    monkeypatch.setattr(implicit, "DENSE_ENTRIES", 0)
    cone_on, prefix = SHAPES[shape]
    for kind, sites in product(kinds, ([0, 1, 3, 4, 7], [2, 0, 2, 5])):
        rng = np.random.default_rng(len(sites))
        z, w = rng.standard_normal(len(sites)), weights_of(kind, rng, len(sites))
        assert {d["version"] for d in true_certificates(cone_on(sites), z, w, prefix)} == {2}


def test_a_missing_entry_is_stated_with_the_weight_0():
    result = simcone.project([[1, 0], [1, 1], [0, 1]], [1, np.nan, 2], nan_policy="omit")
    document = result.certificate().to_dict()
    assert (document["z"], document["weights"]) == (["1", "0", "2"], ["1", "0", "1"])
    assert simcone.verify(document).reason.endswith("Rows of weight 0 are not covered: 1 of 3")


def is_accepted(document):
    try:
        return checker.check(document)[0]
    except checker.Malformed:
        return False


@pytest.mark.parametrize("claim", NEW)
@quick_and_slow("stride", 31, 9)
def test_a_changed_number_is_accepted_only_if_the_claim_stays_true(claim, stride):
    original = released(claim)
    assert is_true(original)
    verdicts = set()
    for document in list(changed_copies(original))[::stride]:
        verdicts.add(proved := is_accepted(document))
        assert not proved or is_true(document)
    assert False in verdicts


def changed(claim, name, place, value):
    document = released(claim)
    document[name][place] = value
    return document


@pytest.mark.parametrize("claim", [claim for claim in NEW if claim.startswith("weighted-")])
def test_the_weights_count(claim):
    assert not simcone.verify(changed(claim, "weights", 0, "100"))
    assert not is_accepted(changed(claim, "weights", 2, "1"))
    with pytest.raises(simcone.InputError, match=r"weights\[1\] is negative"):
        simcone.verify(changed(claim, "weights", 1, "-1/3"))
    plain = released(claim) | {"claim": claim.removeprefix("weighted-")}
    with pytest.raises(simcone.InputError, match="unknown field 'weights'"):
        simcone.verify(plain)
    assert not simcone.verify(
        {k: v for k, v in plain.items() if k not in ("weights", "predictions")}
    )


@pytest.mark.parametrize("claim", [claim for claim in NEW if "cut-" in claim])
def test_the_inequalities_count(claim):
    h = Fraction(released(claim)["h"][0])
    assert "inequality 1 does not hold" in simcone.verify(changed(claim, "h", 1, "0")).reason
    looser = simcone.verify(changed(claim, "h", 0, str(h + Fraction(1, 1000))))
    assert ("at most 'upper'" if "bound" in claim else "0 has a multiplier") in looser.reason
    negative = simcone.verify(changed(claim, "inequality_multiplier_numerators", 1, "-1"))
    assert negative.reason == "the multiplier of inequality 1 is negative"
    with pytest.raises(simcone.InputError, match="unknown field 'G'"):
        simcone.verify(released(claim) | {"claim": claim.replace("cut-", "")})


@pytest.mark.parametrize("claim", NEW)
def test_a_missing_or_unknown_field_or_a_wrong_length_is_malformed(claim):
    document = released(claim)
    wrong = [document | {"note": "1"}]
    for name in document.keys() - WORDS:
        wrong.append({key: value for key, value in document.items() if key != name})
        wrong += [document | {name: v} for v in ([*document[name], "1"], list(document[name][1:]))]
    for malformed in wrong:
        with pytest.raises(simcone.InputError):
            simcone.verify(malformed)


@pytest.mark.parametrize("claim", [claim for claim in NEW if "projection" not in claim])
def test_too_small_a_bound_is_refuted(claim):
    document = released(claim)
    assert not simcone.verify(document | {"upper" if "upper" in document else "bound": "0"})


# y₀ ≤ y₁ ≤ y₂ for z = (1, missing, 0): the fit is 1/2. Without the middle row it would be z itself.
GAP = {"C": [["-1", "1", "0"], ["0", "-1", "1"]], "z": ["1", "0", "0"], "weights": ["1", "0", "1"]}
ZERO = {"numerators": ["0", "0"], "denominator": "1", "polar_denominator": "1"}
EXACT_Z = ZERO | {"candidate": GAP["z"], "lower": "0", "upper": "0"}
UNMOVED = ZERO | {"coefficients": ["0", "0"], "bound": "0"}


@pytest.mark.parametrize(
    ("claim", "witness", "reason"),
    [
        ("projection", {"numerators": ["0", "0"], "predictions": ["1"]}, "outside the polar cone"),
        ("projection", {"numerators": ["3", "0"], "predictions": ["0"]}, "not 0 in row 1"),
        ("error-bound", EXACT_Z | {"polar_numerators": ["1", "1", "0"]}, "outside the polar cone"),
        (
            "error-bound",
            EXACT_Z
            | {"numerators": ["1", "0"], "polar_numerators": ["0"] * 3, "candidate": ["0"] * 3},
            "not 0 in row 1",
        ),
        ("backward-error", UNMOVED | {"polar_numerators": ["1", "1", "0"]}, "moves generator 1"),
        ("backward-error", UNMOVED | {"polar_numerators": ["0", "1", "0"]}, "has the length 0"),
    ],
)
def test_a_row_of_weight_0_still_binds_its_neighbours(claim, witness, reason):
    verdict = simcone.verify(released(POLAR + claim) | GAP | witness)
    assert not verdict
    assert reason in verdict.reason


def test_a_backward_error_cannot_drop_an_inequality_between_rows_of_weight_0():
    """Its row of C has the length 0, so only the factor d shows that it has moved."""
    problem = {"C": [["0", "1", "-1"]], "z": ["1", "0", "0"], "weights": ["1", "0", "0"]}
    witness = {"numerators": ["0"], "polar_numerators": ["1", "0", "0"], "polar_denominator": "1"}
    document = released(POLAR + "backward-error") | problem | witness
    assert simcone.verify(document | {"coefficients": ["0"]})
    assert "moves coefficient 0" in simcone.verify(document | {"coefficients": ["5"]}).reason


@pytest.mark.parametrize("k", [10, 10**6])
def test_a_row_of_weight_0_cannot_hide_the_move_of_a_generator(k):
    """Stretch and tilt, each about 1/k, add up. With all of Cy as ⟨aⱼ, y⟩ they would give √2/k."""
    document = released(POLAR + "backward-error") | {
        "C": [[str(1 - k), "-1"], [str(k + 1), "1"]],
        "weights": ["1", "0"],
        "z": [str(k**3), "0"],
        "coefficients": [str(k - 1), str(k + 1)],
        "numerators": [str(k * k - 1)] * 2,
        "denominator": str(k),
        "polar_numerators": [str(k**3), str(k**2 - k**4)],
        "polar_denominator": "1",
        "bound": f"142/{100 * k}",
    }
    assert not is_true(document)
    assert "moves generator 0" in simcone.verify(document).reason
    wider = document | {"bound": f"3/{k}"}
    assert simcone.verify(wider)
    assert is_true(wider)


@pytest.mark.parametrize("matrix", ["A", "C"])
@pytest.mark.parametrize("form", ["sparse", "intervals"])
def test_a_compact_matrix_is_measured_as_a_dense_one(matrix, form):
    dense = [["-1", "-1"], ["0", "-1"], ["-1", "0"]]
    places = {"rows": ["0", "0", "1", "2"], "columns": ["0", "1", "1", "0"]}
    if matrix == "C":
        dense, places = list(map(list, zip(*dense))), dict(zip(places, reversed(places.values())))
    compact = {
        "sparse": places | {"entries": ["-1"] * 4},
        "intervals": {"first": ["0", "1", "0"], "last": ["1", "1", "0"], "sign": "-1"},
    }[form]
    common = {
        "z": ["0"] * 3,
        "weights": ["2/3", "0", "5"],
        "numerators": ["1", "2"],
        "denominator": "7",
    }
    y, measures = checker.Vector([3, -1, 4], 5), []
    for given in (dense, compact):
        fields = checker.Fields(common | {matrix: given})
        fields.version = 2
        problem = checker.read_problem(fields, "inequality-" if matrix == "C" else "", True)
        A, x = problem.A, problem.x
        ratios = *A.squared_lengths(), *A.products(y), A.product(x, y), A.squared_distance(x, y)
        measures.append([Fraction(*ratio) for ratio in ratios])
    lengths = (
        [Fraction(17, 3), Fraction(2, 3)] if matrix == "A" else [Fraction(17, 10), Fraction(3, 2)]
    )
    assert measures[0] == measures[1]
    assert measures[0][:2] == lengths


@pytest.mark.parametrize("claim", NEW)
def test_coq_states_no_theorem_about_another_problem(claim):
    verdict = simcone.verify(released(claim), checker="coq")
    assert verdict.proved is None
    assert verdict.reason.startswith(f"the claim {claim} is not covered")
    with pytest.raises(simcone.InputError, match="is not covered"):
        simcone.Certificate.load(ROOT / "tests" / "released" / f"{claim}-1.json").to_coq()
