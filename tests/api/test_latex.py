import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simcone.core.display.formulas import prose_latex

COMMANDS = [
    ("project", "A.csv", "z.csv"),
    ("newton", "A.csv", "z.csv"),
    ("newton", "A.csv", "z.csv", "--side-by-side"),
    ("certify", "A.csv", "z.csv", "z.csv"),
    ("verify", "cycle.json"),
    ("check", "A.csv", "z.csv"),
    ("compare", "A.csv", "z.csv"),
    ("search", "--trials", 10),
]


@pytest.mark.parametrize(
    ("sentence", "latex"),
    [
        ("cond(A) >= 1 + sqrt 2", r"$\operatorname{cond}(A) \ge 1 + \sqrt{2}$"),
        ("r <= sqrt((4 + pi)/(4 - pi)); no", r"$r \le \sqrt{(4 + \pi)/(4 - \pi)}$; no"),
        ("|A'A - I| < 1/3, the paper's", r"$\lVert A^{\top}A - I\rVert < 1/3$, the paper's"),
        ("<Ax+, inv(A')x-> = 0", r"$\langle Ax^{+}, A^{-\top}x^{-}\rangle = 0$"),
        ("within 2.5e-07 of a point", r"within $2.5 \cdot 10^{-7}$ of a point"),
        ("a 3 x 3 cone (of this z)", r"a $3 \times 3$ cone (of this $z$)"),
        ("100 -> 111", r"100 $\to$ 111"),
    ],
)
def test_formulas_become_mathematics(sentence, latex):
    assert prose_latex(sentence) == latex


@given(st.text(r"\$%#&_^~ aAx1=<()|"))
def test_no_text_brings_in_a_comment_or_leaves_math_open(sentence):
    bare = re.sub(r"\\.", "", prose_latex(sentence))
    assert not set(bare) & set("%#&~")
    assert (bare.count("$") % 2, bare.count("{")) == (0, bare.count("}"))


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_every_command_prints_latex(cli, command):
    done = cli(*command, "--latex")
    assert (done.status, done.out.startswith(r"\textbf{"), done.out.isascii()) == (0, True, True)


@pytest.mark.parametrize("flags", [("--json", "--latex"), ("--latex", "--json")])
def test_two_formats_are_refused(cli, flags):
    done = cli("project", "A.csv", "z.csv", *flags)
    assert (done.status, "not both" in done.out + done.err) == (2, True)
