"""Which names are one underlying: the one rule for positions, markets and dividends alike."""

import re
from collections.abc import Collection, Container, Iterable
from dataclasses import dataclass, field

import numpy as np

from xlput.contracts.coded import Coded
from xlput.contracts.listed import index_named, index_under
from xlput.methods.compiled import Flags

_INDEX_MARKS = re.compile(r"^[$^.]|\.x$| index$")
_PUNCTUATION = re.compile(r"[\s./'-]")
_WORD = re.compile(r"[^\W_]+")
_VENUE = re.compile(r"^(?:nyse\w*|nasdaq\w*|amex|arca|bats|lse|lon|tsx|asx|xetra|etr|epa|us) ?[:.]")


def _squeezed(name: str) -> str:
    return name[:1] + _PUNCTUATION.sub("", name[1:])


def root_of(text: str) -> str:
    """An option's root, as `listed` knows it."""
    return _squeezed(_INDEX_MARKS.sub("", text.casefold().rstrip(".")))


@dataclass(frozen=True, order=True)
class Ticker:
    """An underlying's name. Its spellings are equal: BRK.B, BRK/B and brkb; $SPX, SPXW and SPX.

    A future's begins with a slash, which keeps /ES apart from the shares ES. An empty one is false.
    """

    key: str
    name: str = field(compare=False)  # as it was spelt, in capitals

    @classmethod
    def of(cls, text: str) -> "Ticker":
        name = text.casefold().rstrip(".")
        if index := index_under(root_of(name)):
            return cls(index, index.upper())
        if index := index_named(root_of(name)):
            return cls(index, _INDEX_MARKS.sub("", name).upper())
        return cls(_squeezed(name), name.upper())

    def __bool__(self) -> bool:
        return bool(self.key)

    @property
    def is_future(self) -> bool:
        return self.key.startswith("/")

    def as_future(self) -> "Ticker":
        return Ticker.of(f"/{self.name}") if self and not self.is_future else self

    def without_slash(self) -> "Ticker":
        return Ticker.of(self.name.lstrip("/")) if self.is_future else self

    def listed_as(self, listed: Container["Ticker"], held: Container["Ticker"]) -> "Ticker":
        """The name of its row in a market that has the rows `listed`, for a book of those `held`.

        A future with no row of its own takes the one without its slash, unless that is a holding's.
        """
        if not self.is_future or self in listed:
            return self
        bare = self.without_slash()
        return bare if bare in listed and bare not in held else self


UNNAMED = Ticker.of("")  # the underlying of a table that names none


class Tickers(Coded[Ticker]):
    """The ticker of each of some contracts."""

    @classmethod
    def of(cls, values: Iterable[Ticker]) -> "Tickers":
        """The distinct ones are in order, each in the spelling that came first."""
        tickers = list(values)
        distinct = sorted({ticker.key: ticker for ticker in reversed(tickers)}.values())
        place_of = {ticker.key: place for place, ticker in enumerate(distinct)}
        return cls(tuple(distinct), np.array([place_of[each.key] for each in tickers], np.intp))

    def named(self, rows: Flags | None = None) -> list[Ticker]:
        """The distinct ones that have a name, of all the contracts or of some."""
        return list(filter(None, self.distinct if rows is None else self.among(rows)))


def _whole(ticker: Ticker) -> str:
    return "".join(_WORD.findall(ticker.key))


def _stems(ticker: Ticker) -> list[str]:
    """What XOM US Equity and NYSE:XOM share: the first two words of a name, and the first."""
    words = _WORD.findall(_VENUE.sub("", ticker.name.casefold()))
    return ["".join(words[:count]).lstrip("0") for count in (2, 1) if words]


def lookalikes(held: Collection[Ticker], listed: Collection[Ticker]) -> dict[Ticker, Ticker]:
    """For tickers that are held, another among those listed that may mean the same underlying.

    A listed one that is not held need only begin alike. One that is held too is more likely another
    stock, so there one name must be the other's stem.
    """
    in_order = sorted(listed)
    strays = {stem: each for each in in_order if each not in held for stem in _stems(each)}
    by_stem = {stem: each for each in in_order for stem in _stems(each)}
    by_whole = {_whole(each): each for each in in_order}
    found = {}
    for ticker in held:
        alike = [strays.get(stem) for stem in _stems(ticker)]
        if ticker not in listed:
            alike.append(by_stem.get(_whole(ticker)))
            alike += [by_whole.get(stem) for stem in _stems(ticker)]
        if other := next(filter(None, alike), None):
            found[ticker] = other
    return found
