import copy
import itertools
import json

import mpmath
import numpy as np
import pytest
import sympy
from problems import ROOT

import simcone
from simcone.certificates import checker

EIGENVALUES = ["eigenvalue-termination", "gram-eigenvalue-termination"]
FARKAS = ["farkas-termination", "gram-farkas-termination"]


def released(claim):
    return json.loads((ROOT / "tests" / "released" / f"{claim}-1.json").read_text())


def assert_refuted(document, reason):
    verdict = simcone.verify(document)
    assert (verdict.proved, reason in verdict.reason) == (False, True), verdict.reason


def strings(M):
    return [[str(v) for v in row] for row in M]


def forged(document, path, value):
    document = target = copy.deepcopy(document)
    for key in path[:-1]:
        target = target[key]
    target[path[-1]] = value
    return document


@pytest.mark.parametrize(
    ("claim", "path", "value", "reason"),
    [
        ("gram-cycle", ["B", 0, 1], "-4", "not symmetric"),
        ("gram-cycle", ["B", 0, 0], f"{6 * 10**30 + 1}/{10**30}", "not the Newton step"),
        ("gram-cycle", ["B", 0, 0], "1", "eigenvalues"),
        ("gram-cycle", ["c", 0], "6", "not the Newton step"),
        ("gram-cycle", ["iterates", 1, 0], "-2", "not the Newton step"),
        ("gram-cycle", ["iterates"], [], "two or more"),
        ("gram-cycle", ["eigenvalue_lower"], "1", "eigenvalues"),
        ("gram-cycle", ["eigenvalue_upper"], "10", "eigenvalues"),
        (EIGENVALUES[0], ["A", 0, 1], "100", "eigenvalues"),
        (EIGENVALUES[1], ["B", 0, 1], "1/3", "not symmetric"),
        (EIGENVALUES[1], ["B"], strings([[1, 1], [1, 1]]), "eigenvalues"),
        (EIGENVALUES[0], ["eigenvalue_upper"], "1000", "further apart"),
        *((claim, ["scaling", 0], v, "scaling") for claim in EIGENVALUES for v in ("0", "-1")),
        *((claim, ["scaling", 0], "100", "eigenvalues") for claim in EIGENVALUES),
        *((c, ["eigenvalue_lower"], v, "eigenvalues") for c in EIGENVALUES for v in ("0", "9")),
        *((claim, ["eigenvalue_upper"], "1/9", "eigenvalues") for claim in EIGENVALUES),
        (FARKAS[0], ["A", 1, 0], "8", "add up to zero"),
        (FARKAS[0], ["A", 0, 0], "0", "positive definite"),
        (FARKAS[1], ["B", 0, 1], "1", "not symmetric"),
        (FARKAS[1], ["B", 2, 2], "-1", "positive definite"),
        *((claim, ["vectors"], [], "no vector excludes") for claim in FARKAS),
        (FARKAS[0], ["vectors", 0], [], "no positive weight"),
        (FARKAS[0], ["vectors", 0], [["000", "0", "0"]], "no positive weight"),
        (FARKAS[0], ["vectors", 0, 0, 0], "111", "add up to zero"),
        (FARKAS[0], ["vectors", 0, 0, 1], "2", "add up to zero"),
        (FARKAS[0], ["vectors", 0, 0, 2], "77", "add up to zero"),
        ("threshold", ["condition"], "3265/1000", "not shown to be positive"),
        ("threshold", ["condition"], "-408/125", "at least 1"),
        ("threshold", ["exclusions"], [], "nothing excludes"),
        ("threshold", ["exclusions", 0, "G", 0, 0], "0", "G is not"),
        ("threshold", ["exclusions", 0, "G", 0, 1], "1", "G is not"),
        ("threshold", ["exclusions", 0, "K", 0, 0], "1", "not skew"),
        ("threshold", ["exclusions", 0, "K"], strings([[0, 10**30], [-(10**30), 0]]), "not shown"),
        (
            "threshold",
            ["exclusions", 0, "Z"],
            [strings(np.eye(3, dtype=int) * 10**18)] * 4,
            "not shown",
        ),
        (
            "threshold",
            ["exclusions", 0, "Z"],
            [strings(np.full((3, 3), -(10**18)))] * 4,
            "not shown",
        ),
        ("threshold", ["exclusions", 0, "histories"], ["+++"] * 4, "nothing excludes"),
    ],
)
def test_a_forged_field_is_refuted(claim, path, value, reason):
    assert_refuted(forged(released(claim), path, value), reason)


