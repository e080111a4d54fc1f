"""One run of `xlput chain`: a file in, and a file out."""

from pathlib import Path

from xlput.calibration.chain import slice_up
from xlput.calibration.fitting import fit_slices
from xlput.files import replacing
from xlput.pricing.validation.refusals import InputError
from xlput.progress import Stage
from xlput.readers.files import Files, naming, open_tables
from xlput.readers.quotes import read_quotes
from xlput.reports.chain import lines
from xlput.reports.chain.xlsx import write_xlsx
from xlput.reports.writing.delimited import text_form, write_table
from xlput.reports.writing.target import check_output, is_workbook
from xlput.tables.settings import Settings


def run(files: Files, output: Path, settings: Settings, stage: Stage) -> tuple[str, bool]:
    """The text to print, and whether every quote was read and every expiry fitted."""
    check_output(output, files.paths)
    stage("Reading", None)
    tables = open_tables(files, settings)
    first_row = tables.main.row_number(0)
    with naming(files.main):
        read = read_quotes(tables, settings)
        slices, refused, notes = slice_up(read.sides)
        first_refusal = next((f"row {first_row + row}: {why}" for row, why in refused), None)
        if not slices:
            raise InputError(": ".join(filter(None, ["there is no quote to fit", first_refusal])))
    fits, found = fit_slices(slices, "spot" in settings.given, stage("Fitting", len(slices)))
    notes += found
    if refused:
        notes.append(f"quotes not read: {len(refused):,}; the first is in {first_refusal}")

    stage("Writing", None)
    expiries = lines.expiry_lines(fits)
    quotes = lines.quote_lines(fits, refused, first_row)
    with replacing(output) as scratch:
        if is_workbook(output):
            write_xlsx(scratch, fits, expiries, quotes, notes)
        else:
            form = text_form(tables.main.dialect, read.decimal, files.main, output)
            write_table(scratch, [lines.QUOTE_HEADERS, *quotes], form)
    return lines.as_text(expiries, notes), all(fit.smile for fit in fits) and not refused
