"""The commands that check an answer."""

from __future__ import annotations

from contextlib import nullcontext
from typing import Annotated

import numpy as np
import typer

import simcone
from simcone.cli.constraints import ExceptFree, Free, Inequalities, Limits, Lower, Total, Upper
from simcone.cli.inputs import Inputs, Json, Matrix, Point, SavedCertificate, with_inputs
from simcone.cli.report import DONE, NOT_DECIDED, REFUTED, Latex, fields_of, report
from simcone.cli.status import status, working
from simcone.cli.weighting import NanPolicy, Weights, scope_notes
from simcone.core.errors import InputError
from simcone.files.table import Table

_FIELDS = (
    *("error_lower", "error_upper", "is_exact", "face_correct", "wrong_indices", "extra"),
    *("missing", "within_tolerance", "proof", "backward_error", "coefficient_bounds", "unique"),
    *("diagnosis", "zero", "zeroed", "names", "point_names"),
)


@with_inputs
def certify(
    inputs: Inputs,
    a: Matrix,
    z: Point = None,
    x: Annotated[
        str | None, typer.Argument(metavar="X", help="The coefficients; a column for each answer.")
    ] = None,
    lower: Lower = None,
    upper: Upper = None,
    free: Free = None,
    total: Total = None,
    except_free: ExceptFree = False,
    inequalities: Inequalities = None,
    weights: Weights = None,
    nan_policy: NanPolicy = "raise",
    point: Annotated[bool, typer.Option("--point", help="X is a point, not coefficients.")] = False,
    tolerance: Annotated[
        str | None,
        typer.Option(help="Exit 0 if the error of each point AX is at most this, and 1 if not."),
    ] = None,
    zero: Annotated[str, typer.Option(help="Read entries of X up to this size as 0.")] = "0",
    certificate: SavedCertificate = None,
    progress: Annotated[bool, typer.Option("--progress", help="Show a progress bar.")] = False,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Bound the error of an answer from any solver, or of many.

    If A's file also holds z, then X may come second, or be in that file too.
    """
    role = "point" if point else "x"
    inputs.expect_gaps(nan_policy)
    matrix, points, given = _read(inputs, a, z, x, role)
    matrix, points, w = inputs.with_weights(matrix, points, weights)
    K = Limits(lower, upper, free, total, except_free, inequalities).on(matrix, inputs)
    inputs.check_outputs(certificate)
    if certificate and len(given.shape) == 2 and min(given.shape) > 1:
        raise InputError(f"a certificate is for one answer, but {role} has several columns")
    coefficients, at = (None, given) if point else (given, None)
    with working("Checking", given.shape, progress) as bar:
        audit = simcone.certify(
            K,
            points,
            coefficients,
            point=at,
            tolerance=tolerance,
            zero=zero,
            progress=bar,
            weights=w,
            nan_policy=nan_policy,
        )
    if certificate:
        audit.certificate().save(certificate)
    with status("Bounding the coefficients"):
        fields = fields_of(audit, *_FIELDS) if as_json else {}
    if as_json:
        inputs.notes += scope_notes(audit._A, audit.point_names)
    report(audit, fields, inputs.notes, as_json, latex=as_latex)
    is_refuted = tolerance is not None and not np.all(audit.within_tolerance)
    raise typer.Exit(REFUTED if is_refuted else DONE)


def _read(
    inputs: Inputs, a: str, second: str | None, third: str | None, role: str
) -> tuple[Table, Table, Table]:
    """Of two arguments, the second is the candidate if A's file holds z, and otherwise z."""
    matrix = inputs.read(a, "A", warn=False)
    if not third and inputs.holds(a, "z"):
        second, third = None, second
    matrix, points = inputs.with_point(matrix, a, second)
    if third:
        return matrix, points, inputs.read(third, role)
    if not inputs.holds(a, role):
        raise InputError(f"{role} is missing: give it after A and z, or in A's file")
    return matrix, points, inputs.beside(a, role)


def verify(
    certificate: Annotated[str, typer.Argument(help="A certificate file.")],
    coq: Annotated[
        bool, typer.Option("--coq", help="Have Coq prove the claim, by its own proved checker.")
    ] = False,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Check a certificate in integer arithmetic."""
    with status("Checking in Coq, whose first run builds the library") if coq else nullcontext():
        verdict = simcone.verify(certificate, checker="coq" if coq else "python")
    report(verdict, fields_of(verdict, "proved", "claim", "reason"), [], as_json, latex=as_latex)
    raise typer.Exit({True: DONE, False: REFUTED, None: NOT_DECIDED}[verdict.proved])
