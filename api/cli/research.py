"""The commands that study a cone or the method."""

from __future__ import annotations

import signal
import sys
from typing import Annotated

import typer

import simcone
from simcone.cli.inputs import Digits, Inputs, IsGram, Json, Limit, Matrix, with_inputs
from simcone.cli.report import DONE, NOT_DECIDED, REFUTED, Latex, fields_of, report
from simcone.core.errors import InputError
from simcone.core.input.options import check_choice, check_count

Seed = Annotated[int, typer.Option(help="Seeds all that is random.")]


@with_inputs
def check(
    inputs: Inputs,
    a: Matrix,
    z: Annotated[
        str | None, typer.Argument(metavar="Z", help="Sampled, unless A's file holds it.")
    ] = None,
    samples: Annotated[int | None, typer.Option(help="Check this many sign patterns.")] = None,
    gram: IsGram = False,
    seed: Seed = 0,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Check each statement of the paper on a cone, exactly."""
    matrix, point = inputs.cone_and_point(a, z, gram, optional=True)
    lemmas = simcone.theory.check_lemmas(
        matrix, point, samples=samples, rng=seed, progress=sys.stderr.isatty()
    )
    rows = [fields_of(row, "name", "status", "scope", "detail", "witness") for row in lemmas]
    report(lemmas, {"holds": lemmas.holds, "rows": rows}, inputs.notes, as_json, latex=as_latex)
    raise typer.Exit(DONE if lemmas else REFUTED)


@with_inputs
def terminates(
    inputs: Inputs,
    a: Matrix,
    gram: IsGram = False,
    timeout: Annotated[float, typer.Option(help="Give up after about so many seconds.")] = 30,
    certificate: Annotated[str | None, typer.Option(help="Save the proof or cycle here.")] = None,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Decide whether the plain method ends on a cone, for every z and every start."""
    matrix = simcone.Gram(inputs.read(a, "B")) if gram else inputs.read(a, "A")
    inputs.check_outputs(certificate)
    progress, notes = sys.stderr.isatty(), list(inputs.notes)
    answer = simcone.theory.decide_termination(matrix, timeout=timeout, progress=progress)
    if certificate and answer.terminates is None:
        notes.append(f"Nothing was proved, so {certificate} was not written.")
    elif certificate:
        answer.certificate(progress=progress).save(certificate)
    witness = answer.witness and fields_of(answer.witness, "z", "x0", "patterns")
    fields = fields_of(answer, "terminates", "reason") | {"witness": witness}
    report(answer, fields, notes, as_json, latex=as_latex)
    raise typer.Exit({True: DONE, False: REFUTED, None: NOT_DECIDED}[answer.terminates])


@with_inputs
def compare(
    inputs: Inputs,
    a: Annotated[str | None, typer.Argument(metavar="A", help="Or use --family.")] = None,
    z: Annotated[str | None, typer.Argument(metavar="Z")] = None,
    method: Annotated[
        list[str] | None, typer.Option(help="Repeat for several; all by default.")
    ] = None,
    family: Annotated[str | None, typer.Option(help=f"{', '.join(simcone.FAMILIES)}.")] = None,
    dimension: Annotated[
        list[int] | None,
        typer.Option(help="Of the problems; 20, or repeat for several."),
    ] = None,
    count: Annotated[int, typer.Option(help="How many of each dimension.")] = 10,
    condition: Annotated[float, typer.Option(help="For the family conditioned.")] = 1e4,
    seed: Seed = 0,
    arithmetic: Annotated[str, typer.Option(help="float, mp or exact.")] = "float",
    digits: Digits = 50,
    max_iterations: Limit = None,
    output: Annotated[str | None, typer.Option(help="Save every run here, as CSV.")] = None,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Compare the methods: status, steps, time and proved error."""
    matrix, point = inputs.problem(a, z) if a else (None, None)
    inputs.check_outputs(output)
    table = simcone.compare(
        matrix,
        point,
        method,
        family=family,
        dimension=dimension or 20,
        count=count,
        condition=condition,
        rng=seed,
        arithmetic=arithmetic,
        digits=digits,
        max_iterations=max_iterations,
        progress=sys.stderr.isatty(),
    )
    if output:
        table.to_csv(output)
    fields = {"title": table.title, "rows": table._records()}
    report(table, fields, inputs.notes, as_json, latex=as_latex)


def search(
    dimension: Annotated[int, typer.Option(help="The size of the cones.")] = 3,
    trials: Annotated[int, typer.Option(help="How many random problems to try.")] = 100_000,
    rule: Annotated[str, typer.Option(help="newton, or murty (least index).")] = "newton",
    max_entry: Annotated[int, typer.Option(help="The size of their integer entries.")] = 5,
    minimize: Annotated[str | None, typer.Option(help="entries or condition.")] = None,
    keep: Annotated[int, typer.Option(help="How many cycles to keep.")] = 10,
    seed: Seed = 0,
    workers: Annotated[int | None, typer.Option(help="Local processes; one per core.")] = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    output: Annotated[
        str | None, typer.Option(help="Save here and resume from here; named after the options.")
    ] = None,
    certificate: Annotated[str | None, typer.Option(help="Certify the best cycle here.")] = None,
    as_json: Json = False,
    as_latex: Latex = False,
) -> None:
    """Search for problems on which the plain method, or another rule, cycles."""
    from simcone.theory.rules import BUILT_IN, NEWTON
    from simcone.theory.search.executors import LocalProcesses, dask_executor

    check_choice("--rule", rule, BUILT_IN)
    if certificate and rule != NEWTON:
        raise InputError("--certificate is for --rule newton, the only rule that the checker knows")
    stem = "search" if rule == NEWTON else f"search-{rule}"
    output = output or f"{stem}-{dimension}-{max_entry}-{minimize or 'any'}-{keep}-{seed}.json"
    Inputs().check_outputs(output, certificate)
    if workers is not None:
        check_count("workers", workers, 1, 1024)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a search can end in good order
    with dask_executor(scheduler) if scheduler else LocalProcesses(workers) as executor:
        result = simcone.theory.search_cycles(
            dimension,
            trials,
            rule=rule,
            max_entry=max_entry,
            minimize=minimize,
            keep=keep,
            rng=seed,
            executor=executor,
            checkpoint=output,
            progress=sys.stderr.isatty(),
        )
    notes = [f"Saved to {output}; the same command resumes from it."]
    if certificate and result.cycles:
        result.cycles[0].certificate().save(certificate)
    elif certificate:
        notes.append(f"No cycle was found, so {certificate} was not written.")
    cycles = [fields_of(cycle, "A", "z", "x0", "patterns", "condition") for cycle in result.cycles]
    fields = fields_of(result, "rule", "found", "trials", "seed", "complete") | {"cycles": cycles}
    report(result, fields, notes, as_json, latex=as_latex)
    raise typer.Exit(DONE if result.complete else NOT_DECIDED)
