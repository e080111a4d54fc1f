"""The half of calc_driver.py that needs UNO, and so runs in LibreOffice's Python."""

import pickle
import sys
import time
import traceback
from contextlib import suppress
from itertools import cycle
from pathlib import Path

import uno
from com.sun.star.awt import MouseEvent
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.lang import DisposedException
from com.sun.star.sheet.FormulaResult import ERROR

FILTERS = {".xlsx": "Calc MS Excel 2007 XML", ".ods": "calc8", ".pdf": "calc_pdf_Export"}
PIXELS_A_LENGTH = 96 / 2540  # UNO's lengths are hundredths of a millimetre
EVERYTHING = 1 | 2 | 4 | 16  # CellFlags: numbers, dates, text and formulas
# An error that Basic does not catch opens its editor, which brings a headless LibreOffice down.
BASIC_FUNCTION = """Function Main(book)
On Error GoTo failed
{body}
Exit Function
failed:
Main = "Basic failed: " & Error$
End Function
"""


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Office:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
        deadline = time.monotonic() + 120
        while True:
            try:
                self.context = resolver.resolve(
                    f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext"
                )
                break
            except NoConnectException:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.1)
        self.desktop = self.create("com.sun.star.frame.Desktop")
        self.toolkit = self.create("com.sun.star.awt.Toolkit")
        self.books = []

    def create(self, service):
        return self.context.ServiceManager.createInstanceWithContext(service, self.context)

    def load(self, path, **options):
        url = Path(path).as_uri() if path else "private:factory/scalc"
        document = self.desktop.loadComponentFromURL(url, "_blank", 0, properties(**options))
        if document is None:
            raise OSError(f"LibreOffice cannot load {path}")
        self.toolkit.processEventsToIdle()
        self.books.append(BookInCalc(self, document))
        return len(self.books) - 1

    def run(self, code, **names):
        """Execute Python with `office` at hand, and return its `result`."""
        names.update(office=self, uno=uno)
        exec(code, names)
        return names.get("result")

    def close_books(self):
        while self.books:
            self.books.pop().close()


