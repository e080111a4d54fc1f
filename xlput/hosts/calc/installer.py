"""Installing, removing and checking the extension."""

import os
import re
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from xlput.formulas.cells import parse_number
from xlput.hosts import solver
from xlput.hosts.calc import environment, extension
from xlput.hosts.calc.component.identifiers import ADD_IN, EXTENSION
from xlput.hosts.calc.component.link import Link, WorkerError
from xlput.hosts.calc.office import Office
from xlput.hosts.check import Check, HostError

_SHARED = "--shared"
_REINSTALL = "Run `xlput install`, then restart LibreOffice."

# Parts that Linux distributions package apart: a file of each, and its package on Debian or Ubuntu.
_PARTS = {
    "Calc": ("*sclo.*", "libreoffice-calc"),
    "Python support": ("pythonloader.py", "python3-uno"),
}

_NAME, _ARGUMENTS = solver.KNOWN_CALL
_TRIAL_SHEET = f"""<?xml version="1.0" encoding="UTF-8"?>
<office:document office:mimetype="application/vnd.oasis.opendocument.spreadsheet"
 xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" office:version="1.2"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:of="urn:oasis:names:tc:opendocument:xmlns:of:1.2">
<office:body><office:spreadsheet><table:table><table:table-row><table:table-cell table:formula=
 'of:=SUBSTITUTE({ADD_IN}.{_NAME}({";".join(map(str, _ARGUMENTS))});",";".")'
/></table:table-row></table:table></office:spreadsheet></office:body></office:document>
"""


def install(office: Office) -> str:
    for check in (_parts(office), _worker()):
        if not check.ok:
            raise HostError(f"{check.name}: {check.detail}. {check.mend}")
    add(office, extension.files())
    environment.add_bridge()
    whom = "for all users" if _scope() else "for you"
    return f"LibreOffice Calc: installed {whom}. If LibreOffice is open, restart it."


def add(office: Office, files: Mapping[str, str]) -> None:
    """Install an extension with these files, in place of any earlier one."""
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder, "xlput.oxt")
        package.write_bytes(extension.pack(files))
        _unopkg(office, "add", *_scope(), "--force", str(package))


def uninstall(office: Office) -> str:
    if _installed_version(office, _scope()) is not None:
        _unopkg(office, "remove", *_scope(), EXTENSION)
        outcome = "removed. If LibreOffice is open, restart it"
    elif _installed_version(office, [_SHARED]) is not None:
        raise HostError("LibreOffice Calc: xlput is installed for all users; uninstall it as root.")
    else:
        outcome = "xlput was not installed"
    environment.remove_bridge()
    return f"LibreOffice Calc: {outcome}."


def checks(office: Office) -> list[Check]:
    found = [_parts(office), _worker()]
    try:
        found.append(_extension(office))
        if all(check.ok for check in found):
            found.append(_trial(office))
    except HostError as error:
        found.append(Check("LibreOffice", False, str(error), "Close LibreOffice, and try again."))
    return found


def _scope() -> list[str]:
    """unopkg lets root manage only the extensions that all users share."""
    return [_SHARED] if sys.platform != "win32" and os.geteuid() == 0 else []


def _unopkg(office: Office, command: str, *arguments: str) -> str:
    """What it printed. It fails, for one, if an open LibreOffice is too busy to answer."""
    done = office.run("unopkg", command, *arguments)
    if done.returncode != 0:
        raise HostError(
            f"LibreOffice could not {command} the extension. Close all its windows, and its "
            f"Quickstarter, then try again. It said: {' '.join(done.stdout.split())}"
        )
    return done.stdout


def _installed_version(office: Office, scope: list[str]) -> str | None:
    """The extension's version; empty if it is there but switched off, None if it is not there."""
    pattern = rf"Identifier: {re.escape(EXTENSION)}\s+Version: (\S+).*?is registered: (\S+)"
    if entry := re.search(pattern, _unopkg(office, "list", *scope), re.DOTALL):
        return entry[1] if entry[2] == "yes" else ""
    return None


def _parts(office: Office) -> Check:
    missing = {part: package for part, (file, package) in _PARTS.items() if not office.has(file)}
    if not missing:
        return Check("LibreOffice", True, str(office.program))
    return Check(
        "LibreOffice",
        False,
        f"{office.program} lacks {' and '.join(missing)}",
        f"Install that; on Debian or Ubuntu: sudo apt install {' '.join(missing.values())}",
    )


def _worker() -> Check:
    link = Link(extension.worker_command(), {})
    try:
        link.call(_NAME, [])
    except WorkerError as error:
        mend = f"Install xlput into that Python with pip: Calc ignores PYTHONPATH. {_REINSTALL}"
        return Check("Calc worker", False, str(error), mend)
    finally:
        link.close()
    return Check("Calc worker", True, f"{sys.executable} starts and answers")


def _extension(office: Office) -> Check:
    installed = _installed_version(office, _scope())
    if installed is None:
        installed = _installed_version(office, [_SHARED])
    if installed == extension.version():
        return Check("Calc extension", True, f"version {installed}")
    faults = {None: "not installed", "": "switched off"}
    fault = faults.get(installed, "installed from another version of xlput, or another Python")
    return Check("Calc extension", False, fault, _REINSTALL)


def _trial(office: Office) -> Check:
    """Have Calc itself calculate a formula, as text with a decimal point in any language."""
    with tempfile.TemporaryDirectory() as folder:
        sheet = Path(folder, "trial.fods")
        result = Path(folder, "trial.csv")
        sheet.write_text(_TRIAL_SHEET, encoding="utf-8")
        office.run("soffice", "--headless", "--convert-to", "csv", "--outdir", folder, str(sheet))
        shown = result.read_text(errors="replace").strip() if result.exists() else "nothing"
    check = solver.judge_price("Known price in Calc", parse_number(shown) or shown)
    return check._replace(mend="Close LibreOffice. If this check still fails, run `xlput install`.")
