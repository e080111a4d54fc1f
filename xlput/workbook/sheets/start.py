"""The Start sheet: what the workbook is, whether the add-in answers, the formulas and units."""

from xlput.formulas import FORMULAS, Formula
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import ENDING

_WIDTHS = (20, 54, 50, 11, 24)

CONNECTED = "Connected: the add-in answers, and every formula is live."
NOT_CONNECTED = "Not connected: any numbers are stored ones. Install the add-in before you edit."
# The Self-test runs on every load, so a result that was saved elsewhere does not stand.
_SELF_CHECK = f'=IF(INDEX(Self_test_results,1,1)="pass","{CONNECTED}","{NOT_CONNECTED}")'
_SETUP = (
    (
        "Excel",
        "On Windows, run “xlput install” once. Open xlput.xlsm, not the .xlsx, "
        "and enable its macros.",
    ),
    ("LibreOffice Calc", "Run “xlput install” once, restart Calc and open this file."),
    (
        "Still not green?",
        "Run “xlput doctor”, which names the cause. Then read the Self-test sheet.",
    ),
)
_UNITS = (
    ("Time", "T is in years: days to expiry / 365."),
    ("Rates", "r, q and sigma are decimals (0.05 or 5%). r and q are continuously compounded."),
    (
        "Greeks",
        "Delta, gamma and speed are per unit of spot, theta per calendar day, "
        "vega and rho per percentage point.",
    ),
    ("Ranges", "A column of spots against a row of volatilities gives a table, from one formula."),
    (
        "In Calc",
        "Arrays do not spill: select the cells, type the formula and press Ctrl+Shift+Enter. "
        "Your locale may want ; between arguments.",
    ),
    (
        "Errors",
        "=INDEX(AMOPT_INFO(…), 1, 2), with the same arguments, says why a cell shows one. "
        "For a book, AMOPT_BOOK_INFO does.",
    ),
    (
        "The paper",
        "Nwankwo and Dai's adaptive Runge-Kutta-Fehlberg method with compact finite differences "
        "for American puts. The AMPUT_ formulas use it.",
    ),
)


def add(book: Book) -> None:
    """Make the first tab. `fill` lists the other sheets, so it comes after them."""
    book.add_sheet(
        "Start",
        "xlput: American options in a spreadsheet",
        "Prices, Greeks, exercise boundaries and implied volatilities as formulas. "
        "Type only in the yellow cells with blue text.",
        _WIDTHS,
        portrait=True,
    )


def fill(book: Book) -> None:
    sheet = book.sheets["Start"]
    sheet.heading("A4:E4", "Is the add-in working?")
    sheet.formula("A5", _SELF_CHECK, name="Self_check", stored=NOT_CONNECTED)
    sheet.style("A5:E5", styles.BOLD | styles.WARNING)
    sheet.highlight("A5:E5", f'=$A$5="{CONNECTED}"', styles.GOOD)
    sheet.height(4, 30)
    row = _list(sheet, 5, _SETUP)

    row = _contents(sheet, row + 1)

    sheet.heading(at(row + 1, 0, columns=len(_WIDTHS)), "Formulas")
    sheet.row(at(row + 2, 0), ["Name", "What it gives", "Example", "Result", None], styles.HEADER)
    sheet.style(at(row + 2, 0, columns=3), styles.LEFT)
    sheet.style(at(row + 2, 2), {"indent": 1})
    row += 3
    for formula in FORMULAS.values():
        _describe(sheet, row, formula)
        row += 1

    sheet.heading(at(row + 1, 0, columns=len(_WIDTHS)), "Units and conventions")
    _list(sheet, row + 2, _UNITS)


def _list(sheet: Sheet, first: int, items: tuple[tuple[str, str], ...]) -> int:
    """Write labels and texts down from a row, and return the row after them."""
    for row, item in enumerate(items, first):
        sheet.row(at(row, 0), item)
        sheet.style(at(row, 0), styles.BOLD)
    return first + len(items)


def _contents(sheet: Sheet, first: int) -> int:
    sheet.heading(at(first, 0, columns=len(_WIDTHS)), "Sheets")
    others = [each for name, each in sheet.book.sheets.items() if not name.endswith(ENDING)][1:]
    for row, other in enumerate(others, first + 1):
        sheet.worksheet.write_url(row, 0, f"internal:{other.address('A1').replace('$', '')}")
        sheet.style(at(row, 0), {"font_color": styles.BLUE, "underline": 1})
    return _list(sheet, first + 1, tuple((o.name, o.values("A2").item().strip()) for o in others))


def _describe(sheet: Sheet, row: int, formula: Formula) -> None:
    sheet.style(at(row, 0, columns=len(_WIDTHS)), styles.RULED | styles.WRAP)
    sheet.height(row, 52 if formula.is_for_a_book else 40)
    sheet.put(at(row, 0), formula.name, styles.BOLD)
    sheet.put(at(row, 1), formula.summary, {"font_size": 10})
    sheet.put(
        at(row, 2), f"{formula.signature}\n{formula.example_text}", {"font_size": 9, "indent": 1}
    )
    live, remark = _live_example(formula)
    sheet.formula(at(row, 3), live, styles.decimals(4) | styles.RIGHT)
    shown = sheet.values(at(row, 3)).item()
    if isinstance(shown, float) and abs(shown) < 0.001:
        sheet.style(at(row, 3), styles.SCIENTIFIC)
    sheet.put(at(row, 4), remark, styles.NOTE | {"indent": 1})


def _live_example(formula: Formula) -> tuple[str, str | None]:
    """The example, cut down to one number if it spills a table, and which number that is."""
    result = formula(*formula.example)
    if not isinstance(result, list) or len(result) == 1:
        return formula.example_text, None
    row = next((row for row, cells in enumerate(result) if isinstance(cells[1], float)), 0)
    if isinstance(result[row][0], str) and len(result[row]) == 2:
        label = result[row][0]
    else:
        label = f"first {result[0][1]}" if row else "row 1, column 2"
    return f"=INDEX({formula.example_text[1:]},{row + 1},2)", f"from its table: {label}"
