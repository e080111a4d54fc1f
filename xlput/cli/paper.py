"""`xlput paper`: the paper's tables and figures, computed."""

from pathlib import Path
from typing import Annotated

import typer

from xlput.pricing.validation.refusals import InputError
from xlput.progress import progress


def paper(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where to write the figures.")
    ] = Path("figures"),
    table: Annotated[
        list[int] | None,
        typer.Option(
            min=1, max=5, metavar="N", help="Only this table, and no figures. May be repeated."
        ),
    ] = None,
    brief: Annotated[
        bool, typer.Option("--brief", help="Print only the headline figure of each table.")
    ] = False,
) -> None:
    """Reproduce the paper's tables and figures.

    Computes Tables 1 to 5 of Nwankwo and Dai (2021) at their own settings, prints each result
    beside theirs, and writes Figures 1 and 2 as PNG files.
    """
    from xlput.paper import printed, runs, tables

    chosen = [each for n, each in enumerate(printed.TABLES, 1) if not table or n in table]
    if not table:  # before the long part, so that a bad folder costs no wait
        if output.exists() and not output.is_dir():
            raise InputError(f"{output} is a file; give --output a folder for the figures")
        output.mkdir(parents=True, exist_ok=True)

    with progress("Solving", 1.0) as advance:
        runs.solve_all(runs.runs_behind(chosen), advance)
        reproduced = [(each, tables.reproduce(each)) for each in chosen]

    for each, results in () if brief else reproduced:
        print(f"\n{tables.as_text(each, results)}\n")
    if not table:
        from xlput.paper import figures

        print(f"Wrote {' and '.join(map(str, figures.write(output)))}")
    print(tables.headlines(reproduced))
