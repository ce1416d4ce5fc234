"""The commands that check an answer."""

from __future__ import annotations

from typing import Annotated

import typer

import simcone
from simcone.cli.inputs import Inputs, Json, Matrix, Point, SavedCertificate, with_inputs
from simcone.cli.report import DONE, REFUTED, fields_of, report


@with_inputs
def certify(
    inputs: Inputs,
    a: Matrix,
    z: Point = None,
    x: Annotated[str | None, typer.Argument(metavar="X", help="The coefficients to audit.")] = None,
    point: Annotated[bool, typer.Option("--point", help="X is a point, not coefficients.")] = False,
    tolerance: Annotated[
        str | None, typer.Option(help="Exit 0 if the error is at most this, and 1 if it is larger.")
    ] = None,
    certificate: SavedCertificate = None,
    as_json: Json = False,
) -> None:
    """Bound the error of an answer from any solver.

    If A's file also holds z, then X may come second, or be in that file too.
    """
    role = "point" if point else "x"
    problem = inputs.problem(a, z if x else None)
    candidate = inputs.read(given, role) if (given := x or z) else inputs.beside(a, role)
    inputs.check_outputs(certificate)
    audit = simcone.certify(*problem, **{role: candidate}, tolerance=tolerance)
    if certificate:
        audit.certificate().save(certificate)
    names = ("error_lower", "error_upper", "is_exact", "face_correct", "wrong_indices", "extra")
    report(
        audit,
        fields_of(audit, *names, "missing", "within_tolerance", "proof"),
        inputs.notes,
        as_json,
    )
    raise typer.Exit(REFUTED if audit.within_tolerance is False else DONE)


def verify(
    certificate: Annotated[str, typer.Argument(help="A certificate file.")], as_json: Json = False
) -> None:
    """Check a certificate in integer arithmetic."""
    verdict = simcone.verify(certificate)
    report(verdict, fields_of(verdict, "proved", "claim", "reason"), [], as_json)
    raise typer.Exit(DONE if verdict else REFUTED)
