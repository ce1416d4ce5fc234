"""The checker accepts no false claim about an LCP or an absolute value equation."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from mutation import changed_copies, quotient, released
from oracle import any_solution, exact, squared

import simcone

KINDS = ("solution", "error-bound", "backward-error")
CLAIMS = [f"{problem}-{kind}" for problem in ("lcp", "ave") for kind in KINDS] + ["lcp-infeasible"]


def solutions(document):
    """One for each choice of signs that has one, by brute force."""
    is_lcp = "M" in document
    M, q = (exact(document[name]) for name in ("Mq" if is_lcp else "Cb"))
    for signs in map(np.array, itertools.product((1, -1), repeat=len(q))):
        D = exact(np.diag(signs))
        v = any_solution(*((np.where(signs > 0, M, -D), -q) if is_lcp else (M - D, q)))
        if v is not None and all(D @ v >= 0):
            yield np.maximum(v, 0) if is_lcp else np.array(v)


def least_move(document, x):
    """The squared length of the least change in q or b that makes x a solution, and of q or b."""
    if "C" in document:
        b = exact(document["b"])
        return squared(exact(document["C"]) @ x - abs(x) - b), squared(b)
    w = exact(document["M"]) @ x + (q := exact(document["q"]))
    return sum(w[(x > 0) | (w < 0)] ** 2) if all(x >= 0) else np.inf, squared(q)


def is_true(document):
    kind = document["claim"][4:]
    if kind == "infeasible":
        return not list(solutions(document))
    if kind == "solution":
        return least_move(document, quotient(document))[0] == 0
    candidate = exact(document["candidate"])
    if kind == "backward-error":
        (move, size), bound = least_move(document, candidate), Fraction(document["bound"])
        return bound >= 0 and move <= bound**2 * size
    upper = Fraction(document["upper"])
    return upper >= 0 and any(squared(x - candidate) <= upper**2 for x in solutions(document))


@pytest.mark.parametrize("claim", CLAIMS)
def test_a_changed_number_is_accepted_only_if_the_claim_stays_true(claim):
    assert is_true(released(claim))
    for document in changed_copies(released(claim)):
        assert not simcone.verify(document) or is_true(document)


LCP = {"M": [["2", "1"], ["1", "2"]], "q": ["-3", "-3"], "scaling": ["1", "1"]}
NEAR = {"numerators": ["11", "9"], "denominator": "10", "candidate": ["11/10", "9/10"]}


@pytest.mark.parametrize("scaling", ["1", "1/8", "8"])
def test_the_lcp_bound_is_sharp_along_the_least_eigenvector(scaling):
    """The solution is (1, 1), at a distance of √2/10, and the least eigenvalue is 1."""
    document = released("lcp-error-bound") | LCP | NEAR
    document |= {"scaling": [scaling] * 2, "eigenvalue_lower": str(Fraction(scaling) ** 2)}
    assert simcone.verify(document | {"factor": [[scaling] * 2], "upper": "14143/100000"})
    assert not simcone.verify(document | {"factor": [[scaling] * 2], "upper": "14142/100000"})


def test_definiteness_by_elimination_and_none_for_an_exact_witness():
    document = released("lcp-error-bound") | NEAR | {"factor": [], "upper": "1000"}
    document |= {"M": [["1", "2"], ["2", "5"]], "q": ["-3", "-7"]}  # λ_min = 3 − √8 = 0.1715…
    assert simcone.verify(document | {"eigenvalue_lower": "171/1000"})
    assert not simcone.verify(document | {"eigenvalue_lower": "172/1000"})
    singular = {"M": [["1", "1"], ["1", "1"]], "q": ["-2", "-2"], "eigenvalue_lower": "0"}
    assert simcone.verify(document | singular)
    assert not simcone.verify(document | singular | {"denominator": "11"})


def test_an_ave_witness_must_keep_its_signs():
    """x/2 − |x| = 1/100 has no solution, although 1/100 has a small defect."""
    problem = {"C": [["1/2"]], "b": ["1/100"], "candidate": ["0"], "upper": "1", "factor": []}
    witness = {"numerators": ["1"], "denominator": "100", "eigenvalue_lower": "1/4"}
    assert "signs" in simcone.verify(released("ave-error-bound") | problem | witness).reason
