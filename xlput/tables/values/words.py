"""The words in a table's cells: put or call, buy or sell, a style, and the kind of asset."""

import re
from collections.abc import Callable
from contextlib import suppress

from xlput.contracts.contracts import Asset
from xlput.market.exchanges import CODES, EXCHANGES
from xlput.pricing.validation import words
from xlput.pricing.validation.refusals import InputError
from xlput.tables.files.cells import Cell, text_of

IS_CALL = {
    **dict.fromkeys(("put", "p", "puts", "put option", "american put", "pe"), 0.0),
    **dict.fromkeys(("call", "c", "calls", "call option", "american call", "ce"), 1.0),
}
EUROPEAN_KINDS = ("ce", "pe")
_BUYS = re.compile(r"(?:you )?(?:b|l|buy|long|bought|bot|bt[oc]|purchased?|kauf)(?:[ _-].*)?")
_SELLS = re.compile(
    r"(?:you )?(?:s|ss|sell|short|sold|sld|st[oc]|written|write|sale|verkauf)(?:[ _-].*)?"
)
_STYLES = {"amer": "american", "euro": "european"}
AS_LISTED = 1 << 8  # beside the flags of a style such as "escrowed", which leaves the rest open
OTHER_STYLES = ("bermudan", "asian")

_FUTURES_OPTION = r"^f?fop$|fut.*opt|opt.*fut"
# The first that is found in a broker's name for a class of asset.
_CLASSES = {
    Asset.OPTION: rf"{_FUTURES_OPTION}|\bopt|option",
    Asset.FUTURE: r"^fut",
    Asset.CFD: r"^cfd",
    Asset.CASH: r"cash|money market|forex|^currenc",
    Asset.SHARES: r"stock|^stk|share|equit|etf|common|^adr|^reit|crypto|aktie",
    Asset.FUND: r"fund",
    Asset.BOND: r"bond|fixed income|treasur|bill|^cd\b",
}
# The same for a symbol, in a table that names no classes.
_SYMBOLS = {
    Asset.CASH: r"cash\b.*|.*\bcash|.*\*\*|pending activity|.*money market.*|[a-z]{3}/[a-z]{3}"
    r"|[a-z]{3}xx",
    Asset.BOND: r"\d{3}[a-z\d]{5}\d|.*\d ?% .*\d\d/\d\d/\d+.*"
    r"|.*treas(?:ury)? (?:bill|no?te?|bo?nd).*",
    Asset.FUND: r"[a-z]{4}x",
    Asset.FUTURE: r"/[a-z\d]+(?::\w+)?",
    Asset.SHARES: r"[$^]?[a-z\d]{1,6}(?:[./' -][a-z]{1,3})?",
}


def word(cell: Cell) -> str:
    """A cell as it is looked up in a vocabulary."""
    return text_of(cell).casefold().rstrip(".")


def _side(text: str) -> float | None:
    if _BUYS.fullmatch(text):
        return 1.0
    return -1.0 if _SELLS.fullmatch(text) else None


def _style(text: str) -> float | None:
    with suppress(InputError):
        flags = words.style(_STYLES.get(text, text))
        return flags + AS_LISTED if words.is_of_model_alone(text) else flags
    return None


def _exchange(text: str) -> float | None:
    """Its place among `EXCHANGES`."""
    code = CODES.get("".join(text.upper().split()))
    return None if code is None else list(EXCHANGES).index(code)


# The inputs whose cells are words, and what gives the number for a word, or None.
VOCABULARIES: dict[str, Callable[[str], float | None]] = {
    "kind": IS_CALL.get,
    "side": _side,
    "style": _style,
    "exchange": _exchange,
}


def asset_class(cell: Cell) -> Asset | None:
    return next((asset for asset, name in _CLASSES.items() if re.search(name, word(cell))), None)


def is_of_futures(cell: Cell) -> bool:
    """Whether a class of asset is that of futures, or of options on them."""
    return asset_class(cell) == Asset.FUTURE or bool(re.search(_FUTURES_OPTION, word(cell)))


def asset_by_symbol(cell: Cell) -> Asset | None:
    shapes = _SYMBOLS.items()
    return next((asset for asset, shape in shapes if re.fullmatch(shape, word(cell))), None)
