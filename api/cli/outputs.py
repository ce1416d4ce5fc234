"""The tables that `project` writes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import typer

from simcone.cli.inputs import Inputs
from simcone.core.errors import InputError
from simcone.core.exact.numbers import Labels
from simcone.core.input.options import check_count
from simcone.core.limits import MAX_DIGITS
from simcone.core.ndarray import Array
from simcone.engine.arithmetics.registry import GOALS
from simcone.files.numerals import bound_numerals, numerals
from simcone.files.writer import STANDARD_OUTPUT, check_format, is_binary, write_array, write_table
from simcone.functions.projection import Projection

Output = Annotated[
    str | None, typer.Option(metavar="FILE", help="Save the coefficients; - is standard output.")
]
OutputPoint = Annotated[str | None, typer.Option(metavar="FILE", help="Save the point, the fit.")]
OutputBounds = Annotated[
    str | None, typer.Option(metavar="FILE", help="Save a bound on each saved coefficient's error.")
]
Round = Annotated[
    int | None,
    typer.Option("--round", metavar="N", help="Save decimals, rounded to N significant digits."),
]
_LONG = 20  # characters of a fraction


@dataclass(frozen=True)
class Outputs:
    coefficients: str | None
    point: str | None
    bounds: str | None
    digits: int | None

    @property
    def paths(self) -> list[str]:
        return [path for path in (self.coefficients, self.point, self.bounds) if path]

    @property
    def takes_stdout(self) -> bool:
        return STANDARD_OUTPUT in self.paths

    def check(self, inputs: Inputs, arithmetic: str, certificate: str | None) -> None:
        """Call it before the work."""
        if self.paths.count(STANDARD_OUTPUT) > 1:
            raise InputError("only one table can go to standard output")
        if self.digits is not None:
            check_count("--round", self.digits, 1, MAX_DIGITS // 2)
            if not self.paths:
                raise InputError("--round is for what is saved: give --output too")
        if self.bounds and arithmetic in GOALS and not GOALS[arithmetic].is_proved:
            raise InputError(
                f"cannot write {self.bounds}: {arithmetic} arithmetic proves no bounds"
            )
        inputs.check_outputs(certificate, *(p for p in self.paths if p != STANDARD_OUTPUT))
        for path in self.paths:
            check_format(path, arithmetic, is_rounded=self.digits is not None)

    def write(self, result: Projection) -> list[str]:
        """Returns notes on what was written."""
        digits, notes = self.digits or result.digits, []
        of_A, of_z = result._A.numbers.labels, result._z.labels
        labels = Labels(result.names, of_z.columns)
        as_strings = result.arithmetic in ("exact", "mp") and not self.digits

        def save(path: str, texts: Array, labels: Labels, title: str) -> None:
            write_table(path, texts, labels, title, as_strings=as_strings)
            longest = max((len(text) for text in texts.flat if "/" in text), default=0)
            name = "The output" if path == STANDARD_OUTPUT else path
            if longest and (digits or result.arithmetic != "exact"):
                notes.append(f"{name} holds a fraction where no decimal lies within the bounds")
            elif longest > _LONG:
                notes.append(
                    f"{name} holds fractions of up to {longest:,} characters; "
                    "--round 17 writes decimals, for pandas or Excel"
                )

        if self.coefficients and is_binary(self.coefficients):
            write_array(self.coefficients, result.coefficients)
        elif self.coefficients:
            save(self.coefficients, self._coefficients(result), labels, "x")
        if self.point and is_binary(self.point):
            write_array(self.point, result.point)
        elif self.point:
            rows = of_z.rows or of_A.rows
            save(self.point, numerals(result.point, digits), Labels(rows, of_z.columns), "point")
        if self.bounds:
            x = self._coefficients(result)
            bounds = bound_numerals(result.coefficient_bounds, result.coefficients, x)
            if is_binary(self.bounds):
                nearest = bounds.astype(float)
                write_array(self.bounds, np.where(bounds == "0", 0, np.nextafter(nearest, np.inf)))
            else:
                write_table(self.bounds, bounds, labels, "bound", as_strings=False)
            if missing := np.count_nonzero(bounds == "inf"):
                notes.append(f"Not proved: {missing:,} of the bounds, which are written as inf")
        return notes

    def _coefficients(self, result: Projection) -> Array:
        return numerals(result.coefficients, self.digits or result.digits, result._A.region)
