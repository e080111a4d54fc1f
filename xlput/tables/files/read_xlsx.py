"""Reading a workbook's sheets, once it is clear that they are of a size to be read."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, repeat
from typing import Any

import openpyxl

from xlput.pricing.validation.refusals import InputError
from xlput.tables.files.cells import (
    HEAD_ROWS,
    MAX_ROWS,
    STRAY_CELLS,
    Cell,
    ErrorValue,
    Formatted,
    Grid,
    Row,
    Uncalculated,
    check_size,
)

MAX_UNPACKED_BYTES = 1_500_000_000
# These parts are loaded whole, at several times their size.
_MAX_PART_BYTES = {
    "sharedstrings.xml": 200_000_000,
    **dict.fromkeys(("styles.xml", "workbook.xml", ".rels", "[content_types].xml"), 30_000_000),
}
# Real sheets pack some 5 to 30 times, since every cell has its own address.
_MAX_PACKING = 100
_SMALL_BYTES = 20_000_000
_CELL_BYTES = 10  # less than any cell takes that is really there
_BLOCK_BYTES = 1 << 22
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_NO_SAVED_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|<f [^<>]*/>)\s*(?:</|<(?:\w+:)?v ?(?:/>|></))")
# XlsxWriter, and so pandas, saves 0 for every formula and asks for a calculation on opening.
_CALCULATE_ON_OPENING = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_SEAM_BYTES = 200  # more than those patterns span


def _check_parts(archive: zipfile.ZipFile, room: int) -> None:
    """Refuse by the sizes that the archive declares, which `zipfile` holds it to."""
    parts = archive.infolist()
    total = sum(part.file_size for part in parts)
    if total > room:
        raise InputError(
            f"the workbook unpacks to {total:,} bytes, and the limit for its size is {room:,}"
        )
    for part in parts:
        for ending, limit in _MAX_PART_BYTES.items():
            if part.filename.lower().endswith(ending) and part.file_size > limit:
                raise InputError(
                    f"{part.filename} in the workbook unpacks to {part.file_size:,} bytes, "
                    f"and the limit for it is {limit:,}"
                )


def _scan_sheets(archive: zipfile.ZipFile, wanted: re.Pattern[bytes]) -> bool:
    """Refuse too many rows or cells without parsing them. True if a sheet holds `wanted`."""
    found = False
    for name in archive.namelist():
        if "/worksheets/" not in name.lower():
            continue
        rows = 0
        cells = 0
        seam = b""
        with archive.open(name) as part:
            while block := part.read(_BLOCK_BYTES):
                rows += block.count(b"<row ") + block.count(b"<row>")
                cells += block.count(b"<c ") + block.count(b"<c>") + block.count(b"<c/>")
                check_size(rows, cells // max(rows, 1))
                found = found or bool(wanted.search(seam + block))
                seam = block[-_SEAM_BYTES:]
    return found


@contextmanager
def _reading() -> Iterator[None]:
    """openpyxl has no error of its own for a damaged file, and warns of parts that it skips."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise InputError(
                f"the file is damaged, or is no xlsx workbook ({error}); save it as xlsx or CSV"
            ) from error


def _cell(cell: Any, source: Any, zero_is_unsaved: bool) -> Cell:
    """`source` is the same cell, loaded with its formula."""
    value = cell.value
    unsaved = cell.data_type != "str" if value is None else zero_is_unsaved and value == 0
    if unsaved and source and source.data_type == "f":
        return Uncalculated(getattr(source.value, "text", source.value))
    if value is None:
        return None
    if isinstance(value, str):
        return ErrorValue(value) if cell.data_type == "e" else value
    number_format = cell.number_format
    return value if number_format == "General" else Formatted(value, number_format)


class Workbook:
    """Cells come with their saved values, types and number formats."""

    def __init__(self, content: bytes) -> None:
        def load(data_only: bool) -> Any:
            return openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False
            )

        self._room = min(MAX_UNPACKED_BYTES, max(_SMALL_BYTES, _MAX_PACKING * len(content)))
        with _reading(), zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_parts(archive, self._room)
            self._zero_is_unsaved = any(
                _CALCULATE_ON_OPENING.search(archive.read(name))
                for name in archive.namelist()
                if name.endswith("workbook.xml")
            )
            doubtful = _FORMULA if self._zero_is_unsaved else _NO_SAVED_VALUE
            self._formulas = load(data_only=False) if _scan_sheets(archive, doubtful) else None
            self._values = load(data_only=True)
        sheets = self._values.worksheets
        self.names: list[str] = [sheet.title for sheet in sheets]
        self.visible: list[str] = [s.title for s in sheets if s.sheet_state == "visible"]
        self.serial_zero: int = self._values.epoch.toordinal()

    def head(self, name: str) -> list[Row]:
        with _reading():
            return list(islice(self._rows(name), HEAD_ROWS))

    def grid(self, name: str) -> Grid:
        with _reading():
            return Grid(self._rows(name))

    def _rows(self, name: str) -> Iterator[Row]:
        """The rows up to the last that holds a value: formats alone often run far beyond."""
        sheet = self._values[name]
        sheet.reset_dimensions()  # the declared range may be wrong either way
        formulas: Iterator[Any] = repeat(repeat(None))
        if self._formulas:
            self._formulas[name].reset_dimensions()
            formulas = self._formulas[name].rows
        last = cells_seen = characters = 0
        for count, (cells, sources) in enumerate(zip(sheet.rows, formulas, strict=False), 1):
            if not cells and count <= MAX_ROWS:
                continue
            cells_seen += len(cells)
            check_size(count, cells_seen // count)
            if cells_seen * _CELL_BYTES > self._room:  # openpyxl fills the gaps in a row
                raise InputError(f"the sheet is huge and nearly all empty; {STRAY_CELLS}")
            row = list(map(_cell, cells, sources, repeat(self._zero_is_unsaved)))
            while row and row[-1] is None:
                row.pop()
            check_size(count, len(row))
            # One long text, stored once, can stand in every cell.
            characters += sum(len(cell) for cell in row if isinstance(cell, str))
            if characters > self._room:
                raise InputError(f"the sheet's text is over {self._room:,} characters long")
            if row:
                yield from repeat((), count - last - 1)
                yield row
                last = count
