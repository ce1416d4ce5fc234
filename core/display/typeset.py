"""A `Summary` as HTML for a notebook and as LaTeX for a paper, and values as sympy objects."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from simcone.core.display.formulas import escaped, prose_latex
from simcone.core.display.summary import MAX_ITEMS, Summary, is_long, shortened, table_rows, text

_PROSE = {"detail", "over", "reason", "diagnosis", "proof"}  # other texts may be a user's names
_LINE = 80  # characters of small type in the text width of an article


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
    parts = (head + body, facts) if summary.table_first else (facts, head + body)
    tables = (f"<table>{''.join(rows)}</table>" for rows in parts if rows)
    return f"<p><strong>{_html(summary.verdict)}</strong></p>{''.join(tables)}"


def _latex(value: Any, is_prose: bool) -> str:
    if formula := mathematics(value):
        return f"${formula}$"
    if value is ... or value is None:
        return "--" if value is None else r"\dots"
    if isinstance(value, tuple | list) and value and all(map(_is_number, value)):
        return "$(" + ", ".join(map(_number, shortened(value, MAX_ITEMS))) + ")$"
    return prose_latex(text(value)) if is_prose else escaped(text(value))


def _widest_text(rows: Sequence[Sequence[Any]]) -> int:
    """The most characters that a cell may have in a line, for the table to fit the page."""
    widths = [max(len(text(cell)) for cell in column) for column in zip(*rows)]
    fitting = (n for n in range(_LINE, 12, -1) if sum(min(w, n) + 3 for w in widths) <= _LINE)
    return next(fitting, 12)


def _tabular(rows: Sequence[Sequence[Any]], has_header: bool) -> str:
    """Facts have their labels on the left, and a table has them on top."""
    widest, lines = _widest_text(rows), []
    for i, row in enumerate(rows):
        cells = []
        for j, value in enumerate(row):
            label = rows[0][j] if has_header else row[0]
            cell = _latex(value, (i if has_header else j) == 0 or label in _PROSE)
            if isinstance(value, str) and len(value) > widest:
                cell = rf"\parbox[t]{{{widest / _LINE:.2f}\linewidth}}{{\raggedright {cell}\strut}}"
            cells.append(cell)
        lines.append(" & ".join(cells) + r" \\" + r" \hline" * (has_header and i == 0))
    begin = r"\noindent{\small\renewcommand{\arraystretch}{1.3}\begin{tabular}"  # fractions fit
    return "\n".join([f"{begin}{{{'l' * len(rows[0])}}}", *lines, r"\end{tabular}}"])


def summary_latex(summary: Summary) -> str:
    parts = [rf"\textbf{{{prose_latex(text(summary.verdict))}}}"]
    if summary.facts:
        parts.append(_tabular(list(summary.facts.items()), has_header=False))
    if summary.rows:
        table = _tabular(table_rows(summary, with_header=True), has_header=True)
        parts.insert(1 if summary.table_first else len(parts), table)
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
