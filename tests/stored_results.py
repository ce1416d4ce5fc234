"""One result of each public class, as users pickle them.

`python tests/stored_results.py FOLDER` records those that the folder lacks, each with the text of
its public fields. `tests/released/` holds such a folder for each version of the pickled state.
"""

import contextlib
import dataclasses
import json
import pickle
import sys
import tempfile
import warnings
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse
import sympy

import simcone
from simcone import Cone, project, theory

ROOT = Path(__file__).resolve().parents[1]
A, Z = [[1, -1, -1], [-2, 2, 1], [-1, 0, -1]], [0, -2, -1]
MANY = np.array([Z, [1, 2, 3]]).T


def raised(call):
    try:
        call()
    except simcone.SimconeError as error:
        return error


def results():
    for name in ("exact", "mp", "float", "verified", "rounded"):
        yield f"projection-{name}", project(A, Z, arithmetic=name)
        yield f"projections-{name}", project(A, MANY, arithmetic=name)
    yield "projection-named", project(pd.DataFrame(A, columns=["a", "b", "c"]) / 4, Z)
    yield "projection-monotone", project(Cone.monotone(4), [1, 3, 2, 4])
    yield "projection-irrational", project([[1, sympy.sqrt(2)], [0, 1]], [1, 3], arithmetic="mp")
    yield "cone", Cone([[1, "1/3"], [0, 1]])
    yield "cone-inequalities", Cone.convex([0, 1, 3, 4])
    yield "trace", simcone.newton(A, Z)
    yield "side-by-side", simcone.newton_side_by_side(A, Z)
    yield "audit", simcone.certify(A, Z, [1, 0, 0.25], tolerance=1)
    yield "audit-point", simcone.certify(A, Z, point=[0.5, -1.5, -1])
    yield "moreau", simcone.certificates.check_moreau(A, Z, coefficients=[1, 1, -1])
    yield "certificate", project(A, Z).certificate()
    yield "verdict", simcone.verify(project(A, Z).certificate())
    yield "lcp", simcone.solve_lcp([[3, 1], [1, 2]], [-1, 3])
    yield "lcp-mp", simcone.solve_lcp([[3, 1], [1, 2]], [-1, 3], arithmetic="mp")
    yield "ave", simcone.solve_ave([[4.0, 1], [0, 3]], [1, -4])
    yield "comparison", simcone.compare(A, Z, ["newton", "lemke"])
    yield "table", simcone.load("examples/A.csv")
    yield "error", raised(lambda: project(A, Z, method="newton"))
    yield "atlas", theory.atlas(A, Z)
    yield "lemmas", theory.check_lemmas([[1, "1/10"], [0, 1]])
    yield "finding", (finding := theory.check_patterns(lambda step: not any(step.pattern), A, Z))
    yield "step", theory.Step(**finding.witness)
    yield "piece", theory.linear_pieces(A)[3]
    yield "termination", theory.decide_termination([[1, 0], [0, 100]])
    yield "termination-false", (termination := theory.decide_termination(A))
    yield "cycle", termination.witness
    yield "search", theory.SearchResult.load(ROOT / "tests" / "released" / "search-1.json")
    yield from results_since_the_versioned_state()


def results_since_the_versioned_state():
    table = pd.DataFrame(A, columns=["a", "b", "c"]) / 4
    samples = pd.DataFrame(MANY, columns=["first", "second"])
    yield "projection-stable", project(A, Z, arithmetic="stable")
    yield "projections-named", project(table, samples, arithmetic="stable")
    yield "audits", simcone.certify(table, samples, [[1, 0], [1e-9, 2], [3, 0]], zero=1e-8)
    yield "polyhedron", (weights := simcone.Polyhedron(A, bounds=(0, "2/3"), total=1))
    yield "projection-polyhedron", project(weights, Z)
    yield "projections-polyhedron", project(weights, MANY, arithmetic="verified")
    yield "cone-monotone", Cone.monotone([2, 0, 2, 1], increasing=False)
    yield "cone-steps", Cone.monotone(3, nonnegative=True)
    yield "projection-convex", project(Cone.convex([0, 3, 1, 1, 4]), [0.5, 2, 1, 3, 2])
    yield "projection-sparse", project(scipy.sparse.eye_array(201) * 2.0, np.arange(201.0) % 3 - 1)
    yield "gram", (gram := simcone.Gram([[1, "1/2"], ["1/2", 1]]))
    yield "trace-gram", simcone.newton(gram, [1, -1])
    yield "lcp-semidefinite", simcone.solve_lcp([[1.0, -1], [-1, 1]], [-1, 2])
    yield "error-no-solution", raised(lambda: simcone.solve_lcp([[1, -1], [-1, 1]], [-2, 1]))
    yield "atlas-murty", theory.atlas(A, Z, rule="murty")
    yield "termination-threshold", theory.prove_threshold(3, 5)
    yield from results_with_weights_and_inequalities()


