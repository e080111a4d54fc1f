"""Eight floats that compiled code treats as one number.

Arithmetic on `Lanes` becomes the processor's SIMD instructions, so a kernel can be written as
its equation. Numba's own vectoriser leaves loops as short as these to scalar code, and cannot
vectorise a sum without being allowed to reorder it. Only compiled code can call these functions.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from xlput.methods.compiled import Floats, subroutine

# Two AVX2 registers: each fills the other's waits in a chain of multiply-adds.
WIDTH = 8

# To the type checker, anything with a float's arithmetic.
Lanes: TypeAlias = Any

_FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()
_FLOAT = types.float64
_ARRAY = types.float64[::1]
_INDEX = types.intp
_STAND_INS = {_LANES: _FLOAT, _ARRAY: _ARRAY.copy(readonly=True)}
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))

_Emitter = Callable[..., Any]


def _define(function: Any, result: Any, parameters: tuple[Any, ...], emit: _Emitter) -> None:
    """Compile calls of `function` to `emit(builder, *arguments)`. A float may stand for lanes."""
    borrowed = function.__module__ != __name__

    def fits(given: Any, parameter: Any) -> bool:
        return types.unliteral(given) in (parameter, _STAND_INS.get(parameter))

    def result_of(a: Any, b: Any = None, c: Any = None) -> Any:
        given = [kind for kind in (a, b, c) if kind is not None]
        if len(given) != len(parameters) or (borrowed and _LANES not in given):
            return None
        return result if all(map(fits, given, parameters)) else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = []
        for value, given, parameter in zip(arguments, signature.args, parameters, strict=True):
            if parameter == _ARRAY:
                value = context.make_array(given)(context, builder, value).data
            values.append(
                _repeat(builder, value) if (given, parameter) == (_FLOAT, _LANES) else value
            )
        return emit(builder, *values)

    typers = (
        lambda a: result_of(a),
        lambda a, b: result_of(a, b),
        lambda a, b, c: result_of(a, b, c),
    )
    type_callable(function)(lambda _: typers[len(parameters) - 1])
    if not borrowed:
        lower_builtin(function, types.VarArg(types.Any))(lower)
    elif len(parameters) == 1:
        lower_builtin(function, _LANES)(lower)
    else:
        for pair in ((_LANES, _LANES), (_LANES, _FLOAT), (_FLOAT, _LANES)):
            lower_builtin(function, *pair)(lower)


def _repeat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_FLOATS(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _address(builder: Any, data: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(data, [start]), _FLOATS.as_pointer())


def _llvm(name: str) -> _Emitter:
    def emit(builder: Any, x: Any) -> Any:
        shape = ir.FunctionType(_FLOATS, [_FLOATS])
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, [x])

    return emit


def _arithmetic(name: str) -> _Emitter:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _whichever(comparison: str) -> _Emitter:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, b, a), b, a)


def _emit_store(builder: Any, data: Any, start: Any, x: Any) -> None:
    builder.store(x, _address(builder, data, start), align=8)


def _emit_total(builder: Any, x: Any) -> Any:
    terms = [builder.extract_element(x, ir.IntType(32)(lane)) for lane in range(WIDTH)]
    while len(terms) > 1:
        terms = [builder.fadd(a, b) for a, b in zip(terms[::2], terms[1::2], strict=True)]
    return terms[0]


def _emit_if_negative(builder: Any, x: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", x, _FLOATS(None)), then, otherwise)


def _emit_any_negative(builder: Any, x: Any) -> Any:
    signs = builder.bitcast(builder.fcmp_ordered("<", x, _FLOATS(None)), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", signs, ir.IntType(WIDTH)(0))


def _lagged(context: Any, before: Any, now: Any, lag: Any) -> Any:
    """Of two blocks in a row, the one that starts `lag` nodes before the second: a constant."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = [WIDTH - lag.literal_value + lane for lane in range(WIDTH)]
        return builder.shuffle_vector(*arguments[:2], ir.VectorType(ir.IntType(32), WIDTH)(lanes))

    return now(before, now, lag), emit


lagged: Callable[[Lanes, Lanes, int], Lanes] = intrinsic(prefer_literal=True)(_lagged)


def _emit_power_of_two(builder: Any, k: Any) -> Any:
    # Adding 2^52 leaves a whole number in the low bits, from where it is shifted into the exponent.
    low = builder.fadd(k, _FLOATS([2.0**_MANTISSA_BITS + _EXPONENT_BIAS] * WIDTH))
    bits = builder.shl(builder.bitcast(low, _INTEGERS), _INTEGERS([_MANTISSA_BITS] * WIDTH))
    return builder.bitcast(bits, _FLOATS)


@subroutine
def aligned_zeros(rows: int, size: int) -> Floats:
    """Rows of whole blocks, with each block in one cache line."""
    room = np.zeros((1, rows * size + WIDTH))[0]
    skip = -np.intp(room.ctypes.data // room.itemsize) % WIDTH
    return room[skip : skip + rows * size].reshape(rows, size)


def repeat(x: float) -> Lanes:
    """x in every lane."""


def load(array: Any, start: int) -> Lanes:
    """array[start : start + WIDTH], of a flat array. Bounds are not checked."""


def store(array: Any, start: int, x: Lanes) -> Any:
    """array[start : start + WIDTH] = x."""


def total(x: Lanes) -> Any:
    """The sum of the lanes, always in the same order."""


def if_negative(x: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """In each lane, `then` if x < 0, else `otherwise`."""


def any_negative(x: Lanes) -> Any:
    """Whether x < 0 in some lane."""


def power_of_two(k: Lanes) -> Lanes:
    """2^k for a whole k from -1022 to 1023, and 0 for -1023."""


for _name in ("add", "sub", "mul", "truediv"):
    _emit = _arithmetic("f" + _name.removeprefix("true"))
    _define(getattr(operator, _name), _LANES, (_LANES, _LANES), _emit)
    _define(getattr(operator, "i" + _name), _LANES, (_LANES, _LANES), _emit)
_define(operator.neg, _LANES, (_LANES,), lambda builder, x: builder.fneg(x))
_define(abs, _LANES, (_LANES,), _llvm("fabs"))
_define(round, _LANES, (_LANES,), _llvm("rint"))
_define(math.sqrt, _LANES, (_LANES,), _llvm("sqrt"))
_define(min, _LANES, (_LANES, _LANES), _whichever("<"))
_define(max, _LANES, (_LANES, _LANES), _whichever(">"))
_define(repeat, _LANES, (_FLOAT,), _repeat)
_define(load, _LANES, (_ARRAY, _INDEX), lambda b, *place: b.load(_address(b, *place), align=8))
_define(store, types.none, (_ARRAY, _INDEX, _LANES), _emit_store)
_define(total, _FLOAT, (_LANES,), _emit_total)
_define(if_negative, _LANES, (_LANES, _LANES, _LANES), _emit_if_negative)
_define(any_negative, types.boolean, (_LANES,), _emit_any_negative)
_define(power_of_two, _LANES, (_LANES,), _emit_power_of_two)
