"""What a sheet's module writes on. Cells are collected first and worked out when all are known,
so a formula may refer to any cell or name of the book, in any order."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

import numpy as np
from xlsxwriter.utility import quote_sheetname

from xlput.formulas import FORMULAS
from xlput.formulas.cells import error_in, number
from xlput.workbook.toolkit import charts, styles
from xlput.workbook.toolkit.area import Area, area, at
from xlput.workbook.toolkit.directory import Directory
from xlput.workbook.toolkit.expression import evaluate
from xlput.workbook.toolkit.rules import Rule
from xlput.workbook.toolkit.styles import Style

Content = float | str | date | None
Constants = dict[tuple[str, int, int], float | str | None]  # by sheet, column and row

_ROW_PIXELS = 21
_MOST_ROWS = 500  # that the build fills, and so that it need read of a longer range
_MOVE_AND_SIZE_WITH_CELLS = 1
_TEXT = re.compile(r'"[^"]*"')


def _filled_part(where: str) -> Area:
    block = area(where)
    return block._replace(bottom=min(block.bottom, block.top + _MOST_ROWS))


@dataclass(eq=False)
class CellFormula:
    text: str
    area: Area
    values: Any = None  # an array of the area's shape, once worked out
    uses_arrays: bool = False
    is_given: bool = False  # the values, rather than worked out
    spills: bool = False  # in Excel; otherwise it keeps to its area
    # Every constant or blank cell that the values rest on.
    constants: Constants = field(default_factory=dict)

    @property
    def calls_add_in(self) -> bool:
        return any(f"{name}(" in self.text for name in FORMULAS)


class Sheet:
    """One sheet. A method that fills cells returns their address, for formulas and charts."""

    def __init__(self, book: Directory["Sheet"], name: str, widths: Sequence[float]) -> None:
        self.book = book
        self.name = name
        self.worksheet = book.workbook.add_worksheet(name)  # for whatever has no method here
        self.formulas: list[CellFormula] = []
        self._cells: dict[tuple[int, int], float | str | CellFormula | None] = {}
        self._styles: dict[tuple[int, int], Style] = defaultdict(dict)
        self._column_pixels = [round(7 * width + 5) for width in widths]
        self._row_pixels: dict[int, int] = {}
        self._typed_in: dict[int, list[tuple[Area, Rule | None]]] = defaultdict(list)  # words
        for column, pixels in enumerate(self._column_pixels):
            self.worksheet.set_column_pixels(column, column, pixels)

    def address(self, where: str) -> str:
        """As in 'Table 1'!$B$4:$C$9."""
        return f"{quote_sheetname(self.name)}!{area(where).absolute}"

    def style(self, where: str, style: Style) -> None:
        """Lay a style over whatever the cells have."""
        for cell in area(where).cells:
            self._styles[cell] |= style

    def style_column(self, column: int, style: Style) -> None:
        """Style the cells of a column that have no style of their own, down to the sheet's end."""
        pixels = self._column_pixels[column]
        self.worksheet.set_column_pixels(column, column, pixels, self.book.format(style))

    def _fill(self, where: str, contents: Iterable[Any], style: Style | None, name: str) -> str:
        for cell, content in zip(area(where).cells, contents, strict=True):
            if cell in self._cells:
                raise ValueError(f"{self.address(at(*cell))} is written twice")
            is_number = isinstance(content, int | float | date)
            self._cells[cell] = number("a constant", content) if is_number else content
        self.style(where, style or {})
        if name:
            self.book.define(name, self.address(where))
        return self.address(where)

    def put(self, where: str, content: Content, style: Style | None = None, name: str = "") -> str:
        """One constant. Text stays text, even if it begins with =."""
        return self._fill(where, [content], style, name)

    def row(
        self, first: str, contents: Sequence[Content], style: Style | None = None, name: str = ""
    ) -> str:
        return self._fill(at(*area(first)[:2], columns=len(contents)), contents, style, name)

    def column(
        self, first: str, contents: Sequence[Content], style: Style | None = None, name: str = ""
    ) -> str:
        return self._fill(at(*area(first)[:2], rows=len(contents)), contents, style, name)

    def formula(
        self,
        where: str,
        text: str,
        style: Style | None = None,
        name: str = "",
        stored: str | bool | None = None,
        spills: bool = False,
    ) -> str:
        """One formula, whose result must fill `where` exactly.

        It is tied to those cells, as Ctrl+Shift+Enter ties it, so one error value fills them all.
        One that `spills` shrinks to its first cell in Excel, and the blanks left are read as 0.

        Its value is worked out from `text`. Give `stored` only where that cannot be done, as the
        value tells of the moment or the computer on which the file is opened.
        """
        formula = CellFormula(text, area(where), is_given=stored is not None, spills=spills)
        formula.uses_arrays = "{" in _TEXT.sub("", text)
        self.formulas.append(formula)
        if stored is not None:
            formula.values = np.full(formula.area.shape, stored, object)
        return self._fill(where, [formula] * len(formula.area.cells), style, name)

    def accept(
        self, where: str, style: Style, rule: Rule | None, may_be_blank: bool = True
    ) -> None:
        """Mark cells as inputs. Without a rule, they take any text."""
        self.style(where, style | styles.INPUT)
        self._expect(where, rule)
        if rule:
            self.highlight(
                where, f"={rule.broken_by(at(*area(where)[:2]), may_be_blank)}", styles.BAD
            )

    def watch(self, header: str, rows: int, rule: Rule | None) -> None:
        """The same for a long column under a header, which keeps its look."""
        top, left, *_ = area(header)
        self._expect(at(top + 1, left, rows), rule)
        if rule:
            self.highlight_under(header, rows, rule.broken_by(header, True), styles.BAD)

    def _expect(self, where: str, rule: Rule | None) -> None:
        if rule is None or rule.choices:
            self._typed_in[area(where).left].append((area(where), rule))
        if rule and rule.choices:
            self.offer(where, rule.choices)

    def offer(self, where: str, choices: Sequence[str]) -> None:
        """A drop-down list that refuses nothing: of words, or of the cells that "=name" gives."""
        source = choices if isinstance(choices, str) else list(choices)
        listed = {"validate": "list", "source": source, "show_error": False}
        self.worksheet.data_validation(where, listed)

    def _would_complete(self, row: int, column: int) -> bool:
        """Whether the host would offer a cell's text to finish a word typed in its column, as
        "Dividends" for DIV. Only a list's own choices may do so. A leading space stops it."""
        typed = self._typed_in.get(column, [])
        return bool(typed) and not any(rule and a.top <= row <= a.bottom for a, rule in typed)

    def heading(self, where: str, text: str) -> None:
        """A band across `where`."""
        self.put(at(*area(where)[:2]), text)
        self.style(where, styles.HEADING)

    def paragraph(self, where: str, text: str, style: Style = styles.NOTE) -> None:
        """Text wrapped in merged cells. These do not grow, so give it enough rows."""
        self.worksheet.merge_range(where, "")
        self.put(at(*area(where)[:2]), text)
        self.style(where, {"valign": "top"} | styles.WRAP | style)

    def height(self, row: int, pixels: int) -> None:
        """Set the height of a row, counted from 0."""
        self._row_pixels[row] = pixels

    def highlight(self, where: str, condition: str, style: Style) -> None:
        """Style the cells while a formula, written for the first of them, is true."""
        shown = self.book.workbook.add_format(style)
        self.worksheet.conditional_format(
            where, {"type": "formula", "criteria": condition, "format": shown}
        )

    def highlight_under(self, header: str, rows: int, condition: str, style: Style) -> None:
        """The same below a header, for which the condition is written.

        One that is written for the first row would break in Calc when that row is deleted.
        """
        is_below = f"ROW({header})>ROW({area(header).absolute})"
        self.highlight(at(*area(header)[:2], 1 + rows), f"=AND({is_below},{condition})", style)

    def fade_errors(self, where: str) -> None:
        """Show error values faintly, where another cell gives their cause."""
        self.highlight(where, f"=ISERROR({at(*area(where)[:2])})", styles.FAINT)

    def heat_map(self, where: str, unless: str = "FALSE") -> None:
        """Losses in red and profits in green, with white at exactly 0. It fades if `unless`."""
        if unless != "FALSE":  # Calc heeds only one of the formats whose cells overlap in part
            self.highlight(where, f"={unless}", styles.FAINT)
        colours = {"min_color": "#F0918A", "mid_color": "#FFFFFF", "max_color": "#7CC595"}
        # The ends mirror each other, so that a small loss is never as dark as a large profit.
        cells = area(where).absolute
        reach = f"MAX(MAX({cells}),-MIN({cells}),IF({unless},1E99,1E-9))"
        ends = {"min_value": f"=-{reach}", "mid_value": 0, "max_value": f"={reach}"}
        kinds = {"min_type": "formula", "mid_type": "num", "max_type": "formula"}
        self.worksheet.conditional_format(where, {"type": "3_color_scale"} | colours | ends | kinds)

    def pixels(self, where: str) -> tuple[int, int]:
        """The width and height of cells whose columns have been given widths."""
        top, left, bottom, right = area(where)
        heights = (self._row_pixels.get(row, _ROW_PIXELS) for row in range(top, bottom + 1))
        return sum(self._column_pixels[column] for column in range(left, right + 1)), sum(heights)

    def chart(self, where: str, chart: charts.Chart) -> None:
        """A chart that covers `where`."""
        self.style(at(*area(where)[2:]), {})  # counts its last row among the sheet's
        width, height = self.pixels(where)
        drawn = charts.draw(self.book.workbook, chart, width - 2, height - 2)
        options = {"description": chart.title, "object_position": _MOVE_AND_SIZE_WITH_CELLS}
        self.worksheet.insert_chart(*area(where)[:2], drawn, options)

    def values(self, where: str) -> Any:
        """The cells' values, as a two-dimensional array."""
        block = _filled_part(where)
        return np.array([self._value(*cell) for cell in block.cells], object).reshape(block.shape)

    def _value(self, row: int, column: int) -> Any:
        content = self._cells.get((row, column))
        if isinstance(content, str) and content:
            return " " * self._would_complete(row, column) + content
        if not isinstance(content, CellFormula):
            return content
        if content.values is None:
            content.values = self._evaluate(content)
        return content.values[row - content.area.top, column - content.area.left]

    def _constants(self, where: str) -> Constants:
        """The constant and blank cells that `where` holds, or that its formulas have read."""
        found: Constants = {}
        formulas = set()
        for row, column in _filled_part(where).cells:
            content = self._cells.get((row, column))
            if isinstance(content, CellFormula):
                formulas.add(content)
            else:
                found[self.name, column, row] = self._value(row, column)
        for formula in formulas:
            found.update(formula.constants)
        return found

    def work_out(self) -> None:
        """Give every formula its values."""
        for formula in self.formulas:
            self._value(*formula.area[:2])

    def _evaluate(self, formula: CellFormula) -> Any:
        @cache
        def lookup(reference: str) -> Any:
            sheet, where = self.book.locate(reference, self)
            values = sheet.values(where)
            formula.constants.update(sheet._constants(where))
            formula.uses_arrays |= values.size > 1
            return values if values.size > 1 else values.item()

        values = np.array(evaluate(formula.text, lookup), object, ndmin=2)
        place = f"{self.address(str(formula.area))} {formula.text}"
        if error := next(filter(error_in, values.flat), None):
            raise ValueError(f"{place} gives {error}")
        if values.shape != formula.area.shape:
            raise ValueError(f"{place} gives {values.shape} cells, not {formula.area.shape}")
        return np.where(np.equal(values, np.array(None)), 0.0, values)  # a blank is read as 0

    def write(self) -> None:
        """Hand every cell to XlsxWriter."""
        for cell in sorted(self._styles):
            content = self._cells.get(cell)
            value = self._value(*cell)
            shown = self.book.format(self._styles[cell])
            if isinstance(content, CellFormula) and cell == content.area[:2]:
                self._write_formula(content, shown, value)
            elif isinstance(value, str) and value:
                self.worksheet.write_string(*cell, value, shown)
            else:
                self.worksheet.write(*cell, value, shown)
        # Calc fits a row without a height of its own to the font, and the charts would slip.
        for row in range(max(self._styles)[0] + 1):
            self.worksheet.set_row_pixels(row, self._row_pixels.get(row, _ROW_PIXELS))

    def _write_formula(self, formula: CellFormula, shown: Any, value: Any) -> None:
        if formula.area.shape != (1, 1) and not formula.spills:
            self.worksheet.write_array_formula(*formula.area, formula.text, shown, value)
        elif formula.uses_arrays or formula.calls_add_in or formula.spills:  # else Excel adds @
            self.worksheet.write_dynamic_array_formula(*formula.area, formula.text, shown, value)
        else:
            self.worksheet.write_formula(*formula.area[:2], formula.text, shown, value)
