"""Projections onto polyhedra, against brute force over all states of the variables."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import bounded_solutions, exact, squared, within
from problems import case_file

import simcone
from simcone import Cone, ConvergenceError, InputError, Polyhedron, project

pytestmark = pytest.mark.filterwarnings("ignore::simcone.IllPosedWarning")

THIRD = Fraction(1, 3)
ALL = ("exact", "verified", "rounded", "stable", "mp", "float")


@st.composite
def problems(draw, feasible=True):
    """Small integers make ties, dependent columns and redundant equalities common."""

    def integers(size, *shape):
        count = int(np.prod(shape))
        entries = draw(st.lists(st.integers(-size, size), min_size=count, max_size=count))
        return exact(entries).reshape(shape)

    n, m, p = draw(st.integers(1, 4)), draw(st.integers(1, 4)), draw(st.integers(0, 2))
    lower = [draw(st.sampled_from([0, None, -1, THIRD])) for _ in range(m)]
    upper = [draw(st.sampled_from([None, 1, 2, THIRD])) for _ in range(m)]
    E = integers(1, p, m)
    if draw(st.booleans()):
        E = np.vstack([exact([[1] * m]), E])
    if len(E) and draw(st.booleans()):
        E = np.vstack([E, E[0] - 2 * E[-1]])
    inside = [
        draw(st.sampled_from([v for v in (*pair, THIRD) if v is not None]))
        for pair in zip(lower, upper)
    ]
    f = E @ exact(inside) + (0 if feasible else integers(2, len(E)))
    return integers(2, n, m), integers(4, n), lower, upper, E, f


def polyhedron(A, lower, upper, E, f):
    if len(E) and all(E[0] == 1):
        return Polyhedron(A, bounds=(lower, upper), total=f[0], equalities=(E[1:], f[1:]))
    return Polyhedron(A, bounds=(lower, upper), equalities=(E, f))


def is_inside(x, lower, upper):
    """Equal bounds such as 1/3 hold no binary number, so the nearest one stands in."""
    return all(
        abs(v - a) < 1e-16 if a == b == THIRD else (a is None or a <= v) and (b is None or v <= b)
        for v, a, b in zip(exact(x), lower, upper)
    )


@given(problems())
def test_the_exact_answer_and_its_multipliers(problem):
    A, z, lower, upper, E, f = problem
    result = project(polyhedron(A, lower, upper, E, f), z)
    x, w, columns = result.coefficients, result.bound_multipliers, range(A.shape[1])
    assert list(result.point) == list(A @ x) == list(A @ bounded_solutions(*problem)[0])
    assert list(E @ x) == list(f)
    assert is_inside(x, lower, upper)
    assert result.at_lower == tuple(j for j in columns if x[j] == lower[j])
    assert result.at_upper == tuple(j for j in columns if x[j] == upper[j])
    assert set(result.face) == set(columns) - {*result.at_lower, *result.at_upper}
    assert list(w) == list(A.T @ (z - A @ x) - E.T @ result.multipliers)
    assert {j for j in columns if w[j] < 0} <= set(result.at_lower)
    assert {j for j in columns if w[j] > 0} <= set(result.at_upper)


@pytest.mark.parametrize("arithmetic", ALL[1:])
@settings(max_examples=settings().max_examples // 2)
@given(problems())
def test_the_other_arithmetics(arithmetic, problem):
    A, z, lower, upper, E, f = problem
    truth = A @ bounded_solutions(*problem)[0]
    result = project(polyhedron(A, lower, upper, E, f), z, arithmetic=arithmetic)
    x, w = exact(result.coefficients), exact(result.bound_multipliers)
    tolerance = 1e-45 if arithmetic == "mp" else 1e-10
    bound = tolerance if result.error_bound is None else result.error_bound
    assert bound <= tolerance
    assert within(result.point, truth, bound)
    assert is_inside(x, lower, upper)
    assert within(E @ x, f, tolerance)
    assert within(w, A.T @ (z - truth) - E.T @ exact(result.multipliers), 1e-9)
    assert {j for j, v in enumerate(w) if v < -1e-9} <= set(result.at_lower)
    assert {j for j, v in enumerate(w) if v > 1e-9} <= set(result.at_upper)
    assert {*result.face, *result.at_lower, *result.at_upper} == set(range(len(x)))
    if arithmetic == "rounded":
        assert list(result.point) == [float(v) for v in truth]


@given(problems(feasible=False))
def test_a_set_is_refused_just_when_it_is_empty(problem):
    A, z, lower, upper, E, f = problem
    if solutions := bounded_solutions(*problem):
        result = project(polyhedron(A, lower, upper, E, f), z)
        assert result.distance_squared == squared(z - A @ solutions[0])
    else:
        with pytest.raises(InputError, match="the polyhedron is empty"):
            polyhedron(A, lower, upper, E, f)


@pytest.mark.parametrize("arithmetic", ["exact", "verified"])
@settings(max_examples=settings().max_examples // 2)
@given(problems(), st.lists(st.integers(-2, 2), min_size=4, max_size=4))
def test_any_start_leads_to_the_projection(arithmetic, problem, start):
    A, z, lower, upper, E, f = problem
    K, truth = polyhedron(A, lower, upper, E, f), A @ bounded_solutions(*problem)[0]
    for given_start in (start[: A.shape[1]], project(A, z)):
        result = project(K, z, arithmetic=arithmetic, start=given_start)
        assert within(result.point, truth, result.error_bound)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(
    ("bounds", "total"), [((0, None), 1), ((0, 0.25), 1), ((-0.25, 0.25), None), ((0, 0.25), None)]
)
def test_bounds_and_one_sum_are_proved_in_floats_as_a_rule(bounds, total, tied):
    proofs = []
    for rng in map(np.random.default_rng, range(10)):
        A, z = rng.standard_normal((30, 12)), rng.standard_normal(30)
        if tied:  # z is in the set, so each bound that holds has the multiplier 0
            A = rng.integers(-9, 10, (30, 12)).astype(float)
            z = A @ rng.permutation([0.25, 0.25, 0.25, 0.125, 0.125, *[0] * 7])
        result = project(Polyhedron(A, bounds=bounds, total=total), z)
        assert not tied or within(result.point, z, result.error_bound)
        proofs.append(result.proof)
    assert proofs.count("floating-point") >= 9


def gaussian(m=30, **constraints):
    rng = np.random.default_rng(0)
    return Polyhedron(rng.standard_normal((2 * m, m)), **constraints), rng.standard_normal(2 * m)


@pytest.mark.parametrize("total", [None, 1])
@pytest.mark.parametrize("arithmetic", ["exact", "verified", "mp"])
def test_the_answer_as_a_start_saves_the_search(arithmetic, total):
    K, z = gaussian(bounds=("-1/30", "1/10"), total=total)
    cold = project(K, z, arithmetic=arithmetic)
    assert all((cold.at_lower, cold.at_upper, cold.face))
    for start in (cold, project(K, z).coefficients, project(K, z, arithmetic="exact").coefficients):
        warm = project(K, z, arithmetic=arithmetic, start=start)
        assert (warm.at_lower, warm.at_upper) == (cold.at_lower, cold.at_upper)
        assert warm.iterations <= cold.iterations - 2


@pytest.mark.parametrize("arithmetic", ALL)
def test_the_best_iterate_is_within_the_bounds(arithmetic):
    K, z = gaussian(bounds=("1/300", "1/10"), total=1)
    with pytest.raises(ConvergenceError) as caught:
        project(K, z, arithmetic=arithmetic, max_iterations=2)
    assert is_inside(caught.value.best, [Fraction(1, 300)] * 30, [Fraction(1, 10)] * 30)


@pytest.mark.parametrize("total", [None, 1])
@pytest.mark.parametrize("arithmetic", ALL)
def test_many_points_are_each_point(arithmetic, total):
    K = Polyhedron([[1, 0, 1], [0, 1, 1], [1, 1, 0]], bounds=(0, "2/3"), total=total)
    Z = np.array([[3, 0, -1], [0, 0, 2], [1, 0, 5]])
    many = pickle.loads(pickle.dumps(project(K, Z, arithmetic=arithmetic)))
    for j, z in enumerate(Z.T):
        for one in (project(K, z, arithmetic=arithmetic), many.column(j)):
            assert (one.at_lower, one.at_upper) == (many.at_lower[j], many.at_upper[j])
            assert within(one.multipliers, many.multipliers[:, j], 1e-14)
            assert within(one.bound_multipliers, many.bound_multipliers[:, j], 1e-14)
    assert project(K, Z, arithmetic=arithmetic, start=many).face == many.face
    assert "at upper" in repr(many)
    none = project(K, Z[:, :0], arithmetic=arithmetic)
    assert (none.at_upper, none.bound_multipliers.shape) == ((), (3, 0))


@pytest.mark.parametrize("arithmetic", ALL)
def test_cones_have_the_same_fields(arithmetic):
    result = project([[1, 0], [0, 2]], [1, -3], arithmetic=arithmetic)
    assert (result.at_lower, result.at_upper, result.multipliers.shape) == ((1,), (), (0,))
    assert within(result.bound_multipliers, [0, -6], 1e-14)
    fitted = project(Cone.monotone(3), [[2], [0], [5]], arithmetic=arithmetic)
    assert within(fitted.bound_multipliers[:, 0], [0, -4], 1e-14)  # minus the slack of Cy ≥ 0


def test_the_display_marks_multipliers_that_are_not_proved():
    K = Polyhedron([[1, 0], [0, 1]], bounds=(0, [None, "1/8"]), total=1)
    assert repr(K).splitlines()[3:] == ["  lower  0", "  upper  (inf, 1/8)", "  total  1"]
    assert "not proved" not in repr(project(K, [1, 1]))
    assert repr(project(K, [1.0, 1.0])).count("multipliers (not proved)") == 2
    assert r"\frac{1}{8}" in K.to_latex()


def test_a_polyhedron_pickles():
    K, z = gaussian(5, bounds=(0, "1/3"), total=1)
    before = project(K, z, arithmetic="exact")
    after = project(pickle.loads(pickle.dumps(K)), z, arithmetic="exact")
    assert list(after.coefficients) == list(before.coefficients)


@pytest.mark.parametrize(
    "function",
    [
        simcone.newton,
        simcone.newton_side_by_side,
        simcone.nnls,
        simcone.compare,
        simcone.solve_lcp,
        simcone.solve_ave,
        simcone.theory.atlas,
        lambda K, z: Cone(K),
        lambda K, z: Polyhedron(K),
        lambda K, z: simcone.certificates.check_moreau(K, z, coefficients=z),
    ],
)
def test_other_functions_say_that_they_need_a_cone(function):
    with pytest.raises(InputError, match="Polyhedron, which only project and certify take"):
        function(Polyhedron([[1]], total=1), [1])


@pytest.mark.parametrize("method", sorted(set(simcone.METHODS) - {"auto"}))
def test_named_methods_say_that_they_need_a_cone(method):
    with pytest.raises(InputError, match=f'"{method}" has no form for a Polyhedron'):
        project(Polyhedron([[1]], total=1), [1], method=method)


@pytest.mark.parametrize("intercept", [False, True])
def test_california_from_the_other_states(intercept):
    table = simcone.load(case_file("cigarette_sales.csv"))
    sales = dict(zip(table.column_names, table.values.T))
    z, _ = sales.pop("California"), sales.pop("Year", None)
    A = np.column_stack([*sales.values(), *[[1] * len(z)] * intercept])
    E, lower = exact([[1] * 38 + [0] * intercept]), [0] * 38 + [None] * intercept
    K = Polyhedron(A, bounds=(lower, None), equalities=(E, [1]))
    result = project(K, z)
    x, nu = result.coefficients, result.multipliers
    w = A.T @ (z - A @ x) - E.T @ nu
    assert (sum(x[:38]), min(x[:38]), max(w), w @ x) == (1, 0, 0, 0)
    assert not intercept or w[38] == 0 > x[38]
    if not intercept:
        states = {name for name, weight in zip(sales, x) if weight > 0.1}
        assert states == {"Utah", "Montana", "Nevada", "Connecticut"}
    assert simcone.verify(result.certificate())
    assert within((fast := project(K, z, arithmetic="verified")).point, A @ x, fast.error_bound)


@pytest.mark.parametrize("step", [0, 2**-19])
def test_the_multiplier_of_a_tiny_row_does_not_overflow(step):
    K = Polyhedron(np.eye(2) * 1e10, equalities=([1e-300, 1e-300], 2e-300))
    z = np.array([1e10, 1e10 + step])
    truth = project(K, z, arithmetic="exact").multipliers.astype(float)
    assert project(K, z).multipliers == pytest.approx(truth, rel=1e-6)  # they are not proved
