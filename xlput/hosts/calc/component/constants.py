"""What an argument's text stands for, as far as can be told without calculating."""

from __future__ import annotations

import re
from typing import Any

from .calls import Reference, reference
from .sheets import FormulaCell, last_row

BLANK = ""
UNKNOWN = None  # text, a range, or a formula: asking for its value could start a calculation

_TABLE_CELL = re.compile(r"(\w+)\[\[#This Row\];\[(.+)\]\]")


class Constants:
    """Reads a document's constants a column at a time, and remembers them."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._sheets = list(document.Sheets)
        self._sheet_names = list(document.Sheets.ElementNames)
        self._columns: dict[tuple[int, int], list[str]] = {}
        self._names: dict[tuple[int, str], Reference | None] = {}

    def value(self, argument: str, caller: FormulaCell) -> float | str | None:
        """The number, if the argument is a constant or refers to one; else BLANK or UNKNOWN."""
        text = argument.strip("() ")
        cell = (
            reference(text) or self._named(text, caller.sheet) or self._in_table(text, caller.row)
        )
        if cell is not None:
            if cell.sheet and cell.sheet not in self._sheet_names:
                return UNKNOWN
            sheet = self._sheet_names.index(cell.sheet) if cell.sheet else caller.sheet
            text = self._typed(sheet, cell.column, cell.row)
            if not text:
                return BLANK
        try:
            return float(text) if text[-1:].isdigit() else UNKNOWN  # "nan" is text
        except ValueError:
            return UNKNOWN

    def _named(self, text: str, sheet: int) -> Reference | None:
        """The cell of a defined name, if it is the same cell wherever the name is used."""
        if not text.replace(".", "_").isidentifier():
            return None
        if (sheet, text) not in self._names:
            scopes = (self._sheets[sheet].NamedRanges, self._document.NamedRanges)
            content = next((s.getByName(text).Content for s in scopes if s.hasByName(text)), "")
            absolute = content.rpartition(".")[2].count("$") == 2
            self._names[sheet, text] = reference(content) if absolute else None
        return self._names[sheet, text]

    def _in_table(self, text: str, row: int) -> Reference | None:
        """The cell of what Excel writes as Table[@column]."""
        match = _TABLE_CELL.fullmatch(text)
        if match is None or not self._document.DatabaseRanges.hasByName(match[1]):
            return None
        area = self._document.DatabaseRanges.getByName(match[1]).DataArea
        for column in range(area.StartColumn, area.EndColumn + 1):
            if self._typed(area.Sheet, column, area.StartRow) == match[2]:
                return Reference(self._sheet_names[area.Sheet], column, row)
        return None

    def _typed(self, sheet: int, column: int, row: int) -> str:
        if (sheet, column) not in self._columns:
            cells = self._sheets[sheet].Columns.getByIndex(column)
            used = cells.getCellRangeByPosition(0, 0, 0, last_row(cells))
            self._columns[sheet, column] = [texts[0] for texts in used.FormulaArray]
        texts = self._columns[sheet, column]
        return texts[row] if row < len(texts) else ""
