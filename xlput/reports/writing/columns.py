"""Columns of results as cells, and rows of text as a table for the terminal."""

from collections.abc import Sequence

import numpy as np

from xlput.methods.compiled import Floats

Line = Sequence[float | str]


def as_cells(values: Floats, is_flag: bool = False) -> list[float | str]:
    """With "" where there is no number. A flag of 1 or 0 is yes or no."""
    cells = (np.where(values == 1.0, "yes", "no") if is_flag else values).astype(object)
    cells[~np.isfinite(values)] = ""
    return cells.tolist()


def aligned(rows: Sequence[Sequence[str]], to_the_right: Sequence[bool]) -> list[str]:
    """One line a row, with each column as wide as its longest text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = zip(row, widths, to_the_right, strict=True)
        texts = [text.rjust(width) if right else text.ljust(width) for text, width, right in cells]
        lines.append("  ".join(texts).rstrip())
    return lines
