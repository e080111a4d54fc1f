"""What the sheets of a book share: each other, the defined names, and the formats."""

import re
from typing import Any, Generic, TypeVar

from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.styles import Style

_ADDRESS = re.compile(r"\$?[A-Z]{1,3}\$?\d+(:\$?[A-Z]{1,3}\$?\d+)?")

_Sheet = TypeVar("_Sheet")


class Directory(Generic[_Sheet]):
    """`workbook` is XlsxWriter's. `macros` says whether VBA will be added to the file."""

    def __init__(self, workbook: Any, macros: bool) -> None:
        self.workbook = workbook
        self.macros = macros
        self.sheets: dict[str, _Sheet] = {}
        self._names: dict[str, str] = {}
        self._formats: dict[frozenset[Any], Any] = {}

    def define(self, name: str, address: str) -> None:
        if self.has(name) or _ADDRESS.fullmatch(name.upper()):
            raise ValueError(f"the name {name} is taken")
        self._names[name.lower()] = address
        self.workbook.define_name(name, f"={address}")

    def has(self, name: str) -> bool:
        return name.lower() in self._names

    def locate(self, reference: str, home: _Sheet) -> tuple[_Sheet, str]:
        """The sheet and cells of a name, or of an address as a formula on `home` would read it."""
        sheet, _, where = self._names.get(reference.lower(), reference).rpartition("!")
        if not _ADDRESS.fullmatch(where):
            raise ValueError(f"{reference} is neither a name nor an address")
        return self.sheets[sheet.strip("'")] if sheet else home, where

    def format(self, style: Style) -> Any:
        """XlsxWriter's format for a style."""
        key = frozenset(style.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(styles.BASE | style)
        return self._formats[key]
