"""A sheet of named steps behind another sheet. It finds room for each by itself."""

from collections.abc import Mapping, Sequence

from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.inputs import Check
from xlput.workbook.toolkit.sheet import Content

ENDING = " workings"
_TOP = 4
_WIDTHS = (26, 30, 2, *[13] * 100)


class Workings:
    """Single values go down columns A and B, and tables side by side to their right."""

    def __init__(self, book: Book, owner: str) -> None:
        subtitle = f"The steps behind the {owner} sheet, by their names. Nothing to type here."
        name = owner + ENDING
        self.sheet = book.add_sheet(name, name, subtitle, _WIDTHS)
        self.sheet.heading("A4:B4", "Single values")
        self._row = _TOP
        self._column = 3

    def value(self, name: str, formula: str, stored: bool | None = None) -> str:
        """`stored` is for an array formula that the build cannot work out."""
        self.sheet.put(at(self._row, 0), name)
        self._row += 1
        where = at(self._row - 1, 1)
        return self.sheet.formula(where, formula, styles.LEFT, name, stored, stored is not None)

    def checks(self, name: str, checks: Sequence[Check]) -> None:
        """Name the complaints of the checks that fail, which is empty text if all pass."""
        rows = range(self._row, self._row + len(checks))
        for row, check in zip(rows, checks, strict=True):
            self.sheet.put(at(row, 0), f"Check: {check.label}", styles.NOTE)
            self.sheet.formula(
                at(row, 1), f'=IF({check.fails},"{check.label}: {check.remedy} ","")'
            )
        self._row = rows.stop
        self.value(name, "&".join(['=""', *(at(row, 1) for row in rows)]))

    def _room(self, name: str, rows: int, columns: int) -> str:
        where = at(_TOP, self._column, rows, columns)
        self.sheet.heading(at(_TOP - 1, self._column, columns=columns), name)
        self.sheet.style(at(_TOP - 1, self._column), {"shrink": True})
        self.sheet.book.define(name, self.sheet.address(where))
        self._column += columns
        return where

    def table(self, name: str, formula: str, rows: int, columns: int = 1) -> str:
        return self.sheet.formula(self._room(name, rows, columns), formula, styles.GENERAL)

    def side_by_side(self, name: str, formulas: Sequence[str], rows: int) -> None:
        """A table with a formula for each column."""
        left = area(self._room(name, rows, len(formulas))).left
        for column, formula in enumerate(formulas, left):
            self.sheet.formula(at(_TOP, column, rows), formula, styles.GENERAL)

    def with_header(self, name: str, formulas: Mapping[str, str], rows: int = 1) -> None:
        """The same under a row of headers, as the formulas for a book take a table."""
        left = area(self._room(name, 1 + rows, len(formulas))).left
        for column, (header, formula) in enumerate(formulas.items(), left):
            self.sheet.put(at(_TOP, column), header, styles.WORD)
            self.sheet.formula(at(_TOP + 1, column, rows), formula, styles.GENERAL)

    def padded(self, name: str, call: str, rows: int) -> None:
        """Two columns of any length up to `rows`, with empty text below them."""
        places = f"Places_{rows}"
        if not self.sheet.book.has(places):
            self.constants(places, range(1, rows + 1))
        self.table(name, f'=IFERROR(INDEX({call},{places},{{1,2}}),"")', rows, 2)

    def constants(self, name: str, *columns: Sequence[Content]) -> str:
        where = self._room(name, len(columns[0]), len(columns))
        for place, contents in enumerate(columns, area(where).left):
            self.sheet.column(at(_TOP, place), contents, styles.GENERAL)
        return self.sheet.address(where)

    def part(self, table: str, name: str, rows: int | slice = slice(None), column: int = 0) -> str:
        """Name a column of a table, or some of its cells. Both count from 0."""
        whole = area(self.sheet.book.locate(table, self.sheet)[1])
        kept = range(whole.top, whole.bottom + 1)[rows]
        kept = kept if isinstance(kept, range) else range(kept, kept + 1)
        address = self.sheet.address(at(kept.start, whole.left + column, len(kept)))
        self.sheet.book.define(name, address)
        return address
