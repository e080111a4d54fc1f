"""Telling the user of an outcome, in a bar above the sheet: unlike a dialog, it stops nothing."""

from __future__ import annotations

import sys
from typing import Any, Callable

import uno
import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.frame.InfobarType import DANGER, SUCCESS, WARNING

BAR = "xlput"
_COLOURS = {"OK": SUCCESS, "Warning": WARNING}  # by the first word of a status line

_explained: set[str] = set()
_waiting: list[str] = []


def explanation(error: Exception) -> str:
    return f"{str(error).rstrip('.')}. Run 'xlput doctor' in a terminal for the mend."


def explain_once(document: Any, error: Exception) -> None:
    """Say why formulas cannot be calculated, unless that has been said."""
    message = explanation(error)
    if message in _explained:
        return
    _explained.add(message)
    _waiting.append(message)
    if sys.stderr:
        print(f"xlput: {message}", file=sys.stderr, flush=True)
    # Not now: Calc may be in the middle of painting the sheet that the bar would move.
    later(show_waiting, document)


def later(action: Callable[[Any], None], document: Any) -> None:
    """Once Calc has finished what it is doing."""
    create = uno.getComponentContext().ServiceManager.createInstance
    create("com.sun.star.awt.AsyncCallback").addCallback(_Later(action), document)


def show_waiting(document: Any) -> None:
    """Show what came up while the document had no window."""
    while _waiting and show(document, _waiting[0]):
        del _waiting[0]


def show(document: Any, message: str) -> bool:
    view = getattr(document, "CurrentController", None)
    if view is None:
        return False
    clear(document)
    colour = _COLOURS.get(message.partition(":")[0], DANGER)
    view.appendInfobar(BAR, "xlput", message, colour, (), True)
    return True


def clear(document: Any) -> None:
    view = document.CurrentController
    if view.hasInfobar(BAR):
        view.removeInfobar(BAR)


class _Later(unohelper.Base, XCallback):
    def __init__(self, action: Callable[[Any], None]) -> None:
        self._action = action

    def notify(self, document: Any) -> None:
        self._action(document)
