"""`xlput install`, `xlput uninstall` and `xlput doctor`, for every spreadsheet on this computer."""

import sys
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from typing import NamedTuple

import typer

from xlput.hosts.check import Check, HostError
from xlput.pricing.validation.refusals import InputError

_SOME_CHECK_FAILED = 1
_GET_A_HOST = (
    "The formulas need Excel on Windows, or LibreOffice Calc on any system. "
    "Install LibreOffice, then run `xlput install`."
)
_SELF_TEST = (
    "Last, try the spreadsheet itself: run `xlput workbook`, open the file, "
    "and read its Self-test sheet."
)


class _Host(NamedTuple):
    install: Callable[[], str]
    uninstall: Callable[[], str]
    checks: Callable[[], Iterable[Check]]


def _hosts() -> list[_Host]:
    from xlput.hosts import calc
    from xlput.hosts.excel import doctor, installer

    hosts = []
    if sys.platform == "win32":
        hosts.append(_Host(installer.install, installer.uninstall, doctor.checks))
    try:
        office = calc.find()
    except HostError as mistake:
        raise InputError(str(mistake)) from None
    if office:
        install = partial(calc.install, office)
        uninstall = partial(calc.uninstall, office)
        hosts.append(_Host(install, uninstall, partial(calc.checks, office)))
    return hosts


def _run_each(steps: Iterable[Callable[[], str]]) -> list[str]:
    """Print each step's line, and return the failures: one host's must not hold up the other."""
    failures = []
    for step in steps:
        try:
            print(step(), flush=True)
        except HostError as failure:
            failures.append(str(failure))
    return failures


def install() -> None:
    """Add the formulas to Excel (on Windows) and to LibreOffice Calc, and compile the solvers.

    It needs no administrator. Run it again after upgrading xlput or moving its environment.
    """
    from xlput.hosts import solver

    hosts = _hosts()
    if not hosts:
        raise InputError(f"found no spreadsheet. {_GET_A_HOST}")
    failures = _run_each(host.install for host in hosts)
    if len(failures) < len(hosts):
        solver.compile_all()
    if failures:
        raise InputError(" ".join(failures))
    print("Done. In a cell, type =AMPUT_PRICE(100, 100, 5%, 20%, 0.5)")


def uninstall() -> None:
    """Remove the formulas from Excel and LibreOffice Calc."""
    from xlput.methods.compiled import cache_folder

    if failures := _run_each(host.uninstall for host in _hosts()):
        raise InputError(" ".join(failures))
    print(f"Python still uses the compiled solvers in {cache_folder()}, which is safe to delete.")


def doctor() -> None:
    """Check the installation, and say how to mend each fault. Exits with 1 if it finds any."""
    from xlput.hosts import solver

    found = [host.checks for host in _hosts()] or [
        lambda: [Check("Spreadsheet", False, "none found", _GET_A_HOST)]
    ]
    healthy = True
    for check in chain.from_iterable(checks() for checks in (solver.checks, *found)):
        print(f"{'ok' if check.ok else 'FAILED':<8}{check.name}: {check.detail}", flush=True)
        if not check.ok:
            print(f"{'':<8}{check.mend}")
            healthy = False
    print(_SELF_TEST)
    if not healthy:
        raise typer.Exit(_SOME_CHECK_FAILED)
