"""The paper's two figures, a sheet each: native charts above the numbers that they draw."""

from xlput.paper.layout import SYMBOLS
from xlput.paper.printed import FIGURE_1, FIGURE_2, TABLE_1, TABLE_3
from xlput.workbook.sheets.paper.input_cells import FIRST_ROW, InputCells, label
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.charts import Axis, Chart, Series
from xlput.workbook.toolkit.sheet import Sheet

_TIME = Axis("Time to expiry, years", "0.00")

_CURVE_POINTS = 51  # spots from half the strike to twice it
_STEP_POINTS = 200
_CHART_ROWS = 16
# The fields of Figure 1, with the number formats of their cells and of their axes.
_PANELS = {
    "price": (styles.decimals(4), "0"),
    "delta": (styles.decimals(4), "0.0"),
    "gamma": (styles.decimals(5), "0.00"),
    "speed": (styles.decimals(6), "0.0000"),
    "boundary": (styles.decimals(4), "0"),
}


def _start_data(sheet: Sheet, row: int, headers: list[str], columns: int, points: int) -> str:
    """Head the numbers that the charts draw, and number their rows."""
    sheet.heading(at(row, 0, columns=columns), "The numbers behind the charts")
    sheet.style(at(row + 1, 0, columns=columns), styles.HEADER | styles.WRAP)
    sheet.row(at(row + 1, 0), ["Point", *headers])
    sheet.height(row + 1, 42)
    sheet.column(at(row + 2, 0), range(points), styles.NOTE)
    return at(row + 2, 0, rows=points)


def _figure_1(book: Book) -> None:
    widths = (22, *[12] * 14)
    subtitle = (
        "The paper's Figure 1: the price, Greeks and boundary of Example 1 by its two methods."
    )
    sheet = book.add_sheet("Figure 1", "Figure 1. Price, Greeks and boundary", subtitle, widths)
    settings = {
        name: value for solve in FIGURE_1.values() for name, value in solve.settings.items()
    }
    inputs = InputCells(sheet, TABLE_1.example, settings)

    data = FIRST_ROW + 2 * _CHART_ROWS
    headers = [f"{field.capitalize()}, {method}" for field in _PANELS for method in FIGURE_1]
    headers = ["Spot", "Years to expiry", *headers]
    points = _start_data(sheet, data, headers, 1 + len(headers), _CURVE_POINTS)
    sheet.worksheet.print_area(0, 0, data - 1, len(widths) - 1)
    share = f"{points}/{_CURVE_POINTS - 1}"
    spots, times, *columns = (
        at(data + 2, i, rows=_CURVE_POINTS) for i in range(1, len(headers) + 1)
    )
    sheet.formula(spots, f"={inputs.names['K']}*(0.5+1.5*{share})", styles.decimals(2))
    sheet.formula(times, f"={inputs.names['T']}*({share})^2", styles.decimals(4))

    for place, (field, (style, numbers)) in enumerate(_PANELS.items(), 1):
        x = times if field == "boundary" else spots
        drawn: list[Series] = []
        for method, solve in FIGURE_1.items():
            y = inputs.result(columns.pop(0), solve.scheme, field, {"at": x}, style)
            drawn.append(Series(method, sheet.address(x), y, "dots" if drawn else "line"))
        title = field.capitalize()
        if field == "boundary":
            chart = Chart(title, _TIME, Axis("Exercise below this spot", numbers), drawn)
        else:
            chart = Chart(title, Axis("Spot"), Axis(title, numbers), drawn)
        down, across = divmod(place, 3)
        sheet.chart(at(FIRST_ROW - 1 + down * _CHART_ROWS, 5 * across, _CHART_ROWS, 5), chart)
    inputs.status(len(widths))


def _legend(argument: str, cells: str) -> str:
    """A formula for text such as "tol = 1e-8". TEXT would need each language's own format codes."""
    power = f"INT(LOG10({cells})+1E-9)"
    number = f'ROUND({cells}/10^{power},2)&"e"&{power}' if argument == "tol" else cells
    return f'="{SYMBOLS[argument]} = "&{number}'


def _figure_2(book: Book) -> None:
    widths = (22, *[14] * 11)
    subtitle = "The paper's Figure 2: the time steps that FCS-RKF chooses for Example 2."
    sheet = book.add_sheet("Figure 2", "Figure 2. Adaptive time steps", subtitle, widths)
    inputs = InputCells(sheet, TABLE_3.example, {})

    top = inputs.next_row + 1
    curves = len(TABLE_3.values)
    data = top + _CHART_ROWS + 5
    columns = 2 + curves * len(FIGURE_2)
    points = _start_data(sheet, data, ["Years to expiry"], columns, _STEP_POINTS)
    sheet.worksheet.print_area(0, 0, data - 1, len(widths) - 1)
    times = at(data + 2, 1, rows=_STEP_POINTS)
    sheet.formula(times, f"={inputs.names['T']}*{points}/{_STEP_POINTS}", styles.decimals(4))

    for side, (name, table) in enumerate(FIGURE_2.items()):
        left = 3 + 5 * side
        first = 2 + curves * side
        ((fixed, value),) = table.settings.items()
        sheet.heading(at(FIRST_ROW - 1, left, columns=1 + curves), f"Inputs: Figure {name}")
        sheet.column(at(FIRST_ROW, left), [label(table.varied), label(fixed)], styles.RIGHT)
        varied = inputs.cells(at(FIRST_ROW, left + 1), table.varied, table.values, name[-1])
        cells = {
            table.varied: varied,
            fixed: inputs.cells(at(FIRST_ROW + 1, left + 1), fixed, [value], name[-1]),
            "at": times,
        }
        sheet.formula(at(data + 1, first, columns=curves), _legend(table.varied, varied))
        steps = at(data + 2, first, _STEP_POINTS, curves)
        inputs.result(steps, table.series[-1].scheme, "step", cells, styles.number("0.00E+00"))
        drawn = [
            Series(
                f"={sheet.address(at(data + 1, column))}",
                sheet.address(times),
                sheet.address(at(data + 2, column, _STEP_POINTS)),
            )
            for column in range(first, first + curves)
        ]
        title = f"{name}. Varying the {label(table.varied).lower()}"
        chart = Chart(title, _TIME, Axis("Time step k, years", "0E+00", log=True), drawn)
        sheet.chart(at(top, 6 * side, _CHART_ROWS + 4, 6), chart)
    inputs.status(len(widths))


def add(book: Book) -> None:
    _figure_1(book)
    _figure_2(book)
