"""What a table's totals lack, in the words that stand beside each of them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from xlput.books.priced_table import PricedTable, copied_rows, counted
from xlput.contracts.contracts import Asset
from xlput.market.clock import iso
from xlput.methods.compiled import Flags, Floats
from xlput.portfolio.valuing import Valued
from xlput.pricing.validation.refusals import show

_NAMED_IN_A_LINE = 3
_LONGEST_NAME = 20


class Omitted(NamedTuple):
    place: str
    position: str
    value: float  # as the file has it; NaN if it does not
    reason: str


def _own_values(valued: Valued) -> Floats:
    """The file's values, or else those of its marks, where the size is not in doubt."""
    portfolio = valued.portfolio
    sizes = portfolio.sizes
    assets = portfolio.contracts.assets
    is_sized = ~np.isnan(sizes.multiplier) | sizes.is_sure | assets.in_shares
    is_marked = portfolio.is_held & is_sized & assets.at_risk & ~assets.margined
    with np.errstate(all="ignore"):
        by_marks = np.where(is_marked, portfolio.marks * valued.units, np.nan)
    return np.where(np.isnan(sizes.values), by_marks, sizes.values)


def position(valued: Valued, row: int) -> str:
    """As far as it could be read."""
    portfolio = valued.portfolio
    contracts = portfolio.contracts
    quantity = portfolio.sizes.quantity[row]
    words = [f"{quantity:+g}"] if portfolio.is_held and math.isfinite(quantity) else []
    name = contracts.tickers[row].name[:_LONGEST_NAME]
    words.append("".join(filter(str.isprintable, name)))
    if contracts.assets.options[row] and math.isfinite(contracts.strike[row]):
        if math.isfinite(contracts.expiry[row]):
            words.append(iso(contracts.expiry[row]))
        words += [show(contracts.strike[row]), "call" if contracts.call[row] else "put"]
    return " ".join(filter(None, words))


def omitted(priced: PricedTable) -> Iterator[Omitted]:
    for side, valued, statuses in zip(
        priced.positions.sides, priced.valued, priced.statuses, strict=True
    ):
        values = _own_values(valued)
        currencies = valued.portfolio.contracts.currencies
        for row in np.flatnonzero(valued.left_out).tolist():
            place = priced.place(side, row)
            reason = statuses[row] if valued.failed[row] else f"no rate for {currencies[row]}"
            yield Omitted(place, position(valued, row), values[row], reason)


def _worth(priced: PricedTable, chosen: list[Flags]) -> str:
    """What the file says of some rows of each side, with a sum for each currency."""
    sums: dict[str, float] = {}
    count = 0
    unvalued = 0
    for valued, rows in zip(priced.valued, chosen, strict=True):
        values = _own_values(valued)
        known = rows & np.isfinite(values)
        count += int(rows.sum())
        unvalued += int((rows & ~known).sum())
        for currency, in_currency in valued.portfolio.contracts.currencies.groups():
            if (summed := known & in_currency).any():
                with np.errstate(all="ignore"):
                    sums[currency] = sums.get(currency, 0.0) + float(values[summed].sum())
    if not sums:
        return "for which the file has no value"
    is_named = len(priced.valued[0].portfolio.contracts.currencies.among(priced.valued[0].open)) > 1
    amounts = " and ".join(
        f"{total:,.2f} {name}".strip() if is_named else f"{total:,.2f}"
        for name, total in sorted(sums.items())
    )
    if unvalued:
        return f"of which the file values {count - unvalued:,} at {amounts}"
    return f"which the file values at {amounts}"


def left_out(priced: PricedTable) -> str:
    """How many rows the totals lack. A row of a side-by-side chain can lack one option of two."""
    noun = "row" if len(priced.valued) == 1 else "option"
    return f"{counted(priced.left_out, noun)} left out"


def which(priced: PricedTable) -> str:
    """The first few of those, and what they are all worth. Empty if there is none."""
    if not priced.left_out:
        return ""
    first = islice(omitted(priced), _NAMED_IN_A_LINE)
    text = ", ".join(f"{each.position} ({each.place})".strip() for each in first)
    if priced.left_out > _NAMED_IN_A_LINE:
        text += f" and {priced.left_out - _NAMED_IN_A_LINE:,} more"
    return f"{text}, {_worth(priced, [each.left_out for each in priced.valued])}"


def in_full(priced: PricedTable) -> str:
    return ": ".join(filter(None, [left_out(priced), which(priced)]))


def by_kind(holdings: Iterable[str]) -> str:
    """From what each row holds, as in "cash (2 rows), a bond (1 row)"."""
    counts = Counter(holdings)
    return ", ".join(f"{held} ({counted(count, 'row')})" for held, count in counts.items())


def copied_kinds(priced: PricedTable) -> str:
    return by_kind(held for each in priced.valued for held in copied_rows(each).values())


def not_counted(priced: PricedTable) -> str:
    """Funds and bonds, which no total holds. Empty if there is none."""
    chosen = [each.portfolio.contracts.assets.of(Asset.FUND, Asset.BOND) for each in priced.valued]
    count = sum(int(rows.sum()) for rows in chosen)
    if not count:
        return ""
    return f"{counted(count, 'row')} of funds or bonds, {_worth(priced, chosen)}"
