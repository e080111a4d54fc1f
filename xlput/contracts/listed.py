"""What the exchanges fix for the options on an underlying. Names are in lower case."""

import re
from typing import NamedTuple


class Listing(NamedTuple):
    """The defaults are what is assumed of an underlying that is not listed here."""

    is_european: bool = False
    is_on_future: bool = False  # though it goes by an index's name
    multiplier: float | None = None  # money for one point of the price


# Roots under which an index's weekly, quarterly or afternoon series trade.
_SERIES = {
    **dict.fromkeys(("spxw", "spxq", "spxpm"), "spx"),
    **{"ndxp": "ndx", "rutw": "rut", "rutq": "rut", "vixw": "vix", "xspam": "xsp"},
}
_EUROPEAN_INDICES = (
    *("spx", "xsp", "ndx", "xnd", "nqx", "rut", "mrut", "rui", "djx", "xeo", "mxea", "mxef"),
    *("nanos", "sox", "hgx", "osx", "xau", "estx50", "oesx", "sx5e", "odax", "nifty", "banknifty"),
)
_INDICES = {
    **dict.fromkeys(_EUROPEAN_INDICES, Listing(is_european=True)),
    "vix": Listing(is_european=True, is_on_future=True),
}
# Of the most traded futures, and of their options.
_POINT_VALUES = {
    **{"es": 50, "mes": 5, "nq": 20, "mnq": 2, "rty": 50, "m2k": 5, "ym": 5, "mym": 0.5},
    **{"cl": 1000, "mcl": 100, "ng": 10_000, "gc": 100, "mgc": 10, "si": 5000, "hg": 25_000},
    **{"zb": 1000, "zn": 1000, "zf": 1000, "zt": 2000, "6e": 125_000, "vx": 1000},
}
_VENUE = re.compile(r":\w+$")
_CONTRACT_MONTH = re.compile(r"(?<=\w\w)[fghjkmnquvxz]\d\d?$")

USUAL_MULTIPLIER = 100.0  # of a listed option on shares


def index_of(root: str) -> str | None:
    """The index on which a root's options are, as spx for spxw; None if it is no known index."""
    return root if root in _INDICES else _SERIES.get(root)


def listing_of(name: str) -> Listing:
    """A future's name begins with a slash, and may end in its month and venue: /esm6:xcme."""
    if name.startswith("/"):
        product = _CONTRACT_MONTH.sub("", _VENUE.sub("", name)).lstrip("/")
        return Listing(multiplier=_POINT_VALUES.get(product))
    return _INDICES.get(name, Listing())
