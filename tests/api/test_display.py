import pickle
import re
import shutil
import subprocess
from fractions import Fraction
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from problems import CYCLE_A as A
from problems import CYCLE_POINT, CYCLE_X, ROOT
from problems import CYCLE_Z as Z

import simcone
from simcone import theory
from simcone.certificates import check_moreau
from simcone.core.display.summary import bound_text

RESULTS = [
    ("Cone with 3 generators", lambda: simcone.Cone(A)),
    ("Cone with 3 inequalities", lambda: simcone.Cone.monotone(4)),
    ("Cone with 0 generators", lambda: simcone.Cone(np.zeros((2, 0)))),
    ("Cone with 1 generator in", lambda: simcone.Cone([[sympy.sqrt(2)]])),
    ("Proved: the exact", lambda: simcone.project(A, Z)),
    ("Proved: the exact", lambda: simcone.project(A, A)),
    ("Proved: the exact", lambda: simcone.project(np.zeros((0, 0), int), [])),
    ("Proved: within", lambda: simcone.project(A, Z, arithmetic="verified")),
    ("Proved: within", lambda: simcone.project(A, np.eye(3))),
    ("Proved: the projection, with", lambda: simcone.project(A, Z, arithmetic="rounded")),
    ("Not proved", lambda: simcone.project(A, Z, arithmetic="float")),
    ("Not proved", lambda: simcone.project(A, Z, arithmetic="mp")),
    ("Cycle: 100", lambda: simcone.newton(A, Z)),
    ("Not decided", lambda: simcone.newton(A, Z, arithmetic="mp", max_iterations=1)),
    ("Worst relative deviation", lambda: simcone.newton_side_by_side(A, Z)),
    ("Proved: the error is between", lambda: simcone.certify(A, Z, [1, 1, 0])),
    ("Proved: the candidate is", lambda: simcone.certify(A, Z, CYCLE_X)),
    ("Refuted", lambda: check_moreau(A, Z, coefficients=[1, -1, 0])),
    ("Certificate", lambda: simcone.project(A, Z).certificate()),
    ("Proved: Newton", lambda: simcone.verify(ROOT / "examples" / "cycle.json")),
    ("Fastest", lambda: simcone.compare(A, Z)),
    ("Proved: the exact solution", lambda: simcone.solve_lcp([[2]], [-1])),
    ("Proved: an exact solution", lambda: simcone.solve_ave([[0]], [-1], [1])),
    ("Proved: within", lambda: simcone.solve_ave([[3.0]], [-1])),
    ("No statement fails", lambda: theory.check_lemmas(A, Z)),
    ("Fails", lambda: theory.check_patterns(lambda step: False, A, Z)),
    ("6 of 8 starts cycle", lambda: theory.atlas(A, Z)),
    ("On face", lambda: theory.linear_pieces(A)[3]),
    ("Refuted: the method can cycle", lambda: theory.decide_termination(A)),
    ("Proved: the cycle", lambda: theory.decide_termination(A).witness),
]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append((self.tags[-1], data))


@pytest.mark.parametrize(("verdict", "make"), RESULTS, ids=[verdict for verdict, _ in RESULTS])
def test_every_view_leads_with_the_verdict(verdict, make):
    result = make()
    assert repr(result).startswith(verdict)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    assert Page(result._repr_html_()).texts[0][1].startswith(verdict)
    latex = result.to_latex()
    assert latex.startswith(rf"\textbf{{{verdict}")
    assert latex.isascii()
    assert re.sub(r"\\.", "", latex).count("{") == re.sub(r"\\.", "", latex).count("}")
    assert isinstance(result.to_sympy(), sympy.Basic | sympy.MatrixBase)


def test_fractions_are_typeset():
    result = simcone.project(A, Z)
    point = r"$\left(\frac{9}{14},\; -\frac{11}{7},\; -\frac{17}{14}\right)$"
    assert point in result.to_latex()
    assert point in result._repr_html_()
    assert r"\approx \left(0.642857,\; " in simcone.project(A, Z, arithmetic="float").to_latex()
    assert r"\approx \left(0.642857142857,\; " in simcone.project(A, Z, arithmetic="mp").to_latex()


def test_huge_results_are_shortened_but_convert_in_full():
    z = [Fraction(10**6000 + k, 7) for k in range(300)]
    result = simcone.project(simcone.Cone.orthant(300), z)
    assert "~1.42857142857e+5999" in repr(result)
    for view in (repr(result), result._repr_html_(), result.to_latex()):
        assert len(view) < 2500
    assert len(repr(simcone.Cone.orthant(300))) < 500
    assert result.to_sympy()[299] == sympy.Rational(10**6000 + 299, 7)


def test_conversion_to_sympy():
    result = simcone.project(A, Z)
    assert result.to_sympy() == sympy.Matrix(CYCLE_POINT)
    assert sympy.Matrix(A) * result.to_sympy("coefficients") == result.to_sympy()
    precise = simcone.project(A, Z, arithmetic="mp", digits=60).to_sympy()
    assert abs(precise[0] - sympy.Rational(9, 14)) < 1e-59
    assert 1 in simcone.certify([[1]], [1], [2]).to_sympy()
    for field in ("nothing", "certificate", 3):
        with pytest.raises(simcone.InputError, match="has no field"):
            result.to_sympy(field)


def test_names_stay_text():
    names = ["<script>x</script>", r"$\input{a}$ 5%", "\x1b[2J", "__import__('os').abort()"]
    result = simcone.project(pd.DataFrame(np.eye(4), columns=names), [1, 2, 3, 4])
    page = Page(result._repr_html_())
    assert "script" not in page.tags
    assert {("td", names[0]), ("code", names[1])} <= set(page.texts)
    assert r"\$\textbackslash{}input\{a\}\$ 5\%" in result.to_latex()
    assert "\x1b" not in repr(result) + result.to_latex()
    assert [str(name) for name in result.to_sympy("names")] == names


@given(st.fractions(min_value=0), st.integers(-400, 400))
def test_a_shortened_bound_is_still_a_bound(value, power):
    value *= Fraction(10) ** power
    lower, upper = (Fraction(bound_text(value, direction)) for direction in (-1, 1))
    assert value * Fraction(98, 100) <= lower <= value <= upper <= value * Fraction(102, 100)


def test_the_verdict_on_many_points_does_not_speak_for_faces_that_it_has_not_checked():
    assert "only for the points shown" in repr(simcone.project(np.eye(2), np.ones((2, 40))))
    assert "only for the points shown" not in repr(simcone.project(np.eye(2), np.ones((2, 3))))


SHEAR = [[1, 1], [0, 1]]
MAKERS = [make for _, make in RESULTS] + [
    lambda: theory.check_lemmas(SHEAR),
    lambda: theory.check_lemmas([[1, "1/10"], [0, 1]]),
    lambda: theory.decide_termination(SHEAR),
    lambda: theory.decide_termination([[1, 0], [0, 1]]),
    lambda: theory.prove_identities(1),
    lambda: theory.sharp_cycle(3.3),
]


@pytest.fixture(scope="module")
def latex_views():
    return [make().to_latex() for make in MAKERS]


def test_no_result_spells_a_formula_in_text(latex_views):
    for view in latex_views:
        assert not re.search(r"\\text(less|greater|bar|asciicircum)|[<>]\$?=|(?<!\\)sqrt", view)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is absent")
def test_every_result_compiles_with_amsmath_alone(latex_views, tmp_path):
    start = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "all.tex").write_text("\n\n".join([start, *latex_views, r"\end{document}"]))
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-2000:]
