"""Which options of a call share a solve: those that agree in every column that it depends on."""

import numpy as np

from xlput.methods.compiled import Floats, Indices

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # an odd multiplier, for hashing
_HALF = np.uint64(32)


def in_order(*columns: Floats) -> Indices:
    """The rows, with equal ones together.

    One hash sorts several times faster than all the columns. A chance tie costs a repeated solve.
    """
    key = np.zeros(columns[0].size, np.uint64)
    for column in columns:
        key = (key ^ (key >> _HALF)) * _MIXER + column.view(np.uint64)
    return np.argsort(key)


def _starts(columns: tuple[Floats, ...], order: Indices) -> Indices:
    table = np.array(columns)[:, order]
    changes = (table[:, 1:] != table[:, :-1]).any(axis=0)
    return np.flatnonzero(np.concatenate([[order.size > 0], changes]))


def distinct(*columns: Floats) -> Indices:
    """One row for each solve."""
    order = in_order(*columns)
    return order[_starts(columns, order)]


def groups(*columns: Floats) -> list[Indices]:
    """The rows of each solve."""
    count = columns[0].size
    if count == 1 or (count and all((column == column[0]).all() for column in columns)):
        return [np.arange(count)]
    order = in_order(*columns)
    starts = _starts(columns, order).tolist()
    return [order[start:end] for start, end in zip(starts, [*starts[1:], count], strict=False)]


def by_solve(*columns: Floats) -> tuple[Indices, Indices]:
    """The rows in ascending order of the columns, and where each solve's begin; then their end."""
    if columns[0].size == 1:
        return np.arange(1), np.arange(2)
    order = np.lexsort(columns[::-1])
    return order, np.append(_starts(columns, order), order.size)
