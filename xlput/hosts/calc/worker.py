"""The process that answers Calc: one line of JSON in, one out, until its input closes.

A request is `[name, arguments]`, where the name is a formula's or a macro's. The reply is
`[true, result]`, or `[false, reason]` for a request that cannot be served.
"""

import json
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any, BinaryIO

from xlput.hosts.calc.component.link import GREETING, IMPORT, PORTFOLIO

_WATCH_INTERVAL = 1.0  # seconds between looks at whether Calc is still there

Service = Callable[..., Any]


def main(extra: Mapping[str, Service] | None = None) -> None:
    """Serve the formulas, the Portfolio's macros and any `extra` services on standard input."""
    replies = _claim_standard_output()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C in Calc's terminal is Calc's business
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()

    from xlput.formulas import FORMULAS

    macros: dict[str, Service] = {PORTFOLIO: _recalculate, IMPORT: _import_positions}
    services: dict[str, Service] = {**FORMULAS, **macros, **(extra or {})}
    replies.write(GREETING)
    replies.flush()
    for request in sys.stdin.buffer:
        replies.write(_answer(services, request).encode() + b"\n")
        replies.flush()


def _answer(services: Mapping[str, Service], request: bytes) -> str:
    name, arguments = json.loads(request)
    if name not in services:
        return json.dumps([False, f"this version of xlput has no {name}"])
    return json.dumps([True, services[name](*arguments)])


def _recalculate(*sheets: Any) -> Any:
    # Slow to import, and most users never need it.
    from xlput.reports.portfolio_sheet import recalculate

    return recalculate(*sheets)


def _import_positions(*arguments: Any) -> Any:
    from xlput.reports.portfolio_sheet.importing.job import import_positions

    return import_positions(*arguments)


def _claim_standard_output() -> BinaryIO:
    """Keep the pipe for replies, so that whatever a library prints goes to standard error."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return replies


def _end_with(parent: int) -> None:
    """End even in the middle of a long calculation, when the closed pipe would go unnoticed."""
    while os.getppid() == parent:
        time.sleep(_WATCH_INTERVAL)
    os._exit(0)


if __name__ == "__main__":
    main()
