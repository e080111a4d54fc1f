"""A table's rows as the XML of a worksheet (ECMA-376 part 1, 18.3.1), made a column at a time.

XlsxWriter makes a dozen calls for each cell, which for a long table takes longer than pricing it.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from html import escape
from itertools import islice
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from xlput.pricing.validation.refusals import InputError
from xlput.tables.files.cells import Cell, ErrorValue, Formatted, Row

_CELLS_A_BLOCK = 100_000
_LONGEST_TEXT = 32_767  # in one of Excel's cells, in units of UTF-16
_DIGITS_KEPT = 15  # by a spreadsheet's numbers; a longer run of digits is an id
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:([.,])([0-9]+))?(e-[0-9][0-9])?")
_STORABLE_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
# What XML cannot hold, or would change as it does a carriage return, is spelled as in _x000D_.
# So is the first character of text that would itself be read as such a spelling.
_UNSTORABLE = r"\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff"
_SPELLED_OUT = re.compile(rf"[{_UNSTORABLE}]|_(?=x[0-9A-Fa-f]{{4}}[_{_UNSTORABLE}])")

DATE_FORMAT = "yyyy-mm-dd"  # of a date that has none
# They show a text file's 1.0, 1.50 and so on as they were written.
DECIMAL_FORMATS = tuple("0." + "0" * count for count in range(1, _DIGITS_KEPT + 1))


class Column(NamedTuple):
    style: int = 0  # by its place in the workbook's list
    is_from_text: bool = False  # of a text file, whose numbers have yet to be found
    decimal: str | None = None  # that file's mark


class Band(NamedTuple):
    """Rows that follow one another and are written alike."""

    height: int
    columns: Sequence[Column]


def check_length(text: str, place: str) -> None:
    """`place` is the cell's address."""
    may_be = 2 * len(text) > _LONGEST_TEXT
    if may_be and len(text.encode("utf-16-le", "surrogatepass")) > 2 * _LONGEST_TEXT:
        raise InputError(f"the text in {place} is too long for a workbook; write a CSV")


def _text(text: str, place: str) -> str:
    check_length(text, place)
    stored = escape(_SPELLED_OUT.sub(lambda found: f"_x{ord(found[0]):04X}_", text), quote=False)
    spacing = "" if stored == stored.strip() else ' xml:space="preserve"'
    return f' t="inlineStr"><is><t{spacing}>{stored}</t></is></c>'


def _error(formula: str, shown: str) -> str:
    return f' t="e"><f>{formula}</f><v>{shown}</v></c>'


def _number(number: float) -> str:
    if math.isfinite(number):
        return f"><v>{number:.16G}</v></c>"
    return _error("#NUM!", "#NUM!") if math.isnan(number) else _error("1/0", "#DIV/0!")


def _serial(moment: date | time | timedelta, date_1904: bool) -> float:
    from openpyxl.utils import datetime as serials  # slow to import, and only a workbook has dates

    return serials.to_excel(moment, serials.MAC_EPOCH if date_1904 else serials.WINDOWS_EPOCH)


def _styled(style: int) -> str:
    return f' s="{style}"' if style else ""


@dataclass(frozen=True)
class SheetRows:
    """All the cells of a sheet, from A1."""

    rows: Iterable[Row]
    bands: Sequence[Band]
    styles: Mapping[str, int]  # for each number format that a cell may have
    date_1904: bool

    @property
    def height(self) -> int:
        return sum(band.height for band in self.bands)

    @property
    def width(self) -> int:
        return len(self.bands[0].columns)

    def blocks(self) -> Iterator[bytes]:
        """What goes inside <sheetData>."""
        rows = iter(self.rows)
        top = 1
        for height, columns in self.bands:
            of_band = islice(rows, height)
            while block := list(islice(of_band, _CELLS_A_BLOCK // self.width)):
                yield self._block(block, top, columns).encode()
                top += len(block)

    def _block(self, block: list[Row], top: int, columns: Sequence[Column]) -> str:
        numbers = list(map(str, range(top, top + len(block))))
        elements = [
            self._column(cells, columns[at], xl_col_to_name(at), numbers)
            for at, cells in enumerate(zip(*block, strict=True))
        ]
        lines = zip(numbers, map("".join, zip(*elements, strict=True)), strict=True)
        return "".join([f'<row r="{number}">{cells}</row>' for number, cells in lines if cells])

    def _column(self, cells: Row, column: Column, letters: str, numbers: list[str]) -> list[str]:
        """Each cell's element, or "" for a blank. Nearly all the time is spent in this loop."""
        style = _styled(column.style)
        start = f'<c r="{letters}'
        before_value = f'"{style}><v>'
        rests: dict[str, str] = {}  # of the texts, most of which come many times
        elements = []
        for number, cell in zip(numbers, cells, strict=True):
            if type(cell) is float and math.isfinite(cell):
                elements.append(f"{start}{number}{before_value}{cell:.16G}</v></c>")
                continue
            if type(cell) is not str:
                rest = self._rest(cell, style, letters + number)
            elif cell in rests:
                rest = rests[cell]
            else:
                rest = self._number_in(cell, column.decimal) if column.is_from_text else ""
                rest = rest or self._rest(cell, style, letters + number)
                rests[cell] = rest
            elements.append(f'{start}{number}"{rest}' if rest else "")
        return elements

    def _rest(self, cell: Cell, style: str, place: str) -> str:
        """What follows the address in a cell's element, or "" for a blank."""
        if isinstance(cell, Formatted):
            style = _styled(self.styles[cell.number_format])
            cell = cell.value
        if cell is None or cell == "":
            return ""
        if isinstance(cell, ErrorValue) and cell in _STORABLE_ERRORS:
            return style + _error(cell, cell)
        if isinstance(cell, str):
            return style + _text(cell, place)
        if isinstance(cell, bool):
            return f'{style} t="b"><v>{cell:d}</v></c>'
        if isinstance(cell, int | float):
            return style + _number(cell)
        style = style or _styled(self.styles[DATE_FORMAT])
        return style + _number(_serial(cell, self.date_1904))

    def _number_in(self, text: str, decimal: str | None) -> str:
        """As `_rest`, if the text will look the same as a number; "" for 0017, 1E3 or a word."""
        match = _PLAIN_NUMBER.fullmatch(text)
        if not match:
            return ""
        mark, decimals, exponent = match.groups()
        if mark and mark != decimal:
            return ""
        digits = text.replace(",", ".")
        if len(digits) > _DIGITS_KEPT:
            if not mark or math.isinf(float(digits)):
                return ""
            digits = f"{float(digits):.16G}"
        if mark and decimals[-1] == "0" and not exponent:
            shown = DECIMAL_FORMATS[min(len(decimals), _DIGITS_KEPT) - 1]
            return f' s="{self.styles[shown]}"><v>{digits}</v></c>'
        return f"><v>{digits}</v></c>"
