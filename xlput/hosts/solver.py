"""Compiling the solvers before a spreadsheet needs them, and checking them, for any host."""

import io
import platform
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import suppress
from importlib.metadata import version
from multiprocessing import get_context

from numba.core import event

from xlput.formulas import FORMULAS
from xlput.hosts.check import Check
from xlput.methods.compiled import cache_folder
from xlput.pricing.greeks import FIELDS
from xlput.pricing.runtime.threads import thread_count
from xlput.progress import progress
from xlput.version import VERSION

KNOWN_CALL = ("AMPUT_PRICE", (100.0, 100.0, 0.05, 0.2, 0.5))
_KNOWN_PRICE = 4.655684  # by QuantLib's high-precision American engine
_TOLERANCE = 1e-4

# Options that between them reach every method: (kind, r, q, dividends).
_ROUTES = (
    ("put", 0.0, 0.0, None),  # never exercised early: Black and Scholes
    ("put", 0.05, 0.02, None),  # the integral equation
    ("call", 0.03, 0.07, None),
    ("put", -0.01, -0.03, None),  # two boundaries
    ("put", 0.05, 0.0, [[0.25, 1.0]]),  # cash dividends
    ("call", 0.05, 0.0, [[0.25, 4.0]]),
)
# Calls that each compile a different method, the slowest first.
_FIRST_CALLS = (
    ("AMOPT_PRICE", ("put", 100.0, 100.0, 0.05, 0.2, 0.5, 0.0, [[0.25, 1.0]])),
    ("AMOPT_IV", ("put", 6.0, 100.0, 100.0, 0.05, 0.5, 0.02)),
    KNOWN_CALL,
    ("AMPUT_VARIANT", ("RK4", "gamma", 100.0, 0.05, 0.2, 0.5, None, None, None, 100.0)),
    ("AMOPT_BOUNDARY", ("put", 100.0, 0.05, 0.0, 0.5, 0.0, [[0.25, 1.0]])),  # no volatility
    ("AMOPT_GREEKS", ("put", 105.0, 100.0, 0.05, 0.2, 0.5, 0.0, [[0.25, 1.0]], "prob_itm")),
)
_REINSTALL = "Reinstall xlput in a new environment, then run `xlput install`."


def _exercise_every_method() -> None:
    every_field = ",".join(FIELDS)
    # One option and several take different paths, as do the cases with no volatility.
    cases = ((100.0, 0.2), ([90.0, 100.0], 0.2), (100.0, [0.0, 0.25, 0.3]))
    for formula in FORMULAS.values():
        formula(*formula.example)
    for name, arguments in _FIRST_CALLS:
        FORMULAS[name](*arguments)
    FORMULAS["AMPUT_PRICE"](100.0, 100.0, 0.5, 0.2, 100.0)  # as good as perpetual
    for S, sigma in cases:
        FORMULAS["AMPUT_GREEKS"](S, 100.0, 0.05, sigma, 0.5, None, None, every_field)
    FORMULAS["AMOPT_PRICE"]("put", 100.0, 100.0, 0.05, 0.2, 0.5, 0.0, [[0.25, 1.0]], "escrowed")
    for kind, r, q, dividends in _ROUTES:
        for S, sigma in cases:
            FORMULAS["AMOPT_GREEKS"](kind, S, 100.0, r, sigma, 0.5, q, dividends, every_field)
        FORMULAS["AMOPT_PRICE"](kind, 100.0, 100.0, r, 0.2, 0.5, q, dividends)
        FORMULAS["AMOPT_INFO"](kind, 100.0, 100.0, r, 0.2, 0.5, q, dividends)
        FORMULAS["AMOPT_BOUNDARY"](kind, 100.0, r, 0.2, 0.5, q, dividends)
        FORMULAS["AMOPT_STRIKE"](kind, 0.25, 100.0, r, 0.2, 0.5, q, dividends)
        FORMULAS["AMOPT_IV"](kind, 6.0, 100.0, 100.0, r, 0.5, q, dividends)


class _NotCompiled(BaseException):
    """Not an Exception, which a formula would turn into an error value."""


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: object) -> None:
        raise _NotCompiled

    def on_end(self, compilation: object) -> None:
        pass


def _is_all_compiled() -> bool:
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            _exercise_every_method()
    except _NotCompiled:
        return False
    return True


def _work_quietly() -> None:
    """The parent process shows the progress, and answers Ctrl-C."""
    sys.stderr = io.StringIO()
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def _call(name: str, arguments: tuple[object, ...]) -> None:
    FORMULAS[name](*arguments)


def _compile_side_by_side() -> None:
    """Fill the disk cache from several processes, since numba compiles one function at a time."""
    workers = min(thread_count(), len(_FIRST_CALLS))
    with (
        progress("Compiling the solvers. This happens once.", len(_FIRST_CALLS)) as advance,
        ProcessPoolExecutor(workers, get_context("spawn"), _work_quietly) as pool,
    ):
        for _ in as_completed([pool.submit(_call, *call) for call in _FIRST_CALLS]):
            advance(1)


def compile_all() -> bool:
    """Compile what the disk cache lacks, and return whether it lacked anything."""
    if _is_all_compiled():
        return False
    with suppress(OSError, BrokenExecutor):  # this process compiles whatever the others did not
        _compile_side_by_side()
    _exercise_every_method()
    return True


def judge_price(name: str, price: object) -> Check:
    """Check what a host, or Python itself, got for KNOWN_CALL."""
    right = isinstance(price, float) and abs(price - _KNOWN_PRICE) < _TOLERANCE
    call = f"{KNOWN_CALL[0]}({', '.join(f'{cell:g}' for cell in KNOWN_CALL[1])})"
    detail = f"{call} = {price:.4f}" if right else f"{call} gave {price!r}, not {_KNOWN_PRICE}"
    return Check(name, right, detail, _REINSTALL)


def checks() -> Iterator[Check]:
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba"))
    yield Check("xlput", True, VERSION)
    yield Check("Python", True, f"{platform.python_version()} at {sys.executable}, with {packages}")
    missing = compile_all()
    yield Check(
        "Compiled solvers",
        not missing,
        f"were missing from {cache_folder()}" if missing else f"in {cache_folder()}",
        "They have been compiled now. If this check fails again, that folder cannot be written: "
        "set NUMBA_CACHE_DIR to one that can, and run `xlput install`.",
    )
    name, arguments = KNOWN_CALL
    yield judge_price("Known price", FORMULAS[name](*arguments))
