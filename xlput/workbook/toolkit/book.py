"""The book under construction: its pages, and the file that it becomes."""

import re
import zipfile
from collections.abc import Sequence
from io import BytesIO

from xlsxwriter import Workbook

from xlput.workbook.toolkit import stamp, styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.directory import Directory
from xlput.workbook.toolkit.sheet import Sheet

_WINDOW_PIXELS = (1600, 950)
# What a sheet may take of that window. Calc's columns are a third wider where Calibri is missing.
_SHEET_PIXELS = 1040
_LEAST_ZOOM = 75
_A4 = 9  # Excel's number for the paper size
# Excel recalculates on load any file whose calculation engine is older than its own. This is the
# engine of Excel 2019 and later.
_CALCULATION_ENGINE = 191029
_EMPTY_RESULT = re.compile(rb"(<c [^>]*)(><f[^>]*>[^<]*</f><v></v>)")


def _with_empty_results_as_text(package: BytesIO) -> bytes:
    """XlsxWriter stores a result of "" as a number without digits. Excel stores it as text."""
    mended = BytesIO()
    with zipfile.ZipFile(package) as old, zipfile.ZipFile(mended, "w") as new:
        for entry in old.infolist():
            new.writestr(entry, _EMPTY_RESULT.sub(rb'\1 t="str"\2', old.read(entry)))
    return mended.getvalue()


class Book(Directory[Sheet]):
    def __init__(self, macros: bool = False) -> None:
        self._file = BytesIO()
        super().__init__(Workbook(self._file, {"in_memory": True}), macros)

    def add_sheet(
        self, name: str, title: str, subtitle: str, widths: Sequence[float], portrait: bool = False
    ) -> Sheet:
        """A sheet that prints on one page, with its titles in A1 and A2. Widths are in digits."""
        sheet = self.sheets[name] = Sheet(self, name, widths)
        sheet.put("A1", title, styles.TITLE)
        sheet.put("A2", subtitle, styles.NOTE)
        sheet.height(0, 34)
        page = sheet.worksheet
        pixels = sheet.pixels(at(0, 0, columns=len(widths)))[0] if widths else 1
        page.set_zoom(min(max(100 * _SHEET_PIXELS // pixels, _LEAST_ZOOM), 100))
        page.hide_gridlines(2)
        page.set_paper(_A4)
        page.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.6)
        page.set_footer("&L&8xlput: &A&R&8Page &P of &N")
        page.fit_to_pages(1, 1)
        page.center_horizontally()
        if not portrait:
            page.set_landscape()
        return sheet

    def send_to_back(self, ending: str) -> None:
        """Move the tabs whose names end so behind the others, before any sheet has local names."""
        self.sheets = dict(sorted(self.sheets.items(), key=lambda each: each[0].endswith(ending)))
        self.workbook.worksheets_objs[:] = [sheet.worksheet for sheet in self.sheets.values()]
        for place, sheet in enumerate(self.sheets.values()):
            sheet.worksheet.index = place

    def work_out(self) -> None:
        for sheet in self.sheets.values():
            sheet.work_out()

    def finish(self) -> bytes:
        """Work out every formula, and return the .xlsx file."""
        self.work_out()
        for sheet in self.sheets.values():
            sheet.write()
        self.workbook.set_size(*_WINDOW_PIXELS)
        self.workbook.set_tab_ratio(85)  # per cent of the width, so that every tab shows
        self.workbook.set_properties(stamp.PROPERTIES)
        # A recalculation on load would turn the stored values to #NAME? without the add-in.
        self.workbook.set_calc_mode("auto", _CALCULATION_ENGINE)
        self.workbook.calc_on_load = False
        self.workbook.close()
        return _with_empty_results_as_text(self._file)
