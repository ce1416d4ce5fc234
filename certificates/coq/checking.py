"""A verdict on a certificate by Coq alone."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from simcone.certificates.coq.library import SOURCES, CoqError, built, check_source
from simcone.certificates.coq.source import CHECKERS, REFUTATION, NotCovered, theorem_of


def check_in_coq(document: Mapping[str, Any]) -> tuple[bool | None, str]:
    """As `checker.check`, with None for not decided. Only the checker's own "false" refutes."""
    try:
        theorem = theorem_of(document)
        check_source(theorem.source(), built(CHECKERS, SOURCES))
    except NotCovered as error:
        return None, str(error)
    except CoqError as error:
        if REFUTATION in str(error):
            return False, "by Coq's checker, the witness does not prove the claim"
        return None, str(error)
    return True, f"Coq has checked that {theorem.sentence}"
