"""Compiling a routine only as far as LLVM's intermediate code, for a kernel to take in.

Numba optimises every function and makes machine code of it, with all that it calls. A routine six
calls below its kernel would go through that seven times, and only the kernel's copy would ever run.
"""

from functools import cache
from typing import Any

import numba
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.extending import models, register_model

# `RoutineCompiler` relies on numba's internals. A later version gets numba's own way, which is
# slower to compile, until tests/methods and benchmarks.start have been run on it.
_NEWEST_TRIED = (0, 68)


class RoutineType(types.Dispatcher):  # type: ignore[misc]
    """How compiled code sees a routine. Numba would compile it anew for each constant argument."""

    def get_call_type(self, context: Any, args: tuple[Any, ...], kws: dict[str, Any]) -> Any:
        return super().get_call_type(context, tuple(map(types.unliteral, args)), kws)


register_model(RoutineType)(models.OpaqueModel)


class _NoMachineCode:
    def set_env(self, name: str, environment: object) -> None:
        """An environment holds Python objects, of which a routine uses none."""


class _Optimised(JITCodeLibrary):  # type: ignore[misc]
    """A function's code and its callees', optimised as numba would, without machine code."""

    codegen = _NoMachineCode()

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Unlinked(_Optimised):
    """A function's own code. It is joined to its callees' only when a caller is optimised."""

    def finalize(self) -> None:
        self._finalized = True

    def own_module(self) -> Any:
        return super()._get_module_for_linking()

    def _get_module_for_linking(self) -> Any:
        module = self.own_module().clone()
        # The linker takes only the functions that are called already, so callers must come first.
        for library in reversed(_callees_first(self, [])[:-1]):
            is_unlinked = isinstance(library, _Unlinked)
            part = library.own_module() if is_unlinked else library._get_module_for_linking()
            module.link_in(part, preserve=True)
        return module


def _callees_first(library: Any, listed: list[Any]) -> list[Any]:
    """Add a library to `listed`, after all the others that it needs."""
    if library not in listed:
        if isinstance(library, _Unlinked):
            for callee in library._linking_libraries:
                _callees_first(callee, listed)
        listed.append(library)
    return listed


@cache
def _default_flags() -> Any:
    return Flags().values()


class _QuickFlags(Flags):  # type: ignore[misc]
    """Numba compares a function's flags at every operator in it, and reads them one by one."""

    def values(self) -> Any:
        return _default_flags() | self._values


class RoutineCompiler(Compiler):  # type: ignore[misc]
    """A routine that is inlined is optimised first, or its loops would run a twentieth slower."""

    def compile_extra(self, function: Any) -> Any:
        state = self.state
        if numba.version_info.short <= _NEWEST_TRIED:
            library = _Optimised if state.flags.forceinline else _Unlinked
            state.library = library(state.targetctx.codegen(), function.__qualname__)
            state.flags = _QuickFlags(state.flags)
        return super().compile_extra(function)