def results_with_weights_and_inequalities():
    gaps = np.array([[0, 1.0], [np.nan, 2], [-1, 3]])
    yield "projection-weighted", project(A, Z, weights=[1, "1/3", 0])
    yield "projections-missing", project(A, gaps, weights=[1, 2, 3], nan_policy="omit")
    yield "projection-weighted-polar", project(Cone.from_inequalities(A), Z, weights=[1, 2, 3])
    yield (
        "projection-weighted-monotone",
        project(Cone.monotone(4), [1, 3, 5, 2.0], weights=[1, 0, 2, 4]),
    )
    yield "audit-weighted", simcone.certify(A, Z, [1, 0, 0.25], weights=[1, 2, 3])
    yield (
        "polyhedron-cut",
        (cut := simcone.Polyhedron(A, inequalities=([[1, 1, 1], [1, 0, -1]], [1, 2]))),
    )
    yield "projection-cut", project(cut, Z)
    yield "projections-cut", project(cut, MANY, arithmetic="rounded", weights=[1, 2, 3])
    with warnings.catch_warnings(action="ignore"):
        shares = simcone.Polyhedron(A, total=1, equalities=(np.eye(3), [0.1, 0.2, 0.7]))
    yield "projection-redundant", project(shares, Z, arithmetic="exact")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("gaps.csv").write_text("a,b\n1,0.1\nNA,2\n3,4\n")
        table = simcone.load("gaps.csv")
    yield "table-gaps", table


def field_names(value):
    names = [field.name for field in dataclasses.fields(value)] if is_record(value) else []
    names += list(vars(value)) if isinstance(value, Exception) else []
    kinds = property | cached_property
    names += [n for n in dir(type(value)) if isinstance(getattr(type(value), n), kinds)]
    if isinstance(value, simcone.Projection | simcone.Audit):
        # These are not stored, and another machine may prove other bounds.
        names = set(names) - {"coefficient_bounds", "bound_multipliers", "diagnosis"}
        names -= set() if getattr(value, "arithmetic", "") == "stable" else {"backward_error"}
    return sorted({name for name in names if not name.startswith("_")})


def is_record(value):
    return dataclasses.is_dataclass(value)


def contents(value, like=None):
    """Every public field in full, as JSON; or just those that an earlier record has."""
    if isinstance(value, np.ndarray | np.generic):
        return contents(value.tolist(), like)
    if isinstance(value, tuple | list):
        return [contents(item, like[k] if like else None) for k, item in enumerate(value)]
    if isinstance(value, dict):
        return {str(key): contents(item) for key, item in value.items()}
    if type(value).__module__.startswith("simcone"):
        names = like or field_names(value)
        return {name: contents(_field(value, name), like and like[name]) for name in names}
    return str(tuple(map(int, value._mpf_)) if hasattr(value, "_mpf_") else value)


def _field(value, name):
    try:
        return getattr(value, name)
    except simcone.InputError:
        return "not defined"


def record(folder):
    folder.mkdir(exist_ok=True)
    for name, result in results():
        if not (path := folder / f"{name}.pickle").exists():
            # Reading the fields first fills the caches, as a user's session would.
            path.with_suffix(".json").write_text(json.dumps(contents(result)) + "\n")
            path.write_bytes(pickle.dumps(result))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
