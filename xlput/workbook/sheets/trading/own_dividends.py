"""The cash dividends that a sheet has in place of the Market's. `@` is as in `market_block`."""

from collections.abc import Callable

from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.inputs import Check
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

_ROWS = 8


def ask(sheet: Sheet, steps: Workings, first: str, named: Callable[[str], str]) -> Check:
    """Three columns, from a heading down. `named` puts the sheet's prefix in a formula."""
    top, left, *_ = area(first)
    dates, amounts, notes = (at(top + 2, left + step, _ROWS) for step in range(3))
    sheet.heading(at(top, left, columns=3), "Dividends, if not the Market's")
    sheet.row(at(top + 1, left), ["Ex-date", "Amount", None], styles.HEADER)
    sheet.column(dates, [None] * _ROWS, name=named("@Ex_dates"))
    sheet.column(amounts, [None] * _ROWS, name=named("@Amounts"))
    sheet.accept(dates, styles.DATE, rules.DATE)
    sheet.accept(amounts, styles.AMOUNT, rules.NOT_NEGATIVE)
    dated = rules.DATE.kept_by("@Ex_dates")
    sized = rules.NOT_NEGATIVE.kept_by("@Amounts")
    note = (
        f'=IF(@Ex_dates&@Amounts="","",IF({dated}=0,"needs a date",'
        f'IF({sized}=0,"needs an amount",IF(INT(@Ex_dates)>@Day_number,'
        'IF(INT(@Ex_dates)>@Expiry,"after expiry","counted"),"already ex"))))'
    )
    sheet.formula(notes, named(note), styles.REMARK | {"shrink": True}, named("@Dividend_notes"))
    note_cell = area(at(top + 2, left + 2)).absolute.replace("$", "", 2)
    sheet.highlight(at(top + 2, left, _ROWS, 3), f'=LEFT(${note_cell},5)="needs"', styles.BAD)
    columns = {
        header: named(f'=IF(ISNUMBER({cells}),{cells},"")')
        for header, cells in (("Ex-date", "@Ex_dates"), ("Amount", "@Amounts"))
    }
    steps.with_header(named("@Dividend_list"), columns, _ROWS)
    steps.value(named("@Own_dividends"), named("=1*(COUNT(@Ex_dates)>0)"))
    complete = named(f'MIN((@Ex_dates&@Amounts="")+{dated}*{sized})')
    remedy = "give each a calendar date and an amount of 0 or more."
    return Check("Cash dividends", complete, remedy)
