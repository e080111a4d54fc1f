"""Runs the VBA inside a built file, in pyOpenVBA's model of Excel.

The model cannot call a DLL or read the registry, so those three calls go to a `system`:
`InProcess` below, or the real thing in windows/com.py. The rest is the shipped code, unchanged.
"""

import io
import re
from contextlib import contextmanager
from datetime import datetime
from importlib import import_module
from pathlib import PureWindowsPath
from typing import NamedTuple

import pytest
import xlsxwriter
from pyopenvba.apps.excel import Application, ExcelApplication, Workbook
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member, method
from pyopenvba.interpreter._values import (
    EMPTY,
    MISSING,
    NOTHING,
    VBAArray,
    VBAErrorValue,
    VBAInt,
    error,
)

from xlput.hosts.check import HostError
from xlput.hosts.excel import with_macros
from xlput.hosts.excel.modules import Setup

SETUP = Setup(r"C:\Users\Zoë Łoś\env (1) & 2\python.exe", r"C:\Users\Zoë Łoś\xlput", "0.37.8")
E_FAIL = -2147467259
SERVER_UNAVAILABLE = 462
INPUT_SYNCHRONOUS = -2147417843  # 0x8001010D: COM makes no call from within a callback
COM_ERROR_BASE = -2146828288  # 0x800A0000

_DLL_ENTRY = """
Public Function XLPyDLLActivateAuto(result, ByVal commandLine As String, ByVal mode As Long) As Long
    On Error GoTo failed
    Set result = SystemActivate(commandLine, mode)
    Exit Function
failed:
    result = Err.Description
    XLPyDLLActivateAuto = Err.Number
End Function
"""


class Error(NamedTuple):
    """A real error value, as opposed to its text."""

    number: int


DIV0, VALUE, NUM, NA, SPILL = map(Error, (2007, 2015, 2036, 2042, 2045))


def blank_macro_workbook():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})
        book.add_worksheet("Portfolio")
    return with_macros(content.getvalue())


def _unpacked(value, sequence, error_value):
    if isinstance(value, VBAArray):
        spans = [range(low, high + 1) for low, high in value.bounds]

        def item(*at):
            if len(at) == len(spans):
                return _unpacked(value.get(list(at)), sequence, error_value)
            return sequence(item(*at, index) for index in spans[len(at)])

        return item()
    if isinstance(value, VBAErrorValue):
        return error_value(value.number)
    assert value is not MISSING
    assert not isinstance(value, VBAObject), "an object would need calls back into Excel"
    return None if value is EMPTY else int(value) if isinstance(value, VBAInt) else value


def to_com(value):
    """A VBA value as pywin32 hands it to Python."""
    return _unpacked(value, tuple, lambda number: COM_ERROR_BASE + number)


