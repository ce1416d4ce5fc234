"""The sparse form against the dense one and the exact oracle, and on problems that stall Newton."""

import pickle

import numpy as np
import oracle
import pytest
from scipy import sparse

import simcone
from simcone import Cone, IllPosedWarning, LimitError, Polyhedron, certify, project
from simcone.certificates.bounds.spans import in_span
from simcone.core.floats import fill, sparse_factor
from simcone.core.floats.sparse_factor import SparseFactor
from simcone.core.floats.sparse_singular import sparse_sigma
from simcone.core.generators import Generators
from simcone.core.input.arrays import as_numbers


@pytest.fixture(autouse=True)
def always_sparse(monkeypatch, general_path):
    monkeypatch.setattr("simcone.core.exact.implicit.DENSE_ENTRIES", 0)
    monkeypatch.setattr("simcone.core.exact.implicit.DENSE_SHARE", 1)
    monkeypatch.setattr("simcone.core.forms.sparse._SMALL", 0)


def band(weights, m):
    return sparse.diags_array(weights, offsets=-np.arange(len(weights)), shape=(m, m)).tocsc()


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(s, marks=pytest.mark.slow) for s in range(6, 60))]
)
def test_small_problems_agree_with_the_oracle(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 6, 2)
    A = rng.integers(-2, 3, (n, m)) * (rng.random((n, m)) < 0.6) * [1, rng.random(m)][seed % 2]
    z = rng.standard_normal(n) if seed % 3 else rng.integers(0, 2, n) * 1.0
    truth, K = oracle.nearest_point(A, z), pickle.loads(pickle.dumps(Cone(sparse.csr_array(A))))
    found = project(K, z)
    assert oracle.within(found.point, truth, found.error_bound)
    assert found.unique in (None, project(A, z).unique)
    assert list(project(K, z, arithmetic="exact").point) == list(truth)
    assert list(project(K, z, arithmetic="rounded").point) == list(map(float, truth))
    assert project(K, z, arithmetic="stable").backward_error <= 1e-12
    other = project(Cone.from_inequalities(sparse.csr_array(-A.T)), z)
    assert oracle.within(other.point, oracle.exact(z) - truth, other.error_bound)
    boxed = project(Polyhedron(K, bounds=(-0.25, 0.5)), z)
    exact = project(Polyhedron(A, bounds=(-0.25, 0.5)), z, arithmetic="exact")
    assert oracle.within(boxed.point, exact.point, boxed.error_bound)


B, GAUSS = band([2.0, 1, 1], 300), band(np.exp(-(np.arange(-8, 9) ** 2) / 8), 316)[:, :300]
HARD = {
    "zero": sparse.hstack([B, sparse.csc_array((300, 5))]),
    "duplicate": sparse.hstack([B, B[:, ::10]]),
    "dependent": sparse.hstack([B, B[:, :-1:10] + B[:, 1::10]]),
    "wide": B[::2],
    "grid": sparse.kron(band([1, 0.3], 17), band([1, 0.3], 17)),
    "gauss": GAUSS,
    "long row": sparse.vstack([B, np.ones((1, 300))]),
}


@pytest.mark.parametrize("bounds", [(0, None), (0, 0.5)])
@pytest.mark.parametrize("kind", HARD)
def test_hard_problems_take_few_steps_and_no_matrix(kind, bounds, monkeypatch):
    monkeypatch.setattr("simcone.core.forms.sparse._LONG", 100)
    A, rng = HARD[kind], np.random.default_rng(0)
    z = A @ (rng.random(A.shape[1]) < 0.1) + 0.01 * rng.standard_normal(A.shape[0])
    dense = project(Polyhedron(A.toarray(), bounds=bounds), z, arithmetic="float")
    monkeypatch.setattr("simcone.core.limits.MAX_ENTRIES", 20_000)
    found = project(A if bounds[1] is None else Polyhedron(A, bounds=bounds), z)
    assert found.proof == "floating-point"
    assert found.iterations < 100
    assert found.point == pytest.approx(dense.point, abs=1e-9)


def test_no_feature_needs_the_matrix(monkeypatch):
    monkeypatch.setattr("simcone.core.limits.MAX_ENTRIES", 20_000)
    z = np.random.default_rng(0).standard_normal(300)
    for K in (Cone(B), Polyhedron(B, bounds=(0, 0.25))):
        found = project(K, z)
        assert found.face_proved
        assert found.unique
        assert found.bound_multipliers == pytest.approx(B.T @ found.polar, abs=1e-12)
        assert "300" in repr(K)
        audit = certify(K, z, np.outer(found.coefficients, [1, 2]))
        assert [text.split(":")[0] for text in audit.diagnosis] == ["right", "wrong"]
    assert simcone.nnls(B, z)[0] == pytest.approx(project(B, z).coefficients)


