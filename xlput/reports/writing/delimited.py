"""Writing delimited text, in the dialect that the input came in."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, cast

from xlput.tables.files.cells import Cell, Formatted, Grid, Row, bare, text_of
from xlput.tables.files.read_csv import Dialect
from xlput.tables.values.numbers import parse_number

# Some spreadsheets skip white space before they look for the start of a formula.
_FORMULA_START = re.compile(r"\s*[-=+@]")
# The same in cells that each follow a line end, plain negative numbers apart.
_SOME_FORMULA_START = re.compile(r"\n[^\S\n]*(?:[=+@]|-(?!\d+(?:[.,]\d+)?(?:\n|\Z)))")
_CELLS_A_STEP = 20_000


class TextForm(NamedTuple):
    dialect: Dialect
    decimal: str


class Added(NamedTuple):
    """What must be known of the results before the first is written."""

    width: int
    texts: Mapping[int, Iterable[str]]  # the columns of text, by their place among the results


def text_form(dialect: Dialect | None, decimal: str | None, source: str, output: Path) -> TextForm:
    """The input's dialect and decimal mark, or those that go with the one that is known.

    `source` is the name of its file.
    """
    usual = ";" if decimal == "," else ","
    dialect = dialect or Dialect(separator=usual)
    is_tabbed = source.lower().endswith((".tsv", ".txt")) and dialect.separator == "\t"
    if output.suffix.lower() == ".csv" and is_tabbed:
        dialect = replace(dialect, separator=usual)
    if output.suffix.lower() == ".tsv":
        dialect = replace(dialect, separator="\t")
    return TextForm(dialect, decimal or ("," if dialect.separator == ";" else "."))


def _is_harmless(text: str) -> bool:
    """Whether text that begins like a formula is only a signed number, or only dashes."""
    number = parse_number(text_of(text), ".") or parse_number(text_of(text), ",")
    return not text.strip("- ") or (number is not None and number.suffix in ("", "%"))


def _guarded(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if _FORMULA_START.match(text) and not _is_harmless(text) else text


def _as_text(cell: Cell, decimal: str) -> str:
    value = bare(cell)
    if value is None or isinstance(value, str):
        return _guarded(value or "")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and isinstance(cell, Formatted) and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))  # the id 17, shown as 0017
    if isinstance(value, int | float):
        return repr(value).replace(".", decimal)
    if isinstance(value, datetime) and value.time() == time():
        return date.isoformat(value)
    return str(value)


def _own_texts(cells: Row, decimal: str) -> Sequence[str]:
    with suppress(TypeError):  # a text file's column mostly needs no change, which one search shows
        texts = cast(Sequence[str], cells)
        if not _SOME_FORMULA_START.search("\n" + "\n".join(texts)):
            return texts
    return [_as_text(cell, decimal) for cell in cells]


def _result_texts(cells: Row, is_text: bool, decimal: str) -> Sequence[str]:
    if is_text:  # it may begin with a quantity's sign, or with the user's ticker
        return _own_texts(cells, decimal)
    if decimal == ".":
        return list(map(str, cells))
    return [c if isinstance(c, str) else str(c).replace(".", decimal) for c in cells]


def _quoted(texts: Sequence[str], separator: str) -> Sequence[str]:
    def needs_quotes(text: str) -> bool:
        return any(mark in text for mark in (separator, '"', "\n", "\r"))

    if not needs_quotes("".join(texts)):
        return texts
    return ['"' + text.replace('"', '""') + '"' if needs_quotes(text) else text for text in texts]


def _lines(
    rows: Iterator[tuple[Row, Row]], step: int, of_text: Collection[int], form: TextForm
) -> Iterator[str]:
    """Made a column at a time, in half the time that the csv module takes."""
    separator = form.dialect.separator
    decimal = form.decimal
    while block := list(islice(rows, step)):
        own, results = (zip(*part, strict=True) for part in zip(*block, strict=True))
        columns = [_own_texts(cells, decimal) for cells in own]
        columns += [_result_texts(c, at in of_text, decimal) for at, c in enumerate(results)]
        yield from map(separator.join, zip(*(_quoted(c, separator) for c in columns), strict=True))


def _encoding(dialect: Dialect, texts: Iterable[str]) -> str:
    """Without a byte-order mark, Excel reads UTF-8 in the local code page."""
    if dialect.encoding == "utf-8" and not all(text.isascii() for text in texts):
        return "utf-8-sig"
    return dialect.encoding


def write_beside(
    path: Path, grid: Grid, rows: Iterator[tuple[Row, Row]], added: Added, form: TextForm
) -> None:
    """`rows` pairs each row of the user's grid with the results beside it."""
    dialect = form.dialect
    own_texts = ("".join(map(str, grid.column(at, 0))) for at in range(grid.width))
    encoding = _encoding(dialect, chain(map("".join, added.texts.values()), own_texts))
    step = _CELLS_A_STEP // (grid.width + added.width)
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        if dialect.declares_separator:
            file.write(f"sep={dialect.separator}{dialect.line_end}")
        lines = _lines(rows, step, added.texts.keys(), form)
        for length, line in zip(grid.lengths, lines, strict=True):
            file.write((line if length else "") + dialect.line_end)


def write_table(path: Path, rows: Sequence[Row], form: TextForm) -> None:
    """A table of our own, in which any text may yet be the user's."""
    dialect = form.dialect
    columns = (_own_texts(cells, form.decimal) for cells in zip(*rows, strict=True))
    lines = zip(*(_quoted(texts, dialect.separator) for texts in columns), strict=True)
    text = "".join(dialect.separator.join(line) + dialect.line_end for line in lines)
    path.write_text(text, _encoding(dialect, [text]), errors="replace", newline="")
