"""The workbooks that workbook/rebuild made, which are handed out without running a solver."""

from pathlib import Path

_INSTALLED = Path(__file__).with_name("built")  # pyproject.toml puts them here
_IN_REPOSITORY = Path(__file__).parents[2] / "workbook"


def ready_made(name: str) -> bytes:
    folder = _INSTALLED if _INSTALLED.is_dir() else _IN_REPOSITORY
    return (folder / name).read_bytes()
