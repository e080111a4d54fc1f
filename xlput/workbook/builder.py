"""Building the workbook from its sheets."""

from xlput.workbook.sheets import self_test, start
from xlput.workbook.sheets.paper import figures, tables
from xlput.workbook.sheets.trading import chain, market, portfolio, pricer, strategy
from xlput.workbook.toolkit import offline, workings
from xlput.workbook.toolkit.book import Book

# As their tabs go.
SHEETS = (start, market, pricer, strategy, chain, portfolio, tables, figures, self_test)


def build(macros: bool = False) -> bytes:
    """The .xlsx file. With `macros`, it has the buttons that an .xlsm's VBA answers."""
    book = Book(macros)
    for module in SHEETS:
        module.add(book)
    book.send_to_back(workings.ENDING)
    start.fill(book)
    if not macros:  # an .xlsm is for Excel, which shows stored values by itself
        offline.add(book)
    return book.finish()
