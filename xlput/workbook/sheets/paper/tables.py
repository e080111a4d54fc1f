"""The paper's five tables, a sheet each: computed figures over printed ones, and the difference."""

from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

from xlput.paper import printed
from xlput.paper.layout import SYMBOLS, Series, Source, Table
from xlput.workbook.sheets.paper.input_cells import FIRST_ROW, InputCells, label
from xlput.workbook.toolkit import charts, styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.styles import Style

_HEADER = 11  # a row, counted from 0
_FIRST = 2  # the column of the first figures
_CHART_COLUMNS = 6
_CHART_ROWS = (0, 19, 13)  # by the number of charts

# The paper's k = 1e-6 takes many seconds. Those digits that matter are the same with this one.
_TABLE_5 = replace(
    printed.TABLE_5,
    settings={"dt": 2e-5},
    remarks=(
        "k is larger here than the paper's 1e-6, so that the sheet recalculates quickly.",
        *printed.TABLE_5.remarks,
    ),
)


class _Rows(NamedTuple):
    """Where one series stands."""

    series: Series
    computed: str
    printed: str
    difference: str


def _style(digits: str, signed: bool = False) -> Style:
    """The number format that matches a Python one such as ".3e"."""
    pattern = f"0.{'0' * int(digits[1:-1])}{'E+00' if digits.endswith('e') else ''}"
    return styles.number(f"+{pattern};-{pattern};{pattern}" if signed else pattern)


class _TableSheet:
    def __init__(self, book: Book, table: Table) -> None:
        self.table = table
        self.count = max(len(table.values), 1)
        self.own = [name for name in SYMBOLS if any(name in s.settings for s in table.series)]
        self.has_rates = any(series.source is Source.RATES for series in table.series)
        self.width = _FIRST + self.count + self.has_rates + len(self.own)
        subtitle = f"The paper's {table.name}, computed live and set against the printed figures."
        widths = (29, *[11] * (self.width - 1), 2, *[12] * _CHART_COLUMNS)
        self.sheet = book.add_sheet(table.name, f"{table.name}. {table.subject}", subtitle, widths)
        self.inputs = InputCells(self.sheet, table.example, table.settings)
        self.varied = at(_HEADER, _FIRST, columns=self.count)
        self.cells: dict[str, str] = {}  # the name of those, by argument
        self.row = _HEADER + 1

    def add(self) -> None:
        sheet = self.sheet
        last = self.width + 1 + _CHART_COLUMNS
        sheet.heading(at(FIRST_ROW - 1, 3, columns=last - 3), "Notes")
        notes = "\n".join(f"• {remark}" for remark in self.table.remarks)
        sheet.paragraph(at(FIRST_ROW, 3, _HEADER - FIRST_ROW, last - 3), notes)
        self._header()
        rows = [self._series(series) for series in self.table.series]
        self.inputs.status(last)
        drawn = _charts(self.table, sheet.address(self.varied), rows)
        height = _CHART_ROWS[len(drawn)]
        for place, chart in enumerate(drawn):
            sheet.chart(at(_HEADER + place * height, self.width + 1, height, _CHART_COLUMNS), chart)

    def _header(self) -> None:
        table = self.table
        sheet = self.sheet
        sheet.style(at(_HEADER, 0, columns=self.width), styles.HEADER)
        if table.values:
            sheet.put(at(_HEADER, _FIRST - 1), f"{SYMBOLS[table.varied]} =")
            self.cells[table.varied] = self.inputs.cells(self.varied, table.varied, table.values)
        else:
            sheet.put(at(_HEADER, _FIRST), "Boundary")
        further = [SYMBOLS[name] for name in self.own]
        if self.has_rates:
            further.insert(0, "Average")
        if further:
            sheet.row(at(_HEADER, _FIRST + self.count), further)

    def _series(self, series: Series) -> _Rows:
        sheet = self.sheet
        row = self.row
        # Rates start one column later and end with their average.
        left = _FIRST + (series.source is Source.RATES)
        computed, shown, difference = (at(row + i, left, columns=self.count) for i in range(3))
        # A time would differ on every recalculation.
        if series.source is Source.QUOTED or series.reads == "solve time":
            kinds = ["quoted"]
            shown = computed
        else:
            kinds = ["computed", "printed", "difference"]
            if series.source is Source.RATES:
                self._rates(series)
            else:
                self._solved(series, computed)
            places = "" if series.digits.endswith("e") else series.digits[1:-1]
            gap = f"ROUND({computed}-{shown},{places})" if places else f"{computed}-{shown}"
            sheet.formula(difference, f"={gap}", _style(series.digits, signed=True))
            sheet.style(computed, styles.BOLD)
        sheet.put(at(row, 0), series.label, styles.BOLD)
        sheet.column(at(row, 1), kinds, styles.NOTE | styles.RIGHT)
        sheet.row(shown, series.printed, _style(series.printed_digits))
        self.row += len(kinds)
        sheet.style(at(self.row - 1, 0, columns=self.width), styles.RULED)
        return _Rows(series, *map(sheet.address, (computed, shown, difference)))

    def _solved(self, series: Series, where: str) -> None:
        cells = dict(self.cells)
        prefix = f"run{self.table.series.index(series) + 1}"
        for name, value in series.settings.items():
            column = _FIRST + self.count + self.own.index(name)
            cells[name] = self.inputs.cells(at(self.row, column), name, [value], prefix)
        self.inputs.result(where, series.scheme, series.reads, cells, _style(series.digits))

    def _rates(self, series: Series) -> None:
        def log_ratios(row: int) -> str:
            coarse, fine = (at(row, _FIRST + i, columns=self.count - 1) for i in range(2))
            return f"LN({coarse}/{fine})"

        style = _style(series.digits)
        rates = at(self.row, _FIRST + 1, columns=self.count - 1)
        self.sheet.formula(rates, f"={log_ratios(self.row - 3)}/{log_ratios(_HEADER)}", style)
        self.sheet.formula(
            at(self.row, _FIRST + self.count), f"=SUM({rates})/COUNT({rates})", style
        )


