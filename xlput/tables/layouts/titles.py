"""What a column's title means, given the spellings of a layout."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from xlput.tables.values.units import UNIT_WORDS, UNITS

# For each input, its headers in groups: a column from an earlier group is taken before a later one,
# and two from the same group are a question for the user. Case, spaces and punctuation are ignored.
Spellings = Mapping[str, tuple[str, ...]]

# Words that leave a header's meaning alone. Any other, as in "Qty (000s)", makes it unknown.
_FILLER = re.compile(
    r"\b(?:in|p a|pa|annual|ann|annuali[sz]ed|continuous|cont|cc|calendar|current|per share"
    r"|signed|act 365|usd|eur|gbp|chf|jpy|cad|aud|(?:yy|yyyy|mm|mmm|dd)+)\b"
)
_WORD = re.compile(r"%|[^\W_]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# Most cells are data, and this spares them the search: no known header has digits but these.
_COULD_BE_KNOWN = re.compile(r"(?=.*[^\W\d_])\D*(?:0|365|1545)?\D*", re.DOTALL)
_LONGEST = 80  # characters; longer text is no header


class Meaning(NamedTuple):
    name: str
    rank: int  # the group of spellings
    unit: str | None


def words_of(header: str) -> list[str]:
    return _WORD.findall(_CAMEL_HUMP.sub(" ", header).casefold())


def squeezed(header: str) -> str:
    return "".join(words_of(header))


@lru_cache
def _ranks(groups: tuple[str, ...]) -> dict[str, int]:
    return {squeezed(one): rank for rank, group in enumerate(groups) for one in group.split(",")}


@lru_cache
def _words_and_essentials(header: str) -> tuple[list[str], list[str]]:
    words = words_of(header)
    return words, _FILLER.sub("", " ".join(words)).split()


def _meaning(header: str, name: str, ranks: dict[str, int]) -> Meaning | None:
    for inside in _BRACKETS.findall(header, 1):
        if squeezed(inside) in ranks and squeezed(inside) not in UNIT_WORDS:  # "Strike (K)"
            header = header.replace(f"({inside})", "").replace(f"[{inside}]", "")
    words, essential = _words_and_essentials(header)
    units = [word for word in essential if UNIT_WORDS.get(word) in UNITS.get(name, ())]
    for spelling in (words, essential, [word for word in essential if word not in units]):
        if (rank := ranks.get("".join(spelling))) is not None:
            return Meaning(name, rank, UNIT_WORDS[units[0]] if units else None)
    return None


def meanings(header: str, spellings: Spellings) -> list[Meaning]:
    """The inputs that a header could name."""
    header = re.sub(r"\.\d$", "", header)  # pandas numbers repeated headers
    if len(header) > _LONGEST or not _COULD_BE_KNOWN.fullmatch(header):
        return []
    found = (_meaning(header, name, _ranks(groups)) for name, groups in spellings.items())
    return [meaning for meaning in found if meaning]


def unit_in(header: str, name: str) -> str | None:
    """The unit of an input that any header states, be it a known header or not."""
    units = (UNIT_WORDS.get(word) for word in words_of(header) if len(word) > 1 or word == "%")
    return next((unit for unit in units if unit in UNITS.get(name, ())), None)
