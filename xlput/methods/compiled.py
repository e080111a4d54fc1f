"""How the methods are compiled, and where their machine code is kept between starts.

Python calls kernels, and kernels call routines. Only a kernel becomes machine code, with its
routines compiled into it.

Numba notices a change only in the file of the function that it loads, not in the files of the
functions compiled into it. So each method's code is kept in a folder named after a digest of all
the source that it can call, in the user's cache folder: the package's own may be read-only.
"""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numpy.typing import NDArray

from xlput.methods.linking import RoutineCompiler, RoutineType
from xlput.methods.waiting import KernelCompiler, UncachedKernelCompiler, register

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_METHODS = Path(__file__).parent

# Fused multiply-add only. Reassociation would let the last digits of a sum depend on the vector
# lane that an option falls in, and the other flags assume away NaN and infinity.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}


def cache_folder() -> Path:
    """The folder for compiled code: under NUMBA_CACHE_DIR if that is set, else the user's cache."""
    if numba.config.CACHE_DIR:
        return Path(numba.config.CACHE_DIR) / "xlput"
    return platformdirs.user_cache_path("xlput", appauthor=False) / "compiled"


@cache
def _digest(folder: Path) -> str:
    """A digest of one method's source and of the modules that all methods share."""
    sources = sorted({*_METHODS.glob("*.py"), *folder.glob("*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and keep the machine code on disk."""
    jit = partial(numba.njit, function, nogil=True, **_OPTIONS)
    folder = cache_folder() / _digest(Path(inspect.getfile(function)).parent)
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(_Function, jit(cache=True, pipeline_class=KernelCompiler))
    except RuntimeError:  # no folder at all can be written, so every start compiles
        return cast(_Function, jit(pipeline_class=UncachedKernelCompiler))
    finally:
        numba.config.CACHE_DIR = usual


def _for_kernels(function: _Function, *, inlined: bool, counts_references: bool) -> _Function:
    dispatcher = numba.njit(
        function,
        forceinline=inlined,
        _nrt=counts_references,
        no_cpython_wrapper=True,
        pipeline_class=RoutineCompiler,
        **_OPTIONS,
    )
    register(dispatcher)
    vars(function)["_numba_type_"] = RoutineType(dispatcher)
    return function


def routine(function: _Function) -> _Function:
    """Compile into each place that calls it. Called from Python, the function is not compiled."""
    return _for_kernels(function, inlined=True, counts_references=True)


def subroutine(function: _Function) -> _Function:
    """A `routine` that is not inlined. That is quicker to compile, and suits the long ones."""
    return _for_kernels(function, inlined=False, counts_references=True)


def no_refcount(function: _Function) -> _Function:
    """A `routine` that does not count references, and so may not make arrays.

    The counts are atomic, and on a small grid cost a fifth of a step.
    """
    return _for_kernels(function, inlined=True, counts_references=False)
