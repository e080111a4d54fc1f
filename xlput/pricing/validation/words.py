"""The arguments that are words, and the numbers that stand for them in a column."""

import math
import re
from collections.abc import Callable
from functools import lru_cache

from xlput.pricing.options import Style
from xlput.pricing.validation.refusals import InputError

_KINDS = {"put": 0.0, "p": 0.0, "pe": 0.0, "call": 1.0, "c": 1.0, "ce": 1.0}
_EXERCISE = {"american": Style.AMERICAN, "european": Style.EUROPEAN}
_EXERCISE |= {name[0]: flag for name, flag in _EXERCISE.items()}
# The other words of a style, in the order in which it is named.
_MODIFIERS = {
    "future": Style.FUTURE,
    "escrowed": Style.ESCROWED,
    "hard to borrow": Style.HARD_TO_BORROW,
}
MODELS = Style.ESCROWED | Style.HARD_TO_BORROW  # which say nothing of the contract
STYLES = "american or european, with any of future, escrowed and hard to borrow"
_STYLE_WORD = re.compile(r"hard to borrow\b|\S+")


def kind(word: object) -> float:
    """1 for a call, 0 for a put."""
    if isinstance(word, str) and (call := _KINDS.get(word.strip().lower())) is not None:
        return call
    raise InputError(f"kind = {word!r} is unknown; use put, call, P or C")


def style(word: object) -> float:
    """A blank, which is NaN in pandas, is American."""
    if word is None or (isinstance(word, float) and math.isnan(word)):
        return 0.0
    if isinstance(word, str) and (flags := _style_in(word)) is not None:
        return float(flags)
    raise InputError(f"style = {word!r} is unknown; use {STYLES}")


def _words_in(text: str) -> list[str]:
    plain = re.sub(r"[\s_,-]+", " ", text.lower()).replace("futures", "future")
    return _STYLE_WORD.findall(plain)


def is_of_model_alone(style: str) -> bool:
    return all(word in _MODIFIERS and _MODIFIERS[word] in MODELS for word in _words_in(style))


@lru_cache(maxsize=256)
def _style_in(text: str) -> Style | None:
    """Its words may come in any order."""
    words = _words_in(text)
    flags = Style.AMERICAN
    for word in words:
        if (flag := _EXERCISE.get(word, _MODIFIERS.get(word))) is None:
            return None
        flags |= flag
    is_muddled = len(set(words)) < len(words) or sum(word in _EXERCISE for word in words) > 1
    return None if is_muddled or (text.strip() and not words) else flags


def style_name(flags: Style) -> str:
    """As a message quotes it."""
    words = [name for name, flag in _MODIFIERS.items() if flag in flags]
    if Style.EUROPEAN in flags:
        words.insert(0, "European")
    return " ".join(words) or "American"


WORDS: dict[str, Callable[[object], float]] = {"kind": kind, "style": style}
