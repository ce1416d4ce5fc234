"""`make proofs`: build every proof, and fail if anything is taken on trust."""

from __future__ import annotations

import re
import sys
from pathlib import Path

from simcone.certificates.coq.library import SOURCES, CoqError, built, check_source, imports_of

# The standard library's own, for its real numbers and for classical logic.
AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
}

_COMMENT = re.compile(r"\(\*.*?\*\)", re.DOTALL)
_ON_TRUST = re.compile(
    r"\b(Admitted|Admit|admit|give_up|Axioms?|Parameters?|Conjectures?|bypass_check|Checking)\b"
)
_STATEMENT = re.compile(r"^Definition ([A-Z]\w+) :=", re.MULTILINE)


def check_proofs(sources: Path) -> str:
    """A line on what has been proved. Raises CoqError."""
    texts = {
        file.relative_to(sources): _COMMENT.sub("", file.read_text("utf-8"))
        for file in sorted(sources.rglob("*.v"))
    }
    reached = imports_of(["Main"], sources)
    for file, text in texts.items():
        if found := _ON_TRUST.search(text):
            raise CoqError(f"{file} takes something on trust, by {found[0]}")
        if file not in reached:
            raise CoqError(f"Main.v does not import {file}")
    statements = [
        name
        for file, text in texts.items()
        if file.parts[0] == "statements"
        for name in _STATEMENT.findall(text)
    ]
    printed = check_source(_inspection(statements), built(["Main"], sources))
    axioms = _axioms_in(printed)
    if others := axioms - AXIOMS:
        raise CoqError(f"the proofs assume {', '.join(sorted(others))}")
    assumed = ", ".join(sorted(axioms)) or "nothing"
    return f"Coq has proved {len(statements)} statements in {len(texts)} files, assuming {assumed}"


def _inspection(statements: list[str]) -> str:
    """Each statement `Name` must have its proof `name` in Main.v, with that very type."""
    proofs = ", ".join(f"(Main.{name.lower()} : {name})" for name in statements)
    return (
        "From Simcone Require Import Main.\n"
        f"Definition everything := ({proofs}, Main.checkers).\n"
        "Print Assumptions everything.\n"
    )


def _axioms_in(printed: str) -> set[str]:
    """Coq lists each at the start of a line, with its type after it or indented below."""
    if "Closed under the global context" in printed:
        return set()
    lines = printed.partition("Axioms:")[2].splitlines()
    if not lines:
        raise CoqError(f"Coq did not list the assumptions, but printed {printed!r}")
    return {line.split()[0] for line in lines if line[:1].strip()}


if __name__ == "__main__":
    try:
        print(check_proofs(SOURCES))
    except CoqError as error:
        sys.exit(f"error: {error}")
