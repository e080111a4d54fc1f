"""The Portfolio's macros and their buttons. Recalculating is a read, a call and a write."""

from __future__ import annotations

from contextlib import ExitStack
from itertools import accumulate
from typing import Any, Callable

import unohelper
from com.sun.star.awt import XEnhancedMouseClickHandler
from com.sun.star.awt.MouseButton import LEFT
from com.sun.star.task import XJobExecutor
from org.xlput import XPortfolio

from . import blocks, importing, notices
from .blocks import ERROR, RefusedError
from .identifiers import BUTTON_NAME, IMPORT_BUTTON_NAME, RISK_BUTTON_NAME
from .link import PORTFOLIO, WorkerError
from .settings import WORKER
from .sheets import named_cells

_STEPS = ("reading the positions", "pricing", "writing the results")


class Portfolio(unohelper.Base, XPortfolio, XJobExecutor):
    def __init__(self, context: Any) -> None:
        self._context = context

    def recalculate(self, document: Any) -> str:
        """For users' macros: the status line, and never a dialog."""
        return _status(document)

    def importPositions(self, document: Any, path: str, existing: str) -> str:
        """Likewise."""
        return importing.quietly(document, path, existing)

    def trigger(self, argument: str) -> None:
        """For the menu."""
        create = self._context.ServiceManager.createInstance
        frame = create("com.sun.star.frame.Desktop").CurrentFrame
        # Unlike a click in the sheet, a menu leaves a half-typed input uncommitted.
        dispatcher = create("com.sun.star.frame.DispatchHelper")
        dispatcher.executeDispatch(frame, ".uno:AcceptFormula", "", 0, ())
        macro = _import_for_user if argument == "import" else _recalculate_for_user
        macro(frame.Controller.Model)


class Button(unohelper.Base, XEnhancedMouseClickHandler):
    """Makes buttons of named cells: an .xlsx cannot carry a macro for one."""

    def __init__(self, document: Any) -> None:
        self._document = document

    def mousePressed(self, event: Any) -> bool:
        return True

    def mouseReleased(self, event: Any) -> bool:
        if event.Buttons == LEFT and self._is_selected(BUTTON_NAME, RISK_BUTTON_NAME):
            _recalculate_for_user(self._document)
        elif event.Buttons == LEFT and self._is_selected(IMPORT_BUTTON_NAME):
            notices.later(_import_for_user, self._document)  # once the sheet lets go of the mouse
        return True

    def disposing(self, event: Any) -> None:
        self._document = None

    def _is_selected(self, *names: str) -> bool:
        """The event's own target is the wrong cell in a frozen pane."""
        selection = self._document.CurrentSelection
        if not hasattr(selection, "RangeAddress"):
            return False
        for name in names:
            button = named_cells(self._document, name)
            if button is not None:
                shared = button.queryIntersection(selection.RangeAddress).RangeAddresses
                if shared == (selection.RangeAddress,):
                    return True
        return False


def _recalculate_for_user(document: Any) -> None:
    notices.clear(document)
    status = _status(document)
    if status.startswith(ERROR):  # the status cell may be out of view, or not written at all
        notices.show(document, status)


def _import_for_user(document: Any) -> None:
    notices.clear(document)
    status = importing.with_dialogs(document)
    if status and not status.startswith(ERROR):
        _status(document)
    if status:
        notices.show(document, status)


def _status(document: Any) -> str:
    try:
        return _recalculate(document)
    except RefusedError as refusal:
        return f"{ERROR} {refusal}"


def _recalculate(document: Any) -> str:
    found = blocks.find(document)
    with ExitStack() as restore:
        begin = _progress(document, restore)
        document.lockControllers()
        restore.callback(document.unlockControllers)
        begin(0)
        sheets = [blocks.read(block) for block in found.values()]
        begin(1)
        try:
            rows = WORKER.call(PORTFOLIO, sheets)
        except WorkerError as error:
            rows = [[f"{ERROR} the figures below are out of date. {notices.explanation(error)}"]]
            parts = [rows] * len(sheets)
        else:
            starts = [0, *accumulate(map(len, sheets[:-1]))]
            parts = [rows[start:end] for start, end in zip(starts, [*starts[1:], len(rows)])]
            for name, block in found.items():
                if len(rows[0]) != block.Columns.Count:
                    raise RefusedError(
                        f"{name} must be {len(rows[0])} columns wide: "
                        "keep your own columns left or right of it."
                    )
        begin(2)
        for block, part in zip(found.values(), parts):
            blocks.write(block.Spreadsheet, 0, block.RangeAddress.StartColumn, part)
    return rows[0][0]


def _progress(document: Any, restore: ExitStack) -> Callable[[int], None]:
    """A function that shows the start of a step in the status bar, if the document has a window."""
    if document.CurrentController is None:
        return lambda step: None
    bar = document.CurrentController.Frame.createStatusIndicator()
    bar.start("xlput", len(_STEPS))
    restore.callback(bar.end)

    def begin(step: int) -> None:
        bar.setText(f"xlput: {_STEPS[step]}")
        bar.setValue(step)

    return begin
