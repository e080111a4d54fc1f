"""What `xlput doctor` checks for Excel, in the order in which a formula depends on it."""

import sys
from collections.abc import Iterator
from pathlib import Path
from zipfile import BadZipFile

from pyopenvba import ExcelFile
from pyopenvba.exceptions import PyOpenVBAError

from xlput.hosts import solver
from xlput.hosts.check import Check, HostError
from xlput.hosts.excel import client, installer, modules, windows
from xlput.hosts.excel.modules import Setup

_REINSTALL = "Close Excel and run `xlput install`."
_EXCEL_KEY = r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
_SECURITY_KEYS = [
    rf"Software\{policy}Microsoft\Office\16.0\Excel\Security" for policy in ("Policies\\", "")
]
# Trust Center settings that stop the add-in: the key below Security, the value, and the label.
_BLOCKS = (
    ("", "RequireAddinSig", "Require Application Add-ins to be signed by Trusted Publisher"),
    ("", "DisableAllAddins", "Disable all Application Add-ins"),
    (r"\Trusted Locations", "AllLocationsDisabled", "Disable all Trusted Locations"),
)
_DEFENDER_KEYS = [
    rf"Software\{policy}Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
    for policy in ("Policies\\", "")
]
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": (
        "Block all Office applications from creating child processes"
    ),
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}


def checks() -> Iterator[Check]:
    yield _excel()
    yield _trust_center()
    yield from _defender()
    try:
        installer.require_plain_python()
        wanted = installer.current_setup()
        dlls = installer.xlwings_dlls()
    except HostError as problem:
        yield Check("Python for Excel", False, "cannot serve Excel", str(problem))
        return

    path = installer.add_in_path()
    try:
        with ExcelFile(path) as book:
            installed = book.vba_modules()
        setup = modules.setup_in(installed[modules.SETUP_MODULE])
    except (OSError, BadZipFile, PyOpenVBAError, KeyError, TypeError, ValueError):
        state = "cannot be read" if path.exists() else "is missing"
        yield Check("Excel add-in", False, f"{path} {state}", _REINSTALL)
        return

    found = [
        _add_in(path, installed, setup),
        _interpreter(setup, wanted),
        _xlwings(setup, wanted, dlls),
        _workbook_settings(setup),
    ]
    yield from found
    if all(check.ok for check in found):
        yield _price_over_com(setup)


def _excel() -> Check:
    program = windows.read_value(_EXCEL_KEY, "") or windows.read_value(_EXCEL_KEY, "", machine=True)
    if "windowsapps" in str(program).lower():
        mend = "Install Office with its own installer: the Store's edition cannot start Python."
        return Check("Excel", False, "is the Microsoft Store's edition", mend)
    return Check("Excel", True, str(program or "not found; the add-in will load once it is there"))


def _trust_center() -> Check:
    blocks = [
        f'"{label}"'
        for below, name, label in _BLOCKS
        if any(windows.read_value(key + below, name) == 1 for key in _SECURITY_KEYS)
    ]
    detail = f"has {' and '.join(blocks)} on" if blocks else "allows add-ins"
    mend = "Turn that off in File > Options > Trust Center, or ask your administrator to."
    return Check("Excel's Trust Center", not blocks, detail, mend)


def _defender() -> Iterator[Check]:
    """Rules that stop Excel alone, so the trial below passes. No failure: xlput may be exempt."""
    for rule, label in _DEFENDER_RULES.items():
        if any(str(windows.read_value(key, rule, machine=True)) == "1" for key in _DEFENDER_KEYS):
            advice = "If formulas fail in Excel, ask your administrator to exempt xlput"
            yield Check("Microsoft Defender", True, f'has "{label}" on. {advice}')


def _add_in(path: Path, installed: dict[str, str], setup: Setup) -> Check:
    sources = modules.sources(setup).items()
    current = all(installed.get(name, "").endswith(source) for name, source in sources)
    detail = str(path) if current else f"{path} was built by another version of xlput"
    return Check("Excel add-in", current, detail, _REINSTALL)


def _interpreter(setup: Setup, wanted: Setup) -> Check:
    path = Path(setup.interpreter)
    if not path.is_file():
        return Check("Add-in's interpreter", False, f"{path} is gone", _REINSTALL)
    same = path == Path(wanted.interpreter)
    detail = str(path) if same else f"is {path}, but this is {sys.executable}"
    return Check("Add-in's interpreter", same, detail, _REINSTALL)


def _xlwings(setup: Setup, wanted: Setup, dlls: dict[Path, bytes]) -> Check:
    built = setup.xlwings_version
    now = wanted.xlwings_version
    faulty = [path for path, content in dlls.items() if not installer.holds(path, content)]
    if built != now:
        fault = f"the add-in was built with xlwings {built}, but {now} is installed"
    elif setup.dll_folder != wanted.dll_folder:
        fault = f"the add-in looks in {setup.dll_folder}, not in {wanted.dll_folder}"
    elif faulty:
        fault = f"{faulty[0]} is missing or altered"
    else:
        return Check("xlwings' DLL", True, f"version {now}, in {setup.dll_folder}")
    return Check("xlwings' DLL", False, fault, _REINSTALL)


def _workbook_settings(setup: Setup) -> Check:
    noted = {name: windows.read_value(installer.SETTINGS_KEY, name) for name in setup.settings}
    same = noted == setup.settings
    detail = "run what the add-in runs" if same else "are not told where Python is"
    return Check("Macro workbooks", same, detail, _REINSTALL)


def _price_over_com(setup: Setup) -> Check:
    name = "Price through xlwings"
    try:
        with client.running_server(setup) as server:
            price = client.call(server, client.SERVER_MODULE, "formula", *solver.KNOWN_CALL)
    except Exception as problem:  # pywin32's errors have no narrower base, and it may not load
        mend = (
            f'Run "{setup.interpreter}" -E -P -c "import pythoncom, {client.SERVER_MODULE}" in a '
            "new Command Prompt, and mend what it reports. If it reports nothing, ask your "
            "administrator whether a virus scanner or a policy blocks that program or the DLLs in "
            f"{setup.dll_folder}."
        )
        return Check(name, False, " ".join(str(problem).split()), mend)
    return solver.judge_price(name, price)
