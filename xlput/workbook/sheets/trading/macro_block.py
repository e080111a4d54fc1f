"""What the Portfolio's macros need on a sheet: buttons, and the columns that they fill."""

from collections.abc import Sequence

from xlput.reports.portfolio_sheet.format3 import RESULTS, WIDTH
from xlput.reports.portfolio_sheet.mirror import MARK, MIRRORED_COLUMNS, MIRRORED_ROWS
from xlput.reports.writing.columns import Line
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

LAST_ROW = 1_048_575
IS_STALE = 'Portfolio_warning<>""'
# Each button's caption, and its macro in Excel.
RECALCULATE = "Recalculate", "RecalculatePortfolio"
IMPORT = "Import", "ImportPositions"


def button(sheet: Sheet, where: str, name: str, action: tuple[str, str]) -> None:
    """Calc's extension knows these cells by their name, and runs the macro on a click in them."""
    look = styles.BOLD | styles.CENTRE | {"font_color": "#FFFFFF", "bg_color": styles.BLUE}
    caption, macro = action
    edge = {"border": 2, "border_color": "#FFFFFF"}
    sheet.paragraph(where, caption, look | edge | {"valign": "vcenter"})
    sheet.book.define(name, sheet.address(where))
    if sheet.book.macros:
        width, height = sheet.pixels(where)
        shape = {"macro": macro, "caption": caption, "width": width, "height": height}
        sheet.worksheet.insert_button(*area(where)[:2], shape)


def watch(sheet: Sheet, steps: Workings, top: int, left: int, clocks: int = 0) -> str:
    """Name whether the inputs, from row `top` on and left of `left`, are as they were priced.

    The macro keeps a copy of the first rows. Below those, only the number of filled cells tells.
    In the first `clocks` rows NOW() may stand, which counts as changed only after a minute.
    """
    sheet.formula(
        at(0, left - 1), f"=COUNTA({at(top, 0, LAST_ROW - top + 1, left)})", styles.UNSEEN
    )
    first = left + len(RESULTS) + 1
    count = sheet.address(at(0, left - 1))

    def same(start: int, rows: int, has_clocks: bool = False) -> str:
        now = sheet.address(at(start, 0, rows, left))
        corner = sheet.address(at(start, first))
        room = sheet.address(at(start, first, rows, MIRRORED_COLUMNS))
        # As wide as the inputs, also after a column has been inserted among them.
        then = f"{corner}:INDEX({room},ROWS({now}),COLUMNS({now}))"
        exact = f'IFERROR(({now}={then})+("{MARK}"&{now}={then}),1*(LEFT({then},2)="{MARK}#"))'
        near = f"+IFERROR(({now}>20000)*(ABS({now}-{then})<59/86400),0)"
        return f"MIN({exact}{near if has_clocks else ''})>0"

    width = f"COLUMNS({sheet.address(at(top, 0, columns=left))})"
    tests = [
        f"{count}=INDEX({sheet.address(at(0, first, columns=MIRRORED_COLUMNS))},1,{width})",
        same(top + clocks, MIRRORED_ROWS - top - clocks),
        *([same(top, clocks, has_clocks=True)] if clocks else []),
    ]
    name = f"{sheet.name}_is_as_priced"
    steps.value(name, f"=IFERROR(AND({','.join(tests)}),FALSE)", stored=True)
    return name


def fill(sheet: Sheet, name: str, left: int, lines: Sequence[Line], shown: bool = True) -> None:
    """Name the macro's columns, store what it would write there, and colour its status line."""
    sheet.book.define(name, sheet.address(at(0, left, columns=WIDTH)).replace("$1", ""))
    for row, line in enumerate(lines):
        sheet.row(at(row, left), line)
    hidden = left + len(RESULTS) if shown else left
    sheet.worksheet.set_column(hidden, left + WIDTH - 1, None, None, {"hidden": True})
    if not shown:
        return
    status = at(0, left, columns=len(RESULTS))
    sheet.style(status, styles.BOLD | styles.LEFT | {"shrink": False})
    start = f"LEFT({area(at(0, left)).absolute},2)"
    sheet.highlight(status, f'={start}="Er"', styles.BAD)
    sheet.highlight(at(0, left, LAST_ROW + 1, len(RESULTS)), f"={IS_STALE}", styles.FAINT)
    for word, style in (("OK", styles.GOOD), ("Wa", styles.WARNING)):
        sheet.highlight(status, f'=AND(Portfolio_warning="",{start}="{word}")', style)
    sheet.worksheet.fit_to_pages(1, 0)  # a long book runs on to more pages