def _against_print(x: str, rows: list[_Rows]) -> list[charts.Series]:
    """Each series as a line, and its printed figures as dots of the same colour."""
    drawn = []
    for row, colour in zip(rows, cycle(styles.PALETTE)):
        name = row.series.label.removesuffix(", error")
        drawn.append(charts.Series(name, x, row.computed, "line", colour))
        drawn.append(
            charts.Series(f"{name}, printed", x, row.printed, "dots", colour, in_legend=False)
        )
    return drawn


def _charts(table: Table, x: str, rows: list[_Rows]) -> list[charts.Chart]:
    def reading(*fields: str) -> list[_Rows]:
        return [row for row in rows if row.series.reads in fields]

    def chart(title: str, y: charts.Axis, chosen: list[_Rows]) -> charts.Chart:
        numbers = "0E+00" if table.varied == "tol" else "General"
        across = charts.Axis(label(table.varied), numbers, log=table.varied != "at")
        return charts.Chart(f"{title} (dots: as printed)", across, y, _against_print(x, chosen))

    if prices := reading("price"):
        return [chart("Price by FCS-RKF", charts.Axis("Price", "0"), prices[1:2])]
    if errors := reading("u change", "w change"):
        return [chart("Error", charts.Axis("Largest change from 2h", "0E+00", log=True), errors)]
    if steps := reading("greatest step", "least step"):
        return [
            chart("Boundary", charts.Axis("Spot", "0.00"), reading("boundary")),
            chart("Time steps", charts.Axis("Years", "0E+00", log=True), steps),
        ]
    return []


def add(book: Book) -> None:
    for table in (*printed.TABLES[:-1], _TABLE_5):
        _TableSheet(book, table).add()
