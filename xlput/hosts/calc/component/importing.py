"""The Import macro, as `xlput.reports.portfolio_sheet.importing.job` sets it out."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import uno
from com.sun.star.awt.MessageBoxButtons import BUTTONS_YES_NO_CANCEL, DEFAULT_BUTTON_CANCEL
from com.sun.star.awt.MessageBoxResults import NO, YES
from com.sun.star.awt.MessageBoxType import QUERYBOX
from com.sun.star.ui.dialogs.TemplateDescription import FILEOPEN_SIMPLE

from . import blocks, notices
from .blocks import ERROR, RefusedError
from .identifiers import MARKET_NAME, RESULTS_NAME
from .link import IMPORT, WorkerError
from .settings import WORKER

_HAS_POSITIONS = "Error: the Portfolio already has"
_QUESTION = (
    "The Portfolio already has positions. Replace them?\n\n"
    "Yes: replace them, and take the file's date and spots for the Market.\n"
    "No: keep them, and add the file's below.\n\n"
    "This cannot be undone."
)
_ANSWERS = {YES: "replace", NO: "add"}


def quietly(document: Any, path: str, existing: str) -> str:
    try:
        return _import(document, path, existing)
    except RefusedError as refusal:
        return f"{ERROR} {refusal}"
    except WorkerError as error:
        return f"{ERROR} {notices.explanation(error)}"


def with_dialogs(document: Any) -> str:
    """Empty if the user cancels."""
    create = uno.getComponentContext().ServiceManager.createInstanceWithArguments
    picker = create("com.sun.star.ui.dialogs.FilePicker", (FILEOPEN_SIMPLE,))
    picker.setTitle("Import positions")
    if not picker.execute():
        return ""
    (path,) = picker.getSelectedFiles()
    status = quietly(document, path, "")
    if not status.startswith(_HAS_POSITIONS):
        return status
    window = document.CurrentController.Frame.ContainerWindow
    buttons = BUTTONS_YES_NO_CANCEL | DEFAULT_BUTTON_CANCEL
    box = window.Toolkit.createMessageBox(window, QUERYBOX, buttons, "xlput", _QUESTION)
    existing = _ANSWERS.get(box.execute())
    return quietly(document, path, existing) if existing else ""


def _import(document: Any, path: str, existing: str) -> str:
    found = blocks.find(document)
    if MARKET_NAME not in found:
        raise RefusedError(
            "This workbook has no Market sheet. 'xlput workbook' writes one that has."
        )
    named = [found[RESULTS_NAME], found[MARKET_NAME]]
    if document.isReadonly() or any(block.Spreadsheet.isProtected() for block in named):
        raise RefusedError(blocks.CANNOT_WRITE)
    if path.startswith("file:"):
        path = uno.fileUrlToSystemPath(path)
    formulas = [blocks.left_of(block).FormulaArray for block in named]
    ((status, *runs),) = WORKER.call(IMPORT, [path, existing, *map(blocks.read, named), *formulas])
    if runs:
        _write(document, [block.Spreadsheet for block in named], runs)
    return status


def _write(document: Any, sheets: list[Any], runs: list[Any]) -> None:
    """Calc's Undo would leave filled the cells that were blank, and so mix two books."""
    with ExitStack() as restore:
        restore.callback(document.UndoManager.clear)
        document.addActionLock()  # for one recalculation, and not one for each run
        restore.callback(document.removeActionLock)
        at = 0
        while at < len(runs):
            sheet, row, column, length = map(int, runs[at : at + 4])
            at += 4
            blocks.write(sheets[sheet], row, column, [[each] for each in runs[at : at + length]])
            at += length