def from_com(value):
    """What Python returned, as VBA gets it: rows are an array of two dimensions, from 0."""
    if isinstance(value, list | tuple):
        items = [from_com(cell) for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
    assert type(value) in (bool, int, float, str)
    return VBAInt(value, "Long") if type(value) is int else value


class InProcess:
    """Stands in for Windows, xlwings' DLL and COM. The server's functions are the real ones."""

    def __init__(self):
        self.registry = {("xlput", "Excel", name): text for name, text in SETUP.settings.items()}
        self.folders = {SETUP.dll_folder}
        self.commands = []  # one for each process launched
        self.process = None
        self.start_failure = self.import_failure = self.refusal = None

    def get_setting(self, *key):
        return self.registry.get(key, "")

    def load_library(self, path):
        return str(PureWindowsPath(path).parent) in self.folders

    def activate(self, command, mode):
        if mode == -1:
            self.process = None
        elif mode == 1 and self.process is None:
            if self.refusal:
                raise HostError(f"Could not activate Python COM server, hr = {self.refusal}")
            self.commands.append(command)
            if self.start_failure:
                raise HostError(self.start_failure)
            self.process = object()
        return self.process

    def call(self, process, module, function, arguments):
        if self.refusal:
            raise error(self.refusal, "Automation error")
        if process is not self.process:
            raise error(SERVER_UNAVAILABLE)
        if self.import_failure:
            raise error(E_FAIL, self.import_failure)
        ((answer,),) = getattr(import_module(module), function)(*to_com(arguments))
        return from_com(answer)

    def kill(self):
        self.process = None


class _Server(VBAObject):
    def __init__(self, excel, process):
        self.excel, self.process = excel, process

    @method
    def CallUDF(self, module, function, arguments):
        if function != "ready":
            self.excel.calls.append((function, self.excel.application.status_bar))
        return self.excel.system.call(self.process, module, function, arguments)


class _Toolbar(VBAObject):
    def __init__(self, enabled):
        self.enabled = enabled

    @method
    def Controls(self, index):
        return self

    @member
    def Enabled(self):
        return self.enabled


def _add_property(owner, name, default):
    def put(self, value):
        vars(self)[name] = value

    def get(self):
        return vars(self).get(name, default)

    owner._vba_members[name.lower()] = MemberSpec(name, "property", get, put)


def _add_method(owner, name, parameters, function):
    owner.vba_add_member(MemberSpec(name, "method", function, parameters=parameters))


# The members of Excel that the VBA uses and the model lacks or fixes, with Excel's defaults.
_add_property(Application, "Caller", VBAErrorValue(2023))
_add_property(Application, "Cursor", VBAInt(-4143))
_add_property(Application, "EnableCancelKey", VBAInt(1))
_add_property(Application, "Visible", True)
_add_property(Workbook, "IsAddin", False)
_add_property(Workbook, "Date1904", False)
_add_method(Application, "CommandBars", ("Index",), lambda app, _: _Toolbar(app.excel.toolbars))
_add_method(
    Application,
    "GetOpenFilename",
    ("FileFilter", "FilterIndex", "Title"),
    lambda app, *_: app.excel.chosen_file,
)
_add_method(
    Application, "OnTime", ("When", "Macro"), lambda app, _, macro: app.excel.schedule(macro)
)
_add_method(
    Application,
    "MacroOptions",
    ("Macro", "Description", "Category", "ArgumentDescriptions"),
    lambda app, *options: app.excel.describe_macro(*options),
)


class Excel:
    def __init__(self, path, system):
        self.system = system
        self.calls = []  # (the server's function, the status bar at the time)
        self.descriptions = {}
        self.chosen_file = False  # as when the user cancels
        self._scheduled = []
        self.toolbars = True  # disabled under a dialog, and while a workbook opens
        self.refuses_hidden_workbooks = self.has_flashed = False

        self.model = ExcelApplication.open(path)
        self.application, self.book = self.model.application, self.model.workbook
        self.application.excel = self
        self.book.vba_set("IsAddin", path.suffix == ".xlam")

        interpreter = self.model.interpreter
        declared = interpreter.module("XlputPython").parsed.declares
        (self._dll,) = (d.library for d in declared if d.name == "XLPyDLLActivateAuto")
        self._loaded = set()
        declared.clear()
        self.model.add_module(_DLL_ENTRY, name="System")
        interpreter._intrinsics = interpreter._intrinsics | {
            "getsetting": lambda _, given, named: system.get_setting(*given),
            "loadlibrarya": lambda _, given, named: self._load_library(*given),
            "systemactivate": lambda _, given, named: self._activate(*given),
        }

    def _load_library(self, path):
        loaded = self.system.load_library(path)
        if loaded:
            self._loaded.add(PureWindowsPath(path).name)
        return VBAInt(loaded)

    def _activate(self, command, mode):
        assert self._dll in self._loaded, "Windows would search the current folder for the DLL"
        try:
            process = self.system.activate(command, int(mode))
        except HostError as failure:
            raise error(E_FAIL, str(failure)) from None
        return NOTHING if process is None else _Server(self, process)

    def schedule(self, macro):
        self._scheduled.append(macro)
        return EMPTY

    def raise_open_event(self):
        """Run Workbook_Open, and then what it left for when Excel is idle."""
        self.model.run("ThisWorkbook.Workbook_Open")
        for macro in self._scheduled:
            self.model.run(macro.removeprefix(f"'{self.book.name}'!"))

    def describe_macro(self, macro, description, category, arguments):
        if self.refuses_hidden_workbooks and self.book.vba_get("IsAddin"):
            raise error(1004, "Cannot edit a macro on a hidden workbook.")
        is_unhidden = self.book.name.endswith(".xlam") and not self.book.vba_get("IsAddin")
        self.has_flashed |= is_unhidden and self.application.vba_get("ScreenUpdating")
        self.descriptions[macro] = (description, category, to_com(arguments))
        return EMPTY

    @property
    def dialogs(self):
        return [prompt for _, prompt, _, _ in self.model.dialogs]

    def macro(self, expression):
        """The value of a VBA expression in a user's own macro."""
        self.model.add_module(f"Function Mine()\nMine = {expression}\nEnd Function", name="User")
        return _unpacked(self.model.interpreter.run("Mine"), list, Error)

    def do(self, statement):
        self.model.add_module(f"Sub Mine()\n{statement}\nEnd Sub", name="User")
        self.model.run("Mine")

    @contextmanager
    def called_from_a_cell(self, cell=None):
        self.application.vba_set("Caller", cell or self.application.vba_get("Range", ["Z1"]))
        try:
            yield
        finally:
            del vars(self.application)["Caller"]

    def cell(self, expression):
        """The same, when a cell is the caller."""
        with self.called_from_a_cell():
            return self.macro(expression)

    def fill(self, corner, rows):
        """Put rows of cells on the active sheet, and return the VBA for their range."""
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                if cell is not None:
                    target = self.application.vba_get("Range", [corner]).vba_get("Offset", [i, j])
                    is_error = isinstance(cell, Error)
                    target.vba_set("Value2", VBAErrorValue(cell.number) if is_error else cell)
        return f'Range("{corner}").Resize({len(rows)}, {len(rows[0])})'


def _evaluated(array):
    return 'Evaluate("{}")'.format(array[0].replace('"', '""'))


def example_call(formula):
    """A formula's example, as VBA."""
    return re.sub(r"\{.*?\}", _evaluated, formula.example_text.removeprefix("="))


def assert_shows(shown, result):
    """Check that cells show a formula's result, which is no error. Timings may differ."""
    assert result not in ("#VALUE!", "#NUM!", "#N/A")
    if not isinstance(result, list):
        shown, result = [[shown]], [[result]]
    for shown_row, row in zip(shown, result, strict=True):
        if "time" not in str(row[0]):
            assert list(shown_row) == [
                cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-12) for cell in row
            ]
