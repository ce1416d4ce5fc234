"""The commands that solve a problem."""

from __future__ import annotations

import sys
from contextlib import nullcontext, redirect_stdout
from typing import Annotated, Any

import numpy as np
import typer

import simcone
from simcone.cli.constraints import ExceptFree, Free, Inequalities, Limits, Lower, Total, Upper
from simcone.cli.inputs import (
    Digits,
    Inputs,
    IsGram,
    Json,
    Limit,
    Matrix,
    Point,
    SavedCertificate,
    with_inputs,
)
from simcone.cli.outputs import Output, OutputBounds, OutputPoint, Outputs, Round
from simcone.cli.report import NOT_DECIDED, Latex, fields_of, report
from simcone.cli.status import status, working
from simcone.cli.weighting import NanPolicy, Weights, scope_notes
from simcone.core.errors import InputError, LimitError
from simcone.core.exact.rational import round_up
from simcone.core.problem import Problem
from simcone.core.regions.cut import CutRegion
from simcone.files.numerals import numerals
from simcone.functions.end_points import EndPoint
from simcone.functions.problem import problem_of
from simcone.functions.projection_summary import ill_posed_advice

_QUICK_ENTRIES, _QUICK_WORK = 50_000, 1e10  # about a second of exact arithmetic


def _default_arithmetic(problem: Problem) -> tuple[str, str]:
    if problem.has_floats:
        return "verified", "the input holds floats"
    (n, m), count = problem.A.shape, problem.count
    if count > 0 and n * m * count <= _QUICK_ENTRIES:
        try:
            work = problem.column(0).integers.work(np.arange(m) < n)
        except LimitError:
            work = np.inf
        if work * count <= _QUICK_WORK:
            return "exact", "that is quick here"
    return "verified", "exact could be slow here"


