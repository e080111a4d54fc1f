"""How a table was read, in words by which its owner can check the reading."""

from itertools import islice

import numpy as np

from xlput.contracts.contracts import Asset
from xlput.readers.inputs.dividends import strays
from xlput.readers.inputs.sources import Sources
from xlput.tables.files.cells import quoted, text_of
from xlput.tables.files.read_csv import WESTERN

Lines = list[tuple[str, str]]  # each with a label
_READ_WITHOUT_ORIGIN = ("symbol", "description", "asset", "currency")


class Account:
    def __init__(self, sides: list[Sources]) -> None:
        self._sides = sides
        self._table = sides[0].table

    def origin(self, name: str) -> str | None:
        """Of one input, in a table of one option a row."""
        return self._sides[0].origins.get(name)

    @property
    def is_dated_today(self) -> bool:
        """As nothing gives the date."""
        return self._sides[0].is_dated_today

    def has_column(self, name: str) -> bool:
        return name in self._sides[0].columns

    def has_stray_dividends(self) -> bool:
        return self.origin("dividends") is not None and bool(strays(self._sides[0]))

    def of_the_file(self) -> Lines:
        table = self._table
        lines = []
        if table.header.layout.is_known:
            lines.append(("layout", table.header.layout.name))
        if table.sheet:
            lines.append(("sheet", quoted(table.sheet)))
        if table.dialect and table.dialect.encoding == WESTERN:
            lines.append(("encoding", "Windows-1252 (--encoding sets another)"))
        return lines

    def origins(self) -> Lines:
        """Of each input, with a line for each side where the two differ."""
        lines = []
        for name in dict.fromkeys(name for side in self._sides for name in side.origins):
            if len({side.origins.get(name) for side in self._sides}) == 1:
                lines.append((name, self._sides[0].origins[name]))
            else:
                sides = [side for side in self._sides if name in side.origins]
                lines += [(f"{side.kind} {name}", side.origins[name]) for side in sides]
        return lines

    def of_the_market(self) -> Lines:
        unread = self._sides[0].market.unread
        return [("market", f"not read: {', '.join(map(quoted, unread))}")] if unread else []

    def not_needed(self) -> list[str]:
        """The inputs that the user gave, and that no row took."""
        given = self._sides[0].settings.given
        return [name for name in given if all(name not in side.origins for side in self._sides)]

    def of_other_columns(self) -> Lines:
        header = self._table.header
        used = {
            column.at
            for side in self._sides
            for name, column in side.columns.items()
            if name in side.origins or name in _READ_WITHOUT_ORIGIN
        }
        old = header.old_results - used
        others = [title for at, title in enumerate(header.titles) if title and at not in used | old]
        lines = []
        if others:
            lines.append(("only copied", ", ".join(dict.fromkeys(map(quoted, others)))))
        if old:
            lines.append(
                ("earlier results", "only copied; the new ones' headers begin with xlput_")
            )
        return lines

    def passed_over(self) -> list[int]:
        """The numbers of the rows that were taken for notes, totals or headers."""
        table = self._table
        holds_nothing = np.all([side.assets.of(Asset.NOTHING) for side in self._sides], axis=0)
        if not holds_nothing.any():
            return []
        return [
            table.row_number(row)
            for row, cells in enumerate(islice(table.copied, table.header.first_row, None))
            if holds_nothing[row] and any(map(text_of, cells))
        ]
