"""Putting the rows of tables into the sheets that were left empty for them."""

import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_range

from xlput.pricing.validation.refusals import InputError
from xlput.reports.writing.sheet_rows import SheetRows

# The usual level, 6, takes over twice as long for a file that is a seventh smaller.
_COMPRESSION = 1
# A larger part needs ZIP64, which some readers lack and which must be asked for in advance.
_MOST_PLAIN_BYTES = 2_000_000_000
_ZIP64_CELLS = 30_000_000  # a number takes about 45 bytes
_NO_ROWS = b"<sheetData/>"  # as XlsxWriter has it in a sheet without cells
_EXTENT = re.compile(rb'<dimension ref="[^"]*"/>')  # at which some readers stop


def _filled(empty_sheet: bytes, table: SheetRows) -> Iterator[bytes]:
    before, after = empty_sheet.split(_NO_ROWS)
    extent = xl_range(0, 0, table.height - 1, table.width - 1)
    yield _EXTENT.sub(f'<dimension ref="{extent}"/>'.encode(), before) + b"<sheetData>"
    yield from table.blocks()
    yield b"</sheetData>" + after


def _write_blocks(blocks: Iterable[bytes], part: IO[bytes], is_zip64: bool) -> None:
    """Each is compressed on another thread while the next is made."""
    size = 0
    with ThreadPoolExecutor(1) as compressor:
        writing = compressor.submit(part.write, b"")
        for block in blocks:
            size += len(block)
            if size > _MOST_PLAIN_BYTES and not is_zip64:
                raise InputError("the table has too much text for a workbook; write a CSV")
            writing.result()
            writing = compressor.submit(part.write, block)
        writing.result()


def pack(frame: Path, tables: Mapping[int, SheetRows], path: Path) -> None:
    """Copy the workbook `frame` to `path`. `tables` go by their sheet's place, from 0."""
    by_part = {f"xl/worksheets/sheet{at + 1}.xml": table for at, table in tables.items()}
    with (
        ZipFile(frame) as source,
        ZipFile(path, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive,
    ):
        for name in source.namelist():
            if table := by_part.get(name):
                is_zip64 = table.height * table.width > _ZIP64_CELLS
                with archive.open(name, "w", force_zip64=is_zip64) as part:
                    _write_blocks(_filled(source.read(name), table), part, is_zip64)
            else:
                with source.open(name) as saved, archive.open(name, "w") as part:
                    shutil.copyfileobj(saved, part)
