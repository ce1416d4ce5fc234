"""LaTeX for the sentences of a result, whose formulas are written in ASCII for a terminal.

A formula is a run of words made of numbers, operators, single letters and a few known names.
Nothing else reaches math mode, and all else is escaped, so no text can bring in a command.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

_ESCAPES = {
    **{c: "\\" + c for c in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "*": "{*}", '"': r"\texttt{\char34}"},
}
_NAME = r"cond|sqrt|det|inv|cof|pi|DBD|[ABCG][xuzp]|Cy|[A-Za-z]"
_ATOM = rf"\d++(?:\.\d++)?+(?:e[-+]?\d++)?+|(?:{_NAME})(?:_(?:next|[Kjk]))?(?![A-Za-z])"
_WORD = re.compile(rf"(?:{_ATOM}|(?<=[A-Z])'(?!s)|\^(?:T|\d++)|[-+<>=/|(),:\[\]{{}}])++")
_SIGNS_OF_A_FORMULA = re.compile(r"[A-Za-z<>=^]")

# In order: each rule sees what those before it left.
_RULES = (
    (r"[{}]", r"\\\g<0>"),
    (r"(?<=\d) x (?=\d)", r" \\times "),
    (r"(?<=\d)e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}"),
    (r"\^(\d+)", r"^{\1}"),
    (r"(?<=[ux])([-+])(?![\w(])", r"^{\1}"),
    (r"<(?=[A-Za-z])([^<>]*,[^<>]*)>", r"\\langle \1\\rangle"),
    (r"inv\((\w)'\)", r"\1^{-\\top}"),
    (r"inv\((\w)\)", r"\1^{-1}"),
    (r"'|\^T", r"^{\\top}"),
    (r"\|([^|]+)\|", r"\\lVert \1\\rVert"),
    (r"<=", r"\\le"),
    (r">=", r"\\ge"),
    (r"(\\[lg]e)(?! )", r"\1 "),
    (r"sqrt (\d+)", r"\\sqrt{\1}"),
    (r"sqrt\(((?:[^()]|\([^()]*\))*)\)", r"\\sqrt{\1}"),
    (r"(?<![A-Za-z\\])(det|pi)(?![a-z])", r"\\\1"),
    (r"(?<![A-Za-z\\])(cond|cof|inv|sqrt)", r"\\operatorname{\1}"),
    (r"_next", r"_{\\mathrm{next}}"),
    (r"\b([xu])(\d+)", r"\1_{\2}"),
    (r"(\^\{[^{}]*\})(?=\^)", r"\1{}"),
    (r"(?<=\d),(?=\d{3})", "{,}"),
)


def escaped(words: str) -> str:
    """LaTeX that prints the words as they are."""
    return re.sub("-(?=-)", "-{}", "".join(_ESCAPES.get(c, c) for c in words))


def prose_latex(sentence: str) -> str:
    r"""The sentence with its formulas in math mode.

    >>> print(prose_latex("|A'A - I| < 1/3, so cond(A) <= sqrt 2"))
    $\lVert A^{\top}A - I\rVert < 1/3$, so $\operatorname{cond}(A) \le \sqrt{2}$
    """
    return " ".join(_pieces(sentence.split(" ")))


def _pieces(words: list[str]) -> Iterator[str]:
    run: list[str] = []
    for word, following in zip(words, [*words[1:], ""]):
        if _is_mathematics(word, following):
            run.append(word)
            if word[-1] in ",;:." and _is_closed(" ".join(run)):
                yield _formula(" ".join(run))
                run = []
            continue
        if run:
            yield _formula(" ".join(run))
            run = []
        yield r"$\to$" if word == "->" else escaped(word)
    if run:
        yield _formula(" ".join(run))


def _is_mathematics(word: str, following: str) -> bool:
    if word in ("a", "(a"):  # the article, unless it is compared
        return following in ("=", "<", "<=", ">", ">=")
    return word != "->" and "--" not in word and bool(_WORD.fullmatch(word.rstrip(".;")))


def _is_closed(run: str) -> bool:
    in_product = re.search(r"<[A-Za-z][^>]*$", run)
    return run.count("(") <= run.count(")") and run.count("{") <= run.count("}") and not in_product


def _formula(run: str) -> str:
    """Punctuation and brackets that belong to the sentence stay outside."""
    if not _SIGNS_OF_A_FORMULA.search(run):
        return escaped(run)
    body = run.rstrip(",;:.")
    while body.endswith(")") and body.count(")") > body.count("("):
        body = body[:-1]
    before, after = "", run[len(body) :]
    if body.startswith("(") and body.count("(") > body.count(")"):
        before, body = "(", body[1:]
    for pattern, replacement in _RULES:
        body = re.sub(pattern, replacement, body)
    return f"{before}${body}${after}"