class BookInCalc:
    def __init__(self, office, document):
        self.office = office
        self.document = document
        self._offsets = cycle((28, 44))  # two clicks on one spot would be a double click

    def cells(self, address):
        sheet, _, cells = address.rpartition("!")
        if not sheet:
            return self.document.NamedRanges.getByName(address).ReferredCells
        return self.document.Sheets.getByName(sheet.strip("'")).getCellRangeByName(cells)

    def set(self, address, content):
        """Type into a cell; or, given rows, into the cells from there on."""
        target = self.cells(address)
        at = target.RangeAddress
        rows = content if isinstance(content, (list, tuple)) else [[content]]
        for row, values in enumerate(rows, at.StartRow):
            for column, value in enumerate(values, at.StartColumn):
                cell = target.Spreadsheet.getCellByPosition(column, row)
                if value is None:
                    cell.clearContents(EVERYTHING)
                elif not isinstance(value, str):
                    cell.Value = value
                elif value.startswith("="):
                    cell.FormulaLocal = value
                else:
                    cell.String = value

    def set_array(self, address, formula):
        """Enter a formula over a range, as Ctrl+Shift+Enter does."""
        self.cells(address).ArrayFormula = formula

    def get(self, address):
        rows = values_of(self.cells(address))
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows

    def formula(self, address):
        return self.cells(address).getCellByPosition(0, 0).FormulaLocal

    def recalculate(self):
        """Calculate every formula, and return the seconds that it took."""
        start = time.perf_counter()
        self.document.calculateAll()
        return time.perf_counter() - start

    def sheets(self):
        found = {}
        for sheet in self.document.Sheets:
            cursor = sheet.createCursor()
            cursor.gotoStart()
            cursor.gotoEndOfUsedArea(False)
            end = cursor.RangeAddress
            found[sheet.Name] = values_of(
                sheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow)
            )
        return found

    def errors(self):
        return {
            f"{sheet.Name}!{cell.AbsoluteName.rpartition('.')[2].replace('$', '')}": cell.String
            for sheet in self.document.Sheets
            for cell in sheet.queryFormulaCells(ERROR).Cells
        }

    def charts(self, sheet):
        """Each chart's title, and the data that its series draw now."""
        self.office.toolkit.processEventsToIdle()
        return [
            chart_data(chart.EmbeddedObject)
            for chart in self.document.Sheets.getByName(sheet).Charts
        ]

    def save(self, path, copy=False):
        """Save As, or with `copy` (always for a PDF), Save a Copy."""
        suffix = Path(path).suffix
        store = self.document.storeToURL if copy or suffix == ".pdf" else self.document.storeAsURL
        store(Path(path).as_uri(), properties(FilterName=FILTERS[suffix]))

    def basic(self, body):
        """Run lines of Basic as a user's function `Main(book)`, and return its result."""
        libraries = self.office.create("com.sun.star.script.ApplicationScriptLibraryContainer")
        libraries.loadLibrary("Standard")
        library = libraries.getByName("Standard")
        library.insertByName("Trial", BASIC_FUNCTION.format(body=body))
        try:
            factory = self.office.create("com.sun.star.script.provider.MasterScriptProviderFactory")
            script = factory.createScriptProvider("").getScript(
                "vnd.sun.star.script:Standard.Trial.Main?language=Basic&location=application"
            )
            return script.invoke((self.document,), (), ())[0]
        finally:
            library.removeByName("Trial")

    def recalculate_portfolio(self):
        return self.basic('Main = CreateUnoService("org.xlput.Portfolio").recalculate(book)')

    def import_positions(self, path, existing=""):
        service = 'CreateUnoService("org.xlput.Portfolio")'
        return self.basic(f'Main = {service}.importPositions(book, "{path}", "{existing}")')

    def _bring_into_view(self, address):
        """The pane that then shows a cell, and a point of the cell in that."""
        cells = self.cells(address)
        view = self.document.CurrentController
        view.ActiveSheet = cells.Spreadsheet
        x = next(self._offsets)
        if view.hasFrozenPanes():  # in whose first row it must then be
            x += round(cells.Position.X * view.ZoomValue / 100 * PIXELS_A_LENGTH)
        else:
            view.FirstVisibleColumn = cells.RangeAddress.StartColumn
            view.FirstVisibleRow = cells.RangeAddress.StartRow
        self.office.toolkit.processEventsToIdle()
        panes = [
            w for w in leaves(view.ComponentWindow) if min(w.PosSize.Width, w.PosSize.Height) > 99
        ]
        return min(panes, key=lambda pane: (pane.PosSize.X, pane.PosSize.Y)), x, 8

    def place_on_screen(self, address):
        """Bring a cell into view, and say where a mouse can click it."""
        grid, x, y = self._bring_into_view(address)
        corner = grid.AccessibleContext.getLocationOnScreen()
        return corner.X + x, corner.Y + y

    def corner_on_screen(self, sheet):
        grid, _, _ = self._bring_into_view(f"{sheet}!A1")
        corner = grid.AccessibleContext.getLocationOnScreen()
        return corner.X, corner.Y

    def click(self, address):
        """Bring a cell into view and click it with the left button, where there is no window."""
        grid, x, y = self._bring_into_view(address)
        click = MouseEvent(Source=grid, Buttons=1, X=x, Y=y, ClickCount=1)
        self.office.toolkit.mousePress(click)
        self.office.toolkit.mouseRelease(click)
        self.office.toolkit.processEventsToIdle()

    def has_notice(self):
        """Whether the extension's bar is showing above the sheet."""
        self.office.toolkit.processEventsToIdle()
        return self.document.CurrentController.hasInfobar("xlput")

    def run(self, code):
        """As `Office.run`, with `book` and `document` at hand too."""
        return self.office.run(code, book=self, document=self.document)

    def close(self):
        with suppress(DisposedException):
            self.document.close(True)


def leaves(window):
    children = [child for child in getattr(window, "Windows", ()) if child.isVisible()]
    return [leaf for child in children for leaf in leaves(child)] or [window]


def values_of(cells):
    """Rows of values, with each error, which UNO gives as None, as its text."""
    return [
        [
            cells.getCellByPosition(x, y).String if value is None else value
            for x, value in enumerate(row)
        ]
        for y, row in enumerate(cells.DataArray)
    ]


def chart_data(chart):
    title = chart.getTitleObject()
    found = {"title": "".join(part.String for part in title.Text) if title else "", "series": []}
    for system in chart.FirstDiagram.CoordinateSystems:
        categories = system.getAxisByDimension(0, 0).ScaleData.Categories
        for series in (each for kind in system.ChartTypes for each in kind.DataSeries):
            roles = {data.Values.Role: data for data in series.DataSequences}
            x, y = roles.get("values-x", categories), roles["values-y"]
            found["series"].append(
                {
                    "name": " ".join(map(str, y.Label.Data)) if y.Label else "",
                    "x": list(x.Values.Data) if x else [],
                    "y": list(y.Values.Data),
                }
            )
    return found


def main():
    office = Office(sys.argv[1])
    while sys.stdin.buffer.peek(1):
        book, method, arguments, options = pickle.load(sys.stdin.buffer)
        try:
            target = office if book is None else office.books[book]
            reply = pickle.dumps((True, getattr(target, method)(*arguments, **options)))
        except Exception as error:  # format_exc itself fails on some of UNO's exceptions
            where = "".join(traceback.format_tb(sys.exc_info()[2]))
            reply = pickle.dumps((False, f"{where}{type(error).__name__}: {error}"))
        sys.stdout.buffer.write(reply)
        sys.stdout.buffer.flush()
    with suppress(DisposedException):
        office.close_books()
        office.desktop.terminate()


if __name__ == "__main__":
    main()
