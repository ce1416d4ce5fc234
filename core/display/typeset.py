"""A `Summary` as HTML for a notebook and as LaTeX for a paper, and values as sympy objects."""

from __future__ import annotations

import html
import re
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from simcone.core.display.summary import MAX_ITEMS, Summary, is_long, shortened, table_rows, text

_LATEX = {
    **{c: "\\" + c for c in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"},
}


def _is_number(value: Any) -> bool:
    return isinstance(value, Fraction | int | float | np.number) or hasattr(value, "_mpf_")


def _entry(value: Any) -> str:
    """Of a vector or matrix, where several must fit in a line."""
    if isinstance(value, float | np.floating):
        return _number(float(f"{value:.6g}"))
    if isinstance(value, mpmath.mpf):
        return _powers(mpmath.nstr(value, 12))
    return _number(value)


def _powers(written: str) -> str:
    written = re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", written)
    return written.replace("~", r"{\approx}").replace("inf", r"\infty")


def _number(value: Any) -> str:
    if value is ...:
        return r"\cdots"
    if not _is_number(value):  # an irrational sympy number
        import sympy

        return str(sympy.latex(value))
    if isinstance(value, Fraction) and value.denominator > 1 and not is_long(value):
        return rf"{'-' * (value < 0)}\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"
    return _powers(text(value))


def mathematics(value: Any) -> str | None:
    """LaTeX for a number, vector or matrix; None for anything else."""
    if _is_number(value):
        return _number(value)
    if not isinstance(value, np.ndarray) or value.size == 0:
        return None
    lines = shortened(value, MAX_ITEMS) if value.ndim == 2 else [value]
    rows = [[] if row is ... else shortened(row, MAX_ITEMS) for row in lines]
    cut = any(_entry(v) != _number(v) for row in rows for v in row)
    sign = r"\approx " * cut  # or a proved bound would seem to hold for the digits shown
    if value.ndim == 1:
        return sign + r"\left(" + r",\; ".join(map(_entry, rows[0])) + r"\right)"
    body = r" \\ ".join(" & ".join(map(_entry, row)) or r"\vdots" for row in rows)
    return sign + r"\begin{pmatrix}" + body + r"\end{pmatrix}"


def _html(value: Any) -> str:
    if not isinstance(value, int) and (formula := mathematics(value)):
        return f"${html.escape(formula)}$"
    words = html.escape(text(value))
    return f"<code>{words}</code>" if "$" in words or "\\" in words else words  # MathJax skips code


def summary_html(summary: Summary) -> str:
    def row(*cells: tuple[str, Any]) -> str:
        return (
            "<tr>"
            + "".join(f'<{t} style="text-align:left">{_html(v)}</{t}>' for t, v in cells)
            + "</tr>"
        )

    facts = [row(("th", label), ("td", value)) for label, value in summary.facts.items()]
    body = [row(*(("td", cell) for cell in cells)) for cells in table_rows(summary)]
    head = [row(*(("th", name) for name in summary.header))] if body else []
    tables = (f"<table>{''.join(rows)}</table>" for rows in (facts, head + body) if rows)
    return f"<p><strong>{_html(summary.verdict)}</strong></p>{''.join(tables)}"


def _latex(value: Any) -> str:
    if formula := mathematics(value):
        return f"${formula}$"
    return "".join(_LATEX.get(c, c) for c in text(value))


def summary_latex(summary: Summary) -> str:
    parts = [rf"\textbf{{{_latex(summary.verdict)}}}"]
    for rows, ruled in (
        (list(summary.facts.items()), 0),
        (table_rows(summary, with_header=True), 1),
    ):
        if len(rows) > ruled:
            lines = [" & ".join(map(_latex, cells)) + r" \\" for cells in rows]
            lines[0] += r" \hline" * ruled
            begin = r"{\renewcommand{\arraystretch}{1.3}\begin{tabular}"  # room for fractions
            parts.append("\n".join([f"{begin}{{{'l' * len(rows[0])}}}", *lines, r"\end{tabular}}"]))
    return "\n\n".join(parts)


def sympy_value(value: Any) -> Any:
    """Exact and in full. No string is parsed, since sympy would evaluate it."""
    import sympy
    from sympy.core.symbol import Str

    if isinstance(value, np.ndarray):
        shape = value.shape if value.ndim == 2 else (len(value), 1)
        return sympy.Matrix(*shape, list(map(sympy_value, value.ravel().tolist())))
    if isinstance(value, tuple | list):
        return sympy.Tuple(*map(sympy_value, value))
    if isinstance(value, str) or value is None:
        return Str(value or "")
    if hasattr(value, "_mpf_") and not isinstance(value, sympy.Basic):
        return sympy.Float(value, precision=max(value._mpf_[3], 53))
    if isinstance(value, Fraction):
        return sympy.Rational(value.numerator, value.denominator)
    return sympy.sympify(value, strict=True)
