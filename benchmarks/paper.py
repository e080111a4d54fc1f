"""How long the workbook's paper sheets take to work out: python -m benchmarks.paper"""

from benchmarks.harness import best_time, show_time
from xlput.workbook.sheets.paper import figures as paper_figures
from xlput.workbook.sheets.paper import tables as paper_tables
from xlput.workbook.toolkit.book import Book


def _sheets() -> None:
    book = Book()
    paper_tables.add(book)
    paper_figures.add(book)
    for sheet in book.sheets.values():
        sheet.work_out()


def main() -> None:
    show_time("every formula of the workbook's paper sheets", best_time(_sheets, 3))


if __name__ == "__main__":
    main()
