"""What exchanges fix for their options. The terms are data, in listed.csv.

That table has a row for each series, and docs/contracts.md explains its columns. Names are in lower
case here, and a future's begins with a slash.
"""

import math
import re
from collections.abc import Collection, Mapping
from enum import Enum
from typing import NamedTuple

from xlput.contracts.data import data_rows
from xlput.pricing.options import Style
from xlput.pricing.validation import words

_MONTH_CODES = "fghjkmnquvxz"
_VENUE = re.compile(r":\w+$")
_CONTRACT_MONTH = re.compile(rf"(?<=\w\w)([{_MONTH_CODES}])\d\d?$")
_NOT_STANDARD = re.compile(r"pm|weeklys?|quarterlys?|eom|wk\d")  # brokers' words for a series
_ADJUSTED_ROOT = re.compile(r"[a-z]{1,5}[1-9]")


class Cycle(Enum):
    """The expiries that a series is taken for, where no root names one."""

    QUARTERLY = "quarterly"
    MONTHLY = "monthly"
    FRIDAY = "friday"
    ANY = "any"
    NONE = "none"


class Fractions(NamedTuple):
    """The parts of a point in which prices are quoted: 32 and 64 for Treasuries."""

    of_underlying: int
    of_option: int


class Listing(NamedTuple):
    """One series of options."""

    roots: tuple[str, ...]
    cycle: Cycle
    style: Style
    multiplier: float | None  # None where the exchange changes it often
    currency: str
    exchange: str
    settles: str  # a time on the exchange's clock, unless a zone follows it; "" for the close
    fractions: Fractions | None
    # Beyond these, an index's name is that of some stock, and a future is quoted in another unit.
    least_strike: float
    most_strike: float


def _listing(row: Mapping[str, str]) -> Listing:
    return Listing(
        roots=tuple(row["roots"].lower().split()),
        cycle=Cycle(row["cycle"]),
        style=Style(int(words.style(row["style"]))),
        multiplier=float(row["multiplier"]) if row["multiplier"] else None,
        currency=row["currency"],
        exchange=row["exchange"],
        settles=row["settles"],
        fractions=Fractions(*map(int, row["fractions"].split())) if row["fractions"] else None,
        least_strike=float(row["least strike"] or 0.0),
        most_strike=float(row["most strike"] or math.inf),
    )


_SERIES: dict[str, list[Listing]] = {}  # by underlying; the last of each takes any expiry
_INDEX_BY_NAME: dict[str, str] = {}
_INDEX_BY_ROOT: dict[str, str] = {}
for _row in data_rows(__package__, "listed.csv"):
    _name = _row["underlying"].lower()
    _SERIES.setdefault(_name, []).append(_listing(_row))
    if _name[0].isalpha():
        _INDEX_BY_NAME |= dict.fromkeys([_name, *_row["other names"].lower().split()], _name)
        _INDEX_BY_ROOT |= dict.fromkeys(_row["roots"].lower().split(), _name)

(ON_SHARES,) = _SERIES.pop("*")  # which is assumed of any underlying that is not in the table
assert ON_SHARES.multiplier
USUAL_MULTIPLIER: float = ON_SHARES.multiplier


def index_named(name: str) -> str | None:
    """The table's own name for an index, as sx5e for estx50."""
    return _INDEX_BY_NAME.get(name)


def index_under(root: str) -> str | None:
    """The index on which a series is, as spx for spxw."""
    return _INDEX_BY_ROOT.get(root)


def index_roots() -> list[str]:
    """All that `index_under` knows."""
    return list(_INDEX_BY_ROOT)


def product_of(future: str) -> str:
    """A future's or its option's name, less any month and venue: /es for /esm6:xcme."""
    return _CONTRACT_MONTH.sub("", _VENUE.sub("", future))


def month_of(future: str) -> int | None:
    match = _CONTRACT_MONTH.search(_VENUE.sub("", future))
    return match and 1 + _MONTH_CODES.index(match[1])


def series_on(name: str) -> list[Listing]:
    """Empty for an underlying that is not in the table."""
    return _SERIES.get(product_of(name) if name.startswith("/") else name, [])


def is_in_range(name: str, level: float) -> bool:
    """Whether it is in the table, and trades at such a level. If not, it may be a namesake."""
    series = series_on(name)
    return bool(series and series[-1].least_strike <= level <= series[-1].most_strike)


def is_own_name(root: str, name: str) -> bool:
    """Whether a root is blank or only repeats its underlying, as brokers' may for any series."""
    if name.startswith("/"):
        return product_of(root.lstrip("/")) in ("", product_of(name)[1:])
    return root in ("", name) or index_named(root) == name


def series_of(name: str, root: str, cycles: Collection[Cycle]) -> Listing:
    """The series that has this root. Where that says nothing, the expiry's `cycles` decide.

    A future's weekly series have too many roots to list, so any other root is taken for theirs.
    """
    series = series_on(name)
    is_future = name.startswith("/")
    code = product_of(root.lstrip("/")) if is_future else root
    if found := [each for each in series if code in each.roots]:
        return found[0]
    if _NOT_STANDARD.fullmatch(root) or (root and is_future):
        return series[-1]
    return next(each for each in series if each.cycle in (*cycles, Cycle.ANY))


def is_adjusted(root: str) -> bool:
    """Of a US contract. After a split or a merger, qrs becomes qrs1."""
    return bool(_ADJUSTED_ROOT.fullmatch(root)) and not index_named(root)
