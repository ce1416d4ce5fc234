"""Released certificates, and copies of them with one number changed."""

import json
from fractions import Fraction

from oracle import exact
from problems import ROOT

WORDS = ("format", "version", "claim", "candidate_kind")


def released(claim):
    return json.loads((ROOT / "tests" / "released" / f"{claim}-1.json").read_text())


def quotient(document, prefix=""):
    return exact(document[f"{prefix}numerators"]) / Fraction(document[f"{prefix}denominator"])


def _changes(value, positive):
    if isinstance(value, list):
        for i, entry in enumerate(value):
            yield from ([*value[:i], new, *value[i + 1 :]] for new in _changes(entry, positive))
        return
    v = Fraction(value or 0)
    others = {-v, 0, v / 2, v + 1, v - 1, v + Fraction(1, 1000), 100 * v}
    yield from (str(new) for new in sorted(others) if new > 0 or not positive)


def changed_copies(document, fields=None):
    for name in fields or [name for name in document if name not in WORDS]:
        for new in _changes(document[name], name.endswith("denominator")):
            yield document | {name: new}
