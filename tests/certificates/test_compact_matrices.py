"""Version 2: sparse matrices and intervals, and witnesses that need no dense matrix."""

import json
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from problems import ROOT
from stated import written_out

import simcone
from simcone import Cone, Polyhedron, project, verify
from simcone.certificates import checker
from simcone.core.exact import implicit, sparse

RELEASED = sorted((ROOT / "tests" / "released").glob("*-2.json"))
ARITHMETICS = "exact", "verified", "rounded", "stable"


def released(name):
    return json.loads((ROOT / "tests" / "released" / f"{name}-2.json").read_text())


def blur(m):
    rng = np.random.default_rng(m)
    A = scipy.sparse.diags([1.0, 0.7, 0.3], [0, -1, -2], shape=(m, m), format="csc")
    return A, rng.standard_normal(m) + 1


def sets(A, sites):
    yield Cone(A)
    yield Cone.from_inequalities(A)
    yield Polyhedron(A, bounds=(0, 1))
    yield Cone.convex(sites)
    for increasing in (True, False):
        yield Cone.monotone(sites, increasing=increasing)
        yield Cone.monotone(sites, increasing=increasing, nonnegative=True)
    yield Cone.monotone(sites, nonnegative=True).polar()


@pytest.fixture
def compact(monkeypatch):
    monkeypatch.setattr(implicit, "DENSE_ENTRIES", 0)
    monkeypatch.setattr(implicit, "DENSE_SHARE", 1)


@pytest.mark.parametrize("arithmetic", ARITHMETICS)
def test_a_compact_certificate_says_what_the_dense_one_does(compact, monkeypatch, arithmetic):
    A, z = blur(7)
    for K in sets(A, [3, 0.5, 3, 1, 7, 0.1, 1]):
        result = project(K, z, arithmetic=arithmetic)
        document = result.certificate().to_dict()
        assert document["version"] == 2
        assert verify(document)
        assert checker.check(document) == checker.check(written_out(document))
        if arithmetic == "exact":
            with monkeypatch.context() as dense:
                dense.setattr(implicit, "DENSE_ENTRIES", 1000)
                assert result.certificate().to_dict() == written_out(document)


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_released_files_open_and_each_changed_matrix_is_judged_as_if_dense(path):
    document = json.loads(path.read_text())
    assert verify(path)
    assert simcone.Certificate.load(path).to_dict() == document
    name, verdicts = "A" if "A" in document else "C", set()
    form = document[name]
    if "entries" in form:
        changes = [
            {"entries": [v if k != i else "-5/3" for k, v in enumerate(form["entries"])]}
            for i in range(len(form["entries"]))
        ]
    else:
        changes = [{"sign": str(-int(form["sign"]))}, {"first": form["last"]}]
    for change in changes:
        changed = document | {name: form | change}
        verdicts.add((verdict := checker.check(changed))[0])
        assert verdict == checker.check(written_out(changed))
    assert False in verdicts


@pytest.mark.parametrize(
    ("rows", "columns", "fault"),
    [
        (["0", "0"], ["1", "1"], "two entries in one place"),
        (["0", "00/1"], ["1", "01"], "two entries in one place"),
        (["0", "-1"], ["0", "0"], r"rows\[1\] must be from 0 to 3"),
        (["0", "4"], ["0", "0"], r"rows\[1\] must be from 0 to 3"),
        (["0", "1"], ["0", "9" * 30], r"columns\[1\] must be from"),
        (["0", "1/2"], ["0", "0"], "must be an integer"),
        (["0", 1], ["0", "0"], "must be a string"),
        (["0"], ["0", "0"], "must have 2"),
    ],
)
def test_bad_places_are_malformed(rows, columns, fault):
    form = {"rows": rows, "columns": columns, "entries": ["1", "1"]}
    with pytest.raises(checker.Malformed, match=fault):
        checker.check(released("projection") | {"A": form})


@pytest.mark.parametrize(
    "change",
    [
        {"sign": "2"},
        {"sign": "0"},
        {"first": ["3"] * 4},
        {"last": ["4"] * 4},
        {"first": ["-1"] * 4},
        {"first": ["0"]},
        {"shape": ["1000000000000", "1000000000000"]},
        {"entries": []},
    ],
)
def test_bad_intervals_are_malformed(change):
    document = released("intervals-projection")
    with pytest.raises(checker.Malformed):
        checker.check(document | {"A": document["A"] | change})


@pytest.mark.parametrize("change", [{"version": 1}, {"z": []}, {"numerators": []}])
def test_a_compact_matrix_needs_version_2_and_a_shape(change):
    with pytest.raises(checker.Malformed, match="must be a list"):
        checker.check(released("projection") | change)


def test_a_small_shape_is_written_in_version_1():
    document = project(Cone.monotone(3), [2, 1, 3], arithmetic="exact").certificate().to_dict()
    assert (document["version"], document["C"]) == (1, [["-1", "1", "0"], ["0", "-1", "1"]])


@pytest.fixture
def never_dense(monkeypatch):
    monkeypatch.setattr(sparse, "MAX_EXACT_ENTRIES", 0)
    monkeypatch.setattr(implicit.Implicit, "values", property(lambda _: pytest.fail("dense")))


@pytest.mark.parametrize("arithmetic", ["verified", "stable"])
def test_large_certificates_are_small_and_need_no_dense_matrix(request, arithmetic):
    A, z = blur(210)
    sites = np.random.default_rng(0).random(210)
    results = [project(K, z, arithmetic=arithmetic) for K in sets(A, sites)]
    request.getfixturevalue("never_dense")
    for result in results:
        certificate = result.certificate()
        assert verify(certificate)
        assert len(certificate.to_json()) < 900 * len(z)


def test_high_precision_on_a_sparse_matrix_agrees_with_the_exact_answer(request):
    A, z = blur(210)
    exact = project(A.toarray(), z, arithmetic="exact")
    request.getfixturevalue("never_dense")
    precise = project(A, z, arithmetic="mp", digits=60)
    for found, true in zip(precise.point, exact.point):
        assert abs(found.man * Fraction(2) ** found.exp - abs(true)) < 1e-55
    assert list(project(A, z, arithmetic="rounded").point) == [float(v) for v in exact.point]
    with pytest.raises(simcone.LimitError, match=r'GiB.*"stable" or "float" needs none'):
        project(A, z, arithmetic="exact")


def test_a_certificate_that_no_checker_would_read_is_refused(monkeypatch):
    result = project(Cone.convex(blur(30)[1]), blur(31)[1][1:], arithmetic="exact")
    monkeypatch.setattr(checker, "MAX_FILE_BYTES", 1000)
    with pytest.raises(simcone.LimitError, match="the certificate would take about"):
        result.certificate()
