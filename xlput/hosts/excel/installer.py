"""Installing the add-in for the current user of Windows, and removing it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path

from xlput.files import write_bytes
from xlput.hosts.check import HostError
from xlput.hosts.excel import builder, windows
from xlput.hosts.excel.client import dll_name
from xlput.hosts.excel.modules import SETTINGS, Setup

# Where VBA's GetSetting looks.
SETTINGS_KEY = "\\".join([r"Software\VB and VBA Program Settings", *SETTINGS])
BITS = (32, 64)  # Excel's, which need not be Python's


def add_in_path() -> Path:
    """In the folder that Excel opens at each start, and trusts."""
    return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", "xlput.xlam")


def dll_folder() -> Path:
    return Path(os.environ["LOCALAPPDATA"], "xlput", "excel")


def require_plain_python() -> None:
    if "windowsapps" in (part.lower() for part in Path(sys.base_prefix).parts):
        raise HostError(
            "this Python is from the Microsoft Store, which hides the files that it writes from "
            "Excel. Install xlput in a Python from python.org, conda or uv."
        )


def xlwings_dlls() -> dict[Path, bytes]:
    """The content of each of xlwings' DLLs, by the path of the copy that the VBA loads."""
    listed = {file.name: Path(file.locate()) for file in metadata.files("xlwings") or ()}
    version = metadata.version("xlwings")
    copies = {}
    for bits in BITS:
        name = f"xlwings{bits}-{version}.dll"
        places = (listed.get(name), Path(sys.prefix, name))  # conda's record may not list it
        found = next((place for place in places if place and place.is_file()), None)
        if found is None:
            raise HostError(
                f"xlwings' {name} is missing; a virus scanner may have removed it. Run: "
                f'"{sys.executable}" -m pip install --force-reinstall --no-deps xlwings=={version}'
            )
        copies[dll_folder() / dll_name(bits)] = found.read_bytes()
    return copies


def _narrow(path: Path) -> str:
    """A spelling of the path that survives the DLL, which takes only the ANSI code page."""
    for spelling in (str(path), windows.short_name(path)):
        # Windows swaps a letter that the code page lacks for one like it, so compare both ways.
        survives = spelling.encode("mbcs", "replace").decode("mbcs") == spelling
        if survives and "$(" not in spelling:  # the DLL would take that for a variable
            return spelling
    raise HostError(
        f"Excel cannot pass the path {path} to xlwings, because of a character in it. Use a "
        'folder with a plainer name, or turn on "Use Unicode UTF-8" in Windows\' region settings.'
    )


def current_setup() -> Setup:
    """The setup that runs this very interpreter."""
    return Setup(_narrow(Path(sys.executable)), _narrow(dll_folder()), metadata.version("xlwings"))


def holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


@contextmanager
def _unless_held(path: Path, command: str) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise HostError(
            f"{path} is in use, or read-only. Close Excel, end any EXCEL.EXE left in the Task "
            f"Manager, and run `xlput {command}` again."
        ) from None


def install() -> str:
    """Install or renew the add-in, and say so. Files that are already right are left alone."""
    require_plain_python()
    dlls = xlwings_dlls()
    setup = current_setup()
    for folder in (dll_folder(), add_in_path().parent):
        folder.mkdir(parents=True, exist_ok=True)
    for path, content in {**dlls, add_in_path(): builder.add_in(setup)}.items():
        with _unless_held(path, "install"):
            if not holds(path, content):
                write_bytes(path, content)
    windows.write_values(SETTINGS_KEY, setup.settings)
    return f"Excel: installed {add_in_path()}. If Excel is open, restart it."


def uninstall() -> str:
    """Remove all that `install` made, and say so."""
    paths = (add_in_path(), *(dll_folder() / dll_name(bits) for bits in BITS))
    present = [path for path in paths if path.exists()]
    for path in present:
        with _unless_held(path, "uninstall"):
            path.unlink()
    for folder in (dll_folder(), dll_folder().parent):
        with suppress(OSError):  # it is gone, or holds something else
            folder.rmdir()
    for key in (SETTINGS_KEY, SETTINGS_KEY.rpartition("\\")[0]):
        windows.delete_key(key)
    return f"Excel: removed {add_in_path()}." if present else "Excel: the add-in was not installed."
