"""Progress bars for a terminal. A file or a pipe gets nothing."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

Advance = Callable[[float], object]  # is told each amount of work as it is done
# Ends one stage of a run and begins the next, given its name and its amount of work, if known.
Stage = Callable[[str, int | None], Advance]

_LOCK = threading.Lock()


@cache
def _display() -> "Progress":
    """All bars share one, since a solver may have to be compiled in the middle of other work."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    return Progress(
        "{task.description}",
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,  # which may be a pipe
        redirect_stderr=False,  # which must still be known for a terminal
    )


@contextmanager
def progress(description: str, total: float | None) -> Iterator[Advance]:
    """Show a bar until the block ends. A `total` of None means that the amount is not known."""
    if sys.stderr is None or not sys.stderr.isatty():  # Excel starts Python without streams
        yield lambda done: None
        return
    with _LOCK:
        display = _display()
        if display.console.is_interactive:
            display.start()
        else:  # a terminal that cannot redraw a line
            display.console.print(description)
        task = display.add_task(description, total=total)
    try:
        yield partial(display.advance, task)
    finally:
        with _LOCK:
            display.refresh()
            display.remove_task(task)
            if not display.tasks:
                display.live.stop()
                _display.cache_clear()
