"""The wait while a kernel compiles: a terminal is told of it, and shown how far it has come."""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event
from numba.core.compiler import Compiler

from xlput.progress import Advance, progress

_ROUTINES_SHARE = 0.7  # of the time that a method takes to compile; its kernels take the rest

# Each method's routines, as numba's dispatchers.
_ROUTINES: defaultdict[str, list[Any]] = defaultdict(list)


def _method(function: Callable[..., Any]) -> str:
    """The name of the folder or module of `methods` that holds it."""
    return function.__module__.removeprefix(f"{__package__}.").partition(".")[0]


def register(routine: Any) -> None:
    """Count a routine in its method's progress. This also keeps the dispatcher alive."""
    _ROUTINES[_method(routine.py_func)].append(routine)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them would add a tenth to its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # else the program has frozen objects of its own
            gc.freeze()  # and back, which puts them in the generation that is searched least
            gc.unfreeze()
        if was_enabled:
            gc.enable()


class _RoutineCounter(event.Listener):  # type: ignore[misc]
    def __init__(self, routines: list[Any], advance: Advance) -> None:
        self._routines = routines
        self._advance = advance

    def on_start(self, compilation: Any) -> None:
        pass

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in self._routines:
            self._advance(_ROUTINES_SHARE / len(self._routines))


class KernelCompiler(Compiler):  # type: ignore[misc]
    advice = "This happens once."

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        method = _method(function)
        waiting = [each for each in _ROUTINES[method] if not each.signatures]
        with (
            _no_garbage_collection(),
            progress(f"Compiling {method.replace('_', '-')} code. {self.advice}", 1.0) as advance,
            event.install_listener("numba:compile", _RoutineCounter(waiting, advance)),
        ):
            return super().compile_extra(function)


class UncachedKernelCompiler(KernelCompiler):
    advice = "To keep it, set NUMBA_CACHE_DIR."
