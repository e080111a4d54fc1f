"""The file that a run writes."""

import os
from pathlib import Path

from xlput.pricing.validation.refusals import InputError

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


def is_workbook(output: Path) -> bool:
    return output.suffix.lower() == ".xlsx"


def check_output(output: Path, inputs: list[Path]) -> None:
    """Find out before the work what would keep it from being saved."""
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is an input, which is never overwritten; choose another name")
    if output.suffix.lower() not in _SUFFIXES or output.is_dir():
        raise InputError(f"{output}: the output must be a file that ends in {', '.join(_SUFFIXES)}")
    if not output.parent.is_dir():
        raise InputError(f"{output}: there is no folder {output.parent}")
    if not os.access(output if output.exists() else output.parent, os.W_OK):
        raise InputError(f"{output}: no permission to write there")