@with_inputs
def project(
    inputs: Inputs,
    a: Matrix,
    z: Point = None,
    lower: Lower = None,
    upper: Upper = None,
    free: Free = None,
    total: Total = None,
    except_free: ExceptFree = False,
    inequalities: Inequalities = None,
    weights: Weights = None,
    nan_policy: NanPolicy = "raise",
    arithmetic: Annotated[
        str,
        typer.Option(
            help="exact, mp, float, verified or rounded; or stable, which keeps the "
            "coefficients small where columns are dependent but for rounding."
        ),
    ] = "auto",
    method: Annotated[str, typer.Option(help=f"{', '.join(simcone.METHODS)}.")] = "auto",
    digits: Digits = 50,
    max_iterations: Limit = None,
    certificate: SavedCertificate = None,
    output: Output = None,
    output_point: OutputPoint = None,
    output_bounds: OutputBounds = None,
    round_to: Round = None,
    progress: Annotated[bool, typer.Option("--progress", help="Show a progress bar.")] = False,
    workers: Annotated[
        int | None, typer.Option(help="Threads for many points; one per core.")
    ] = None,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Project Z onto the cone, or onto the polyhedron that bounds or a total make of it."""
    inputs.expect_gaps(nan_policy)
    matrix, point, w = inputs.with_weights(*inputs.problem(a, z), weights)
    K = Limits(lower, upper, free, total, except_free, inequalities).on(matrix, inputs)
    problem = problem_of(K, point, w, nan_policy)
    A, points = problem.A, problem.z
    if arithmetic == "auto":
        arithmetic, reason = _default_arithmetic(problem)
        inputs.notes.append(f"Arithmetic: {arithmetic}, as {reason}")
    outputs = Outputs(output, output_point, output_bounds, round_to)
    outputs.check(inputs, arithmetic, certificate)
    if outputs.takes_stdout and (as_json or as_latex):
        raise InputError("standard output takes a table, or --json or --latex, but not both")
    if certificate and len(points.shape) == 2:
        raise InputError(f"a certificate is for one point, but z has {points.shape[1]} columns")
    options: dict[str, Any] = {
        "digits": digits,
        "max_iterations": max_iterations,
        "workers": workers,
    }
    with working("Solving", points.shape, progress) as bar:
        result = simcone.project(
            A, points, arithmetic=arithmetic, method=method, progress=bar, **options
        )
    with nullcontext() if outputs.takes_stdout else status("Writing"):
        inputs.notes += outputs.write(result)
    if certificate:
        result.certificate().save(certificate)
    fields: dict[str, Any] = {}
    if as_json:  # the text works out and proves only what it shows
        fields |= fields_of(result, "point", "polar", "coefficients", "names", "face", "distance")
        fields |= fields_of(result, "iterations", "method", "finishing_steps", "arithmetic")
        fields |= fields_of(result, "error_bound", "proof", "point_names")
        if result.digits and not A.region.is_cone:
            fields["coefficients"] = numerals(result.coefficients, digits, A.region)
        with status("Bounding the coefficients"):
            fields |= fields_of(
                result, "coefficient_bounds", "face_proved", "unique", "backward_error"
            )
        if not A.region.is_cone:
            fields |= fields_of(result, "at_lower", "at_upper", "multipliers", "bound_multipliers")
            if arithmetic != "exact":
                inputs.notes.append("Not proved: multipliers and bound_multipliers")
        if isinstance(A.region, CutRegion):
            fields |= fields_of(result, "active", "inequality_multipliers")
            if arithmetic != "exact":
                inputs.notes.append("Not proved: inequality_multipliers")
        inputs.notes += scope_notes(A, result.point_names)
        if advice := ill_posed_advice(result):
            inputs.notes.append(f"Ill-posed: {advice}")
        if result._detour:
            inputs.notes.append(f"Solved one by one: {result._detour}")
    with redirect_stdout(sys.stderr if outputs.takes_stdout else sys.stdout):
        report(result, fields, inputs.notes, as_json, digits, latex=as_latex)


def _end_fields(end: EndPoint | None) -> dict[str, Any]:
    if end is None:
        return {"passes_moreau": None, "error_bound": None}
    return {"passes_moreau": end.passes_moreau, "error_bound": round_up(end.distance)}


@with_inputs
def newton(
    inputs: Inputs,
    a: Matrix,
    z: Point = None,
    start: Annotated[
        str | None, typer.Option(metavar="X0", help="The start; 0 by default.")
    ] = None,
    arithmetic: Annotated[str, typer.Option(help="exact, mp or float.")] = "auto",
    digits: Digits = 50,
    max_iterations: Limit = None,
    side_by_side: Annotated[
        bool, typer.Option("--side-by-side", help="Run all three arithmetics, and judge each.")
    ] = False,
    gram: IsGram = False,
    certificate: SavedCertificate = None,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Run the paper's iteration, unaltered, and show its trace."""
    problem = *inputs.cone_and_point(a, z, gram), inputs.read(start, "x0") if start else None
    inputs.check_outputs(certificate)
    options: dict[str, Any] = {"digits": digits, "max_iterations": max_iterations}
    names = ("status", "iterates", "patterns", "cycle", "solution", "arithmetic", "steps", "point")
    shown: simcone.SideBySide | simcone.NewtonTrace
    if side_by_side:
        shown = simcone.newton_side_by_side(*problem, **options)
        trace, runs = shown.exact, (shown.exact, shown.mp, shown.float)
        fields = {
            run.arithmetic: fields_of(run, *names) | _end_fields(shown._end_points[run.arithmetic])
            for run in runs
        }
        fields |= fields_of(shown, "first_difference", "deviations")
    else:
        if certificate and arithmetic not in ("auto", "exact"):
            raise InputError("a certificate needs --arithmetic exact")
        arithmetic = "exact" if certificate else arithmetic
        shown = trace = simcone.newton(*problem, arithmetic=arithmetic, **options)
        fields = fields_of(trace, *names)
    report(shown, fields, inputs.notes, as_json, digits, latex=as_latex)
    if trace.status == "iteration_limit":
        raise typer.Exit(NOT_DECIDED)
    if certificate:
        trace.certificate().save(certificate)
