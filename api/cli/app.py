"""The commands, and the exit status of each kind of failure."""

from __future__ import annotations

import sys
import traceback
from typing import Annotated

import typer

import simcone
from simcone.cli import research, solving
from simcone.cli.report import BAD_INPUT, NOT_DECIDED
from simcone.core.display.summary import printable
from simcone.core.errors import InputError, MissingExtraError, SimconeError
from simcone.files.nested import is_inline

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    solving.project,
    solving.newton,
    solving.certify,
    solving.verify,
    research.check,
    research.compare,
    research.search,
):
    app.command()(command)


@app.callback(invoke_without_command=True)
def options(
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Proved projections onto the cone {Ax : x >= 0}.

    Exit status: 0 done or proved, 1 refuted, 2 bad input, 3 not decided.
    """
    if version:
        print(f"simcone {simcone.__version__}")
        raise typer.Exit


def run(arguments: list[str]) -> int:
    try:
        # A leading space keeps a typed "-1 2" from being taken for an option.
        app(
            [f" {a}" if a.startswith("-") and is_inline(a) else a for a in arguments],
            prog_name="simcone",
        )
    except SystemExit as stop:
        return int(stop.code or 0)
    except (InputError, MissingExtraError) as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except (SimconeError, MemoryError) as error:
        print(f"Not decided: {printable(str(error)) or 'out of memory'}", file=sys.stderr)
        return NOT_DECIDED
    except KeyboardInterrupt:
        return 130
    except Exception:  # a defect; Python's own status, 1, would read as "refuted"
        traceback.print_exc()
        return NOT_DECIDED
    return 0