def test_cancelling_columns_are_found_among_many(monkeypatch):
    monkeypatch.setattr("simcone.engine.ill_posed._SEARCHED", 3)
    A = sparse.block_diag([np.array([[1, -1], [0, 1e-15]]), sparse.eye_array(6)])
    with pytest.warns(IllPosedWarning, match="columns 0, 1 of A"):
        project(A, np.ones(8))


@pytest.mark.parametrize("kind", ["grid", "gauss", "duplicate"])
def test_sigma_is_a_lower_bound_whatever_is_proposed(kind):
    H = sparse.csc_array(HARD[kind] / 8)
    G, least = (H.T @ H).tocsc(), np.linalg.svd(H.toarray(), compute_uv=False)[-1]
    least *= kind != "duplicate"
    assert least / 30 * (kind == "grid") <= sparse_sigma(H, G, SparseFactor(G)) <= least
    boastful = SparseFactor(G)
    boastful.estimate, boastful.root = 20 * least + 1e-3, lambda shift: SparseFactor(G).root(-1e-12)
    assert sparse_sigma(H, G, boastful) == 0


def test_spans_are_not_claimed_for_near_misses():
    A = np.array(
        [
            [1, 1, 0, 3, 0, 0, 1],
            [0, 1, 0, 7, 0, 0, 0],
            [0, 0, 1, 0, 2, 1, 1e-30],
            [0, 0, 1, 0, 2, 1 + 2.0**-50, 0],
        ]
    )
    face = np.arange(7) < 3
    found = in_span(Generators(as_numbers(sparse.csc_array(A), "A")), face, ~face)
    assert np.flatnonzero(found).tolist() == [3, 4]


@pytest.mark.parametrize("seed", range(4))
def test_the_fill_in_is_counted_exactly(seed):
    H = sparse.random_array((40, 40), density=0.02 * (seed + 1), rng=np.random.default_rng(seed))
    G = (H.T @ H + sparse.eye_array(40)).tocsc()
    places = fill.minimum_degree_places(G)
    pattern = G.toarray()[np.ix_(*[np.argsort(places)] * 2)] != 0
    for j in range(40):
        pattern[j:, j:] |= np.outer(pattern[j:, j], pattern[j, j:])
    assert fill.factor_entries(G, places) == np.tril(pattern, -1).sum()


def test_only_true_fill_in_is_refused(monkeypatch):
    monkeypatch.setattr(sparse_factor, "MAX_ENTRIES", 10_000)
    monkeypatch.setattr(sparse_factor, "_MAX_FILL", 2000)
    monkeypatch.setattr(fill, "_FIRST_PART", 100)
    rng, nodes = np.random.default_rng(0), np.arange(1, 400)
    tree = sparse.coo_array((np.ones(399), (nodes, rng.integers(0, nodes))), shape=(400, 400))
    tree += 3 * sparse.eye_array(400)
    tangle = sparse.vstack([tree, sparse.random_array((400, 400), density=0.01, rng=rng)])
    z = tangle @ np.ones(400) + 0.1 * rng.random(800)
    assert project(sparse.vstack([tree, tree]), np.append(z[:400], z[:400] + 1)).face_proved
    with pytest.raises(LimitError, match=r"fills in, to about [\d,]+ entries"):
        project(tangle, z)
    assert project(tangle, z, arithmetic="stable").backward_error <= 1e-12


def test_floats_are_not_advised_once_they_have_failed(monkeypatch):
    monkeypatch.setattr("simcone.core.exact.sparse.MAX_EXACT_ENTRIES", 0)
    nearly_opposed = np.array([[1, -1], [1, -1 + 2.0**-50]])
    A = sparse.block_diag([nearly_opposed, sparse.eye_array(6)])
    with pytest.raises(
        LimitError, match=r"could not prove.*GiB.*same limit.*Cone\.convex"
    ) as error:
        project(A, np.arange(8.0) - 0.5)
    assert "will work" not in str(error.value)


def test_float_keeps_its_digits_on_an_ill_conditioned_face():
    A, x = band([1.0, -2.0, 1.0], 1500), 2 + np.arange(1500) % 7 / 8  # so that Ax is exact
    found = project(A, A @ x, arithmetic="float", start=x)
    assert np.abs(found.coefficients - x).max() < 2e-11


def test_float_is_accurate_on_a_large_sparse_matrix_with_an_ill_conditioned_face():
    A, z = simcone.random_problem("conditioned", 10, condition=1e8, rng=29)
    large = sparse.block_diag([A, sparse.eye_array(2100)], format="csc")
    point = project(large, np.append(z, -np.ones(2100)), arithmetic="float").point
    assert np.abs(point[:10] - project(A, z, arithmetic="rounded").point).max() < 1e-8