@pytest.mark.parametrize(
    ("claim", "path", "value", "reason"),
    [
        (EIGENVALUES[0], ["A"], [], "must have 1"),
        (EIGENVALUES[0], ["scaling"], ["1"], "must have 3"),
        (FARKAS[0], ["A"], strings(np.eye(8, dtype=int)), "limit of dimension 7"),
        (FARKAS[0], ["A", 0, 0], "9" * 6000, "limit of 32,768 bits"),
        (FARKAS[0], ["vectors", 0, 0, 0], "0a0", "3 characters"),
        (FARKAS[0], ["vectors", 0, 0, 0], "0000", "3 characters"),
        (FARKAS[0], ["vectors", 0, 0, 1], "-1", "from 0 to 2"),
        (FARKAS[0], ["vectors", 0, 0, 2], "1/2", "an integer"),
        ("threshold", ["dimension"], "3", "must have 3"),
        ("threshold", ["dimension"], "6", "from 1 to 5"),
        ("threshold", ["least_period"], "1", "from 2 to 16"),
        ("threshold", ["condition"], "9" * 400, "limit of 1,024 bits"),
        ("threshold", ["exclusions", 0], [], "a JSON object"),
        ("threshold", ["exclusions", 0, "more"], "1", "unknown field"),
        ("threshold", ["exclusions", 0, "histories", 0], "+" * 17, "2 to 16 signs"),
        ("threshold", ["exclusions", 0, "histories", 1], "+-", "3 characters"),
        ("threshold", ["exclusions", 0, "G", 0, 0], "9" * 400, "limit of 1,024 bits"),
    ],
)
def test_a_misshapen_or_oversized_claim_is_malformed(claim, path, value, reason):
    with pytest.raises(simcone.InputError, match=reason):
        simcone.verify(forged(released(claim), path, value))


def test_the_walk_is_bounded(monkeypatch):
    monkeypatch.setattr(checker, "MAX_LOOKUPS", 100)
    with pytest.raises(simcone.InputError, match="limit of 100 look-ups"):
        simcone.verify(released(FARKAS[0]))


def test_each_exclusion_is_needed():
    document = released("threshold")
    for k in range(len(entries := document["exclusions"])):
        assert_refuted(document | {"exclusions": entries[:k] + entries[k + 1 :]}, "nothing excl")


def test_a_claim_about_long_cycles_says_so_and_does_not_cover_short_ones():
    document = released("threshold")
    document["exclusions"] = [e for e in document["exclusions"] if len(e["histories"][0]) > 4]
    reason = simcone.verify(document | {"least_period": "5"}).reason
    assert reason.endswith("has a cycle of length 5 or more")
    assert_refuted(document | {"least_period": "4"}, "nothing excludes")


@pytest.mark.parametrize(
    ("m", "square"),
    [
        (3, 17 + 12 * sympy.sqrt(2)),
        *((m, 5 + 4 * sympy.sqrt(2)) for m in (4, 5)),
        (6, (4 + sympy.pi) / (4 - sympy.pi)),
    ],
)
def test_the_eigenvalue_claim_stops_at_the_threshold_and_names_the_theorem(m, square):
    below = int(sympy.floor(square * 10**40))
    document = released(EIGENVALUES[0]) | {"A": strings(np.eye(m, dtype=int)), "scaling": ["1"] * m}
    document |= {"eigenvalue_lower": "1/2", "eigenvalue_upper": f"{below}/{2 * 10**40}"}
    assert "relies on simcone's threshold theorem" in simcone.verify(document).reason
    assert_refuted(document | {"eigenvalue_upper": f"{below + 1}/{2 * 10**40}"}, "further apart")


