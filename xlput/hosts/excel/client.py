"""Starting and calling the server as the VBA does, for `xlput doctor` to try it without Excel."""

# Off Windows, mypy knows none of the members of ctypes that are used here.
# mypy: disable-error-code="attr-defined"

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from xlput.hosts.check import HostError
from xlput.hosts.excel import windows
from xlput.hosts.excel.modules import Setup

SERVER_MODULE = "xlput.hosts.excel.server"
STOP_SERVER = -1
START_SERVER = 1
_VT_DISPATCH = 9


class _Variant(ctypes.Structure):
    _fields_ = (
        ("type", ctypes.c_ushort),
        ("reserved", ctypes.c_ushort * 3),
        ("pointer", ctypes.c_void_p),
        ("record", ctypes.c_void_p),
    )


def dll_name(bits: int) -> str:
    """What the VBA calls its copy of xlwings' DLL."""
    return f"xlput-xlwings{bits}.dll"


def activate(dll: Path, command: str, mode: int) -> Any:
    """Call XLPyDLLActivateAuto. Gives the server's COM object, or None if the mode gives none."""
    import pythoncom

    result = _Variant()
    failed = ctypes.WinDLL(str(dll)).XLPyDLLActivateAuto(
        ctypes.byref(result), command.encode("mbcs"), mode
    )
    try:
        if failed:
            raise HostError(ctypes.wstring_at(result.pointer))
        if result.type != _VT_DISPATCH or not result.pointer:
            return None
        return pythoncom.ObjectFromAddress(result.pointer, pythoncom.IID_IDispatch)
    finally:
        ctypes.windll.oleaut32.VariantClear(ctypes.byref(result))


def call(server: Any, module: str, function: str, *arguments: object) -> Any:
    """CallUDF, looked up by name each time, as VBA does it."""
    import pythoncom

    method = server.GetIDsOfNames("CallUDF")
    return server.Invoke(method, 0, pythoncom.DISPATCH_METHOD, True, module, function, arguments)


@contextmanager
def running_server(setup: Setup) -> Iterator[Any]:
    """The server, started as Excel would start it: the DLL passes on its caller's environment."""
    import pythoncom  # noqa: F401  (while this prompt's PATH can still find its DLLs)

    dll = Path(setup.dll_folder, dll_name(8 * ctypes.sizeof(ctypes.c_void_p)))
    try:
        with windows.desktop_path():
            server = activate(dll, setup.command, START_SERVER)
        yield server
    finally:
        activate(dll, setup.command, STOP_SERVER)
