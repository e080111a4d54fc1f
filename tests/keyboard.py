"""Calc in a real window, on an X server of its own, worked by keystrokes.

Setting a cell through UNO skips what a person meets: validation, autocomplete and autocorrect.
"""

import os
import shutil
import subprocess
import time
from contextlib import contextmanager

from xlsxwriter.utility import xl_rowcol_to_cell

from tests import calc_driver
from tests.support import require

WIDTH, HEIGHT = 1600, 950
_PATIENCE = 60  # seconds
# Or a dialog would take the first keys.
_NO_TIPS = """
from com.sun.star.beans import PropertyValue
path = PropertyValue(Name="nodepath", Value="/org.openoffice.Office.Common/Misc")
provider = office.create("com.sun.star.configuration.ConfigurationProvider")
settings = provider.createInstanceWithArguments(
    "com.sun.star.configuration.ConfigurationUpdateAccess", (path,))
settings.ShowTipOfTheDay = False
settings.commitChanges()
"""
_FILL_THE_SCREEN = (
    f"document.CurrentController.Frame.ContainerWindow.setPosSize(0, 0, {WIDTH}, {HEIGHT}, 15)"
)
_SELECTED = "result = document.CurrentController.Selection.AbsoluteName"


class Window:
    """An open workbook. `book` reads it, as `calc_driver.Book` does."""

    def __init__(self, calc, display, path):
        self.display, self.book = display, calc.load(path)
        self.book.run(_FILL_THE_SCREEN)
        self._title = path.name
        self._focus(self._title)

    def _focus(self, title):
        """There is no window manager to do it."""
        found = self._xdotool("search", "--sync", "--onlyvisible", "--name", title)
        self._xdotool("windowfocus", "--sync", found.split()[0])

    def _xdotool(self, *arguments):
        return subprocess.check_output(
            ["xdotool", *arguments],
            env=os.environ | {"DISPLAY": self.display},
            text=True,
            timeout=_PATIENCE,
        )

    def press(self, *keys):
        self._xdotool("key", *keys)

    def _enter(self, text):
        self._xdotool("type", "--", f"{text}\n".replace("\n", "\r"))  # which is Return

    def go(self, address):
        """Select cells through the Name Box, and wait until every key so far has been taken."""
        wanted = self.book.run(f"result = book.cells({address!r}).AbsoluteName")
        self.press("ctrl+shift+F5", "ctrl+a")
        self._enter(wanted.replace("$", ""))
        self._until(lambda: self.book.run(_SELECTED) == wanted, f"select {address}")

    def type(self, address, text):
        """Type from a cell on, with a tab to move right and a new line to begin the next row.

        None clears the cells.
        """
        self.go(address)
        if text is None:
            self.press("Delete")
        else:
            self._enter(text)
        self.go(f"{self.book.run(_SELECTED).lstrip('$').partition('.')[0]}!A1")

    def paste(self, address, rows):
        """Type rows in spare cells, copy them, and paste them."""
        self.type("Start!H1", "\n".join(map("\t".join, rows)))
        self.go(f"Start!H1:{xl_rowcol_to_cell(len(rows) - 1, 6 + len(rows[0]))}")
        self.press("ctrl+c")
        self.go(address)
        self.press("ctrl+v")
        self.go(f"{address.partition('!')[0]}!A1")

    def click(self, button, done, answers=()):
        """Click with the mouse, answer the dialogs, and wait until `done()`.

        An answer is a dialog's title, and the text to enter or a tuple of keys. In a window Calc
        goes on answering while a macro runs.
        """
        x, y = self.book.place_on_screen(button)
        self._xdotool("mousemove", str(x), str(y), "click", "1")
        for title, answer in answers:
            self._focus(f"^{title}$")
            if isinstance(answer, str):
                self._enter(answer)
            else:
                self.press(*answer)
        self._until(done, f"run the macro of {button}")
        self._focus(self._title)

    def recalculate(self, button="PortfolioButton"):
        assert self.book.get("Portfolio_warning")
        self.click(button, lambda: not self.book.get("Portfolio_warning"))

    def picture(self, name, sheet, width, height, cursor):
        """Save some pixels of a sheet, if XLPUT_PICTURES names a folder. `cursor` is elsewhere."""
        if not (folder := os.environ.get("XLPUT_PICTURES")):
            return
        self.go(f"{sheet}!A1")
        x, y = self.book.corner_on_screen(sheet)
        self.go(f"{sheet}!{cursor}")
        time.sleep(2)  # for the charts to be drawn
        command = ["import", "-display", self.display, "-window", "root", "+dither", "-strip"]
        command += ["-crop", f"{width}x{height}+{x}+{y}", "+repage", "-colors", "255"]
        subprocess.run([*command, f"{folder}/{name}.png"], check=True)

    def _until(self, done, what):
        deadline = time.monotonic() + _PATIENCE
        while not done():
            assert time.monotonic() < deadline, f"Calc did not {what}: is a dialog open?"
            time.sleep(0.05)


@contextmanager
def screen(folder):
    """A function that opens a workbook in a window, in place of the last."""
    programs = calc_driver.uno_python() and shutil.which("Xvfb") and shutil.which("xdotool")
    require(programs, f"{calc_driver.MISSING}, Xvfb and xdotool")
    calc_driver.install(folder)
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-nolisten",
        "tcp",
        "-screen",
        "0",
        f"{WIDTH}x{HEIGHT}x24",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            display = f":{int(server.stdout.readline())}"
            with calc_driver.running(folder, display=display) as calc:
                calc.ask(None, "run", _NO_TIPS)

                def window(path):
                    calc.close_books()
                    return Window(calc, display, path)

                yield window
        finally:
            server.terminate()
