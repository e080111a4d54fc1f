"""`xlput workbook`: write the ready-made workbook."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from xlput.files import write_bytes
from xlput.pricing.validation.refusals import InputError
from xlput.workbook.ready_made import ready_made
from xlput.workbook.toolkit.stamp import is_as_built

_PLAIN = ".xlsx"
_WITH_MACROS = ".xlsm"


def workbook(
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="An .xlsm for Excel or an .xlsx for Calc. "
            "If omitted, xlput.xlsm on Windows and xlput.xlsx elsewhere.",
        ),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the file even if you have saved work in it.")
    ] = False,
    lambdas: Annotated[
        bool,
        typer.Option(
            "--lambda", help="Write xlput-lambda.xlsx instead, whose formulas need no add-in."
        ),
    ] = False,
) -> None:
    """Write the workbook: a pricer, strategies, a chain, a portfolio and the paper's results.

    An earlier copy is replaced only if nothing has saved it since it was written.
    """
    stem = "xlput-lambda" if lambdas else "xlput"
    usual = _WITH_MACROS if sys.platform == "win32" and not lambdas else _PLAIN
    path = output or Path(stem + usual)
    if lambdas and path.suffix.lower() != _PLAIN:
        raise InputError(f"{path}: with --lambda, the name must end in .xlsx")
    if path.suffix.lower() not in (_PLAIN, _WITH_MACROS):
        raise InputError(f"{path}: the name must end in .xlsm (for Excel) or .xlsx (for Calc)")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if path.exists() and not (force or is_as_built(path)):
        raise InputError(
            f"{path} exists and may hold your work; choose another name with -o, "
            "or replace it with --force"
        )
    write_bytes(path, ready_made(stem + path.suffix.lower()))
    print(f"Wrote {output or path.absolute()}")