def test_pi_is_bounded_from_below():
    with mpmath.workdps(200):
        assert (
            0
            < mpmath.pi - mpmath.mpf(checker.PI_BELOW.numerator) / checker.PI_BELOW.denominator
            < 1e-89
        )


def test_the_step_matrices_are_newtons_steps():
    B = sympy.Matrix([[6, -5, -2], [-5, 5, 3], [-2, 3, 3]])
    for P, R in enumerate(checker.step_matrices([list(map(int, row)) for row in B.tolist()])):
        step = (B - sympy.eye(3)) * sympy.diag(*(P >> i & 1 for i in range(3))) + sympy.eye(3)
        assert sympy.Matrix(R) == step.adjugate()


def test_the_form_of_a_history_is_f():
    G, K = (
        np.array([[5, 1, 2], [1, 7, -3], [2, -3, 9]]),
        np.array([[0, 4, -1], [-4, 0, 6], [1, -6, 0]]),
    )
    z = np.array([3, 5, 11, 17])
    for signs in itertools.product((1, -1), repeat=4):
        x = z * signs
        dx, dy = (v[1:] - v[0] for v in (x, x * np.roll(signs, 1)))
        M = np.array(checker.history_form(signs, G.tolist(), K.tolist(), (7, 2)))
        assert (M == M.T).all()
        assert z @ M @ z == 81 * dx @ G @ dx - 25 * dy @ G @ dy + 2 * dx @ K @ dy


def test_both_enumerations_agree_with_brute_force():
    def passes(cycle):
        times = itertools.combinations(range(len(cycle)), 2)
        return all((cycle[j - 1] ^ cycle[k - 1]) & ~(cycle[j] ^ cycle[k]) for j, k in times)

    def from_least(cycle):
        return min(cycle[j:] + cycle[:j] for j in range(len(cycle)))

    every = [c for k in range(2, 9) for c in itertools.permutations(range(8), k) if passes(c)]
    walked = [tuple(P for P, _ in run) for run in checker.closed_runs(3, lambda run: False)]
    assert sorted(map(from_least, walked)) == sorted(set(map(from_least, every)))

    def histories(cycle, m):
        return tuple(
            sorted(tuple(2 * ((P ^ cycle[0]) >> i & 1) - 1 for P in cycle) for i in range(m))
        )

    assert set(checker.possible_cycles(3)) == {histories(cycle, 3) for cycle in every}
    cycles = [[P for P, _ in run] for run in checker.closed_runs(4, lambda run: False)]
    shifted = {histories(c[j:] + c[:j], 4) for c in cycles for j in range(len(c))}
    assert set(checker.possible_cycles(4)) == shifted


def test_no_set_of_true_vectors_proves_a_cone_that_cycles():
    """Every circuit of the rows is offered, with both signs."""
    B = [[6, -5, -2], [-5, 5, 3], [-2, 3, 3]]
    R = checker.step_matrices(B)
    rows = [(P, i) for P in range(8) for i in range(3)]
    vectors = []
    for chosen in itertools.combinations(rows, 4):
        M = np.array([R[P][i] for P, i in chosen], dtype=float)
        weights = [(-1) ** k * round(np.linalg.det(np.delete(M, k, axis=0))) for k in range(4)]
        for sign in (1, -1):
            if any(sign * w > 0 for w in weights):
                terms = zip(chosen, weights)
                vectors.append(
                    [[f"{P:03b}"[::-1], str(i), str(sign * w)] for (P, i), w in terms if w]
                )
    assert_refuted(
        released(FARKAS[1]) | {"B": strings(B), "vectors": vectors}, "no vector excludes"
    )
