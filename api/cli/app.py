"""The commands, and the exit status of each kind of failure."""

from __future__ import annotations

import sys
import traceback
from contextlib import suppress
from typing import Annotated

import typer

import simcone
from simcone.cli import checking, research, solving
from simcone.cli.report import BAD_INPUT, NOT_DECIDED
from simcone.core.display.summary import printable
from simcone.core.errors import InputError, MissingExtraError, SimconeError
from simcone.files.formats.nested import is_inline

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    solving.project,
    solving.newton,
    checking.certify,
    checking.verify,
    research.check,
    research.terminates,
    research.compare,
    research.search,
):
    app.command()(command)


@app.callback(invoke_without_command=True)
def options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version, and whether kernels are in use.")
    ] = False,
) -> None:
    """Proved projections onto the cone {Ax : x >= 0}.

    Exit status: 0 done or proved, 1 refuted, 2 bad input, 3 not decided.
    """
    if version:
        from simcone.engine.kernels.compiled import STATUS

        print(f"simcone {simcone.__version__} ({STATUS})")
        raise typer.Exit


def run(arguments: list[str]) -> int:
    """The exit status. It is 0 or 1, "proved" or "refuted", only if a command chose it."""
    try:
        # A leading space keeps a typed "-1 2" from being taken for an option.
        app(
            [f" {a}" if a.startswith("-") and is_inline(a) else a for a in arguments],
            prog_name="simcone",
        )
    except SystemExit as stop:
        # Typer exits with 1 of its own accord after an EOFError or a broken pipe.
        chosen = isinstance(stop.__context__, typer.Exit)
        if isinstance(stop.code, int) and (chosen or stop.code > 1):
            return stop.code
        return _fail(NOT_DECIDED, f"Not decided: stopped by {stop.__context__ or stop!r}")
    except (InputError, MissingExtraError) as error:
        return _fail(BAD_INPUT, f"error: {printable(str(error))}")
    except (SimconeError, MemoryError) as error:
        return _fail(NOT_DECIDED, f"Not decided: {printable(str(error)) or 'out of memory'}")
    except KeyboardInterrupt:
        return 130
    except BaseException:  # a defect
        return _fail(NOT_DECIDED, traceback.format_exc().rstrip())
    return 0


def _fail(status: int, message: str) -> int:
    with suppress(OSError, ValueError):  # a full or closed stream must not change the status
        print(message, file=sys.stderr)
    return status
