import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import nearest_point
from problems import problems, vectors

from simcone.functions.problem import problem_of
from simcone.solvers.budget import Budget
from simcone.solvers.methods.lawson_hanson import lawson_hanson
from simcone.solvers.safeguarded import safeguarded
from simcone.solvers.systems.exact import ExactSystem


@pytest.mark.parametrize("method", [safeguarded, lawson_hanson])
@given(problems(), st.data())
def test_exact_methods_end_from_every_face_without_help_from_floats(method, problem, data):
    A, z = problem
    system = ExactSystem(problem_of(A, z).integers)
    face = data.draw(vectors(A.shape[1], st.integers(0, 1))) > 0
    x = system.coefficients(method(system, face, Budget(200))).fractions()
    assert list(A @ x) == list(nearest_point(A, z))
    assert all(x >= 0)
