"""An option's terms from its symbol, and what to do where a column says otherwise."""

import numpy as np

from xlput.methods.compiled import Floats
from xlput.portfolio.remarks import Remarks, Topic
from xlput.readers.inputs.holdings import Holdings
from xlput.tables.settings import Settings
from xlput.tables.values.parser import Parsed, shown
from xlput.tables.values.symbols import Symbol

# The inputs that a symbol may give, and its field for each.
TERMS = {"kind": "call", "strike": "strike", "expiry": "expiry", "multiplier": "multiplier"}
_STEP = 0.001  # a symbol gives its strike no more finely


def _field(symbols: list[Symbol | None], field: str) -> Floats:
    return np.array([symbol and getattr(symbol, field) for symbol in symbols], np.float64)


def in_symbols(name: str, symbols: list[Symbol | None], used: Floats, settings: Settings) -> Floats:
    """A date that can be read two ways is read as the one `used`, or else in the user's order."""
    named = _field(symbols, TERMS[name])
    if name != "expiry":
        return named
    day_first = _field(symbols, "day_first")
    is_day_first = (used == day_first) | ((settings.date_order == "dmy") & (day_first > 0))
    return np.where(is_day_first, day_first, named)


def _unround(strikes: Floats, named: Floats, remarks: Remarks) -> None:
    """Put right the strikes that are only the symbols', shown with no decimal or with one."""
    rounding = np.select([strikes % 1.0 == 0.0, strikes * 10 % 1.0 == 0.0], [0.5, 0.05])
    gap = np.abs(strikes - named)
    is_rounded = (gap >= _STEP) & (gap <= rounding)

    def note(row: int) -> str:
        return f"strike {shown('strike', named[row])} is the symbol's, which its column has rounded"

    remarks.note(Topic.TERMS, is_rounded, note)
    strikes[is_rounded] = named[is_rounded]


def read_named(
    name: str, holdings: Holdings, column: Parsed | None, settings: Settings, remarks: Remarks
) -> Floats:
    """The term that each row's symbol gives, or NaN. Notes any contradiction.

    The column wins, since a split or a holiday can leave a symbol out of date.
    """
    in_column = column.values if column else np.full(len(holdings.symbols), np.nan)
    named = in_symbols(name, holdings.symbols, in_column, settings)
    if name == "strike":
        _unround(in_column, named, remarks)
    used = np.where(np.isnan(in_column), named, in_column)

    def note_contradictions(source: str, said: Floats) -> None:
        def note(row: int) -> str:
            other = shown(name, said[row])
            return f"{name} {shown(name, used[row])} is used, but the {source} says {other}"

        remarks.note(Topic.TERMS, (np.abs(used - said) >= _STEP) & holdings.assets.options, note)

    note_contradictions("symbol", named)
    if holdings.descriptions:
        note_contradictions("description", in_symbols(name, holdings.descriptions, used, settings))
    return named
