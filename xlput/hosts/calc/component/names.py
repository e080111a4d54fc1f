"""Making a workbook that has Excel's names for the formulas calculate, and keep those names.

Older versions of Calc, such as 7.4, read AMPUT_PRICE in an .xlsx as an unknown name, and save the
add-in's function as ORG.XLPUT.FORMULAS.AMPUT_PRICE, which Excel does not know. But a formula's
tokens can call an add-in by the bare name: Calc then finds the function, and writes the name as it
stands. So there we bind every call in that form, after a load and before a save.
"""

from __future__ import annotations

from contextlib import ExitStack, suppress
from typing import Any, Callable

from com.sun.star.lang import IllegalArgumentException
from com.sun.star.sheet.FormulaLanguage import OOXML
from com.sun.star.sheet.FormulaMapGroup import FUNCTIONS

from .calls import with_prefix
from .identifiers import ADD_IN
from .settings import FORMULAS
from .sheets import MENTION, FormulaCell, formula_cells

_PUSH = 0  # the operation of a token that is a constant, such as text


def after_load(document: Any) -> None:
    """Calculate too: Calc would go on showing the stored values, which may be placeholders."""
    cells = list(formula_cells(document))
    names = [name for name in _defined_names(document) if MENTION.search(name.Content)]
    if cells or names:
        modified = document.isModified()
        if not _knows_excel_names(document):
            _bind(document, cells, names)
        document.calculateAll()
        document.setModified(modified)


def before_save(document: Any) -> None:
    if _knows_excel_names(document):
        return
    cells = [cell for cell in formula_cells(document) if _bare(cell.text) != cell.text]
    names = [name for name in _defined_names(document) if _bare(name.Content) != name.Content]
    if cells or names:
        modified = document.isModified()
        _bind(document, cells, names)
        document.calculate()
        document.setModified(modified)


def _knows_excel_names(document: Any) -> bool:
    mappings = _mapper(document).getAvailableMappings(OOXML, FUNCTIONS)
    return {entry.Name for entry in mappings}.issuperset(FORMULAS)


def _mapper(document: Any) -> Any:
    return document.createInstance("com.sun.star.sheet.FormulaOpCodeMapper")


def _defined_names(document: Any) -> list[Any]:
    scopes = [document.NamedRanges, *(sheet.NamedRanges for sheet in document.Sheets)]
    return [name for scope in scopes for name in scope]


def _bare(formula: str) -> str:
    return with_prefix(formula, FORMULAS, "")


def _bind(document: Any, cells: list[FormulaCell], names: list[Any]) -> None:
    external = _mapper(document).OpCodeExternal
    sheets = list(document.Sheets)

    def bind(owner: Any, text: str, tokens: Any, set_tokens: Callable[[Any], None]) -> None:
        """`text` is the name of the owner's property that holds the formula."""
        wanted = _bare(getattr(owner, text))
        for token in tokens:
            if token.OpCode != _PUSH and isinstance(token.Data, str):
                name = token.Data.rpartition(".")[2].upper()
                if name in FORMULAS:
                    token.OpCode = external
                    token.Data = name
        set_tokens(tokens)
        if getattr(owner, text) != wanted:  # tokens cannot carry everything: Table[column], for one
            setattr(owner, text, with_prefix(wanted, FORMULAS, f"{ADD_IN}."))

    with ExitStack() as undo:
        _make_editable(document, cells, undo)
        for name in names:
            bind(name, "Content", name.getTokens(), name.setTokens)
        arrays = {}
        for cell in sorted(cells, key=_scattered):
            target = sheets[cell.sheet].getCellByPosition(cell.column, cell.row)
            if cell.text.startswith("{"):
                array = sheets[cell.sheet].createCursorByRange(target)
                array.collapseToCurrentArray()
                arrays[array.AbsoluteName] = array
            else:
                bind(target, "Formula", target.getTokens(), target.setTokens)
        for array in arrays.values():
            bind(array, "ArrayFormula", array.getArrayTokens(), array.setArrayTokens)


def _scattered(cell: FormulaCell) -> str:
    """An order that halves each run of like formulas: Calc goes over a whole run at each change."""
    return f"{cell.row:024b}"[::-1]


def _make_editable(document: Any, cells: list[FormulaCell], undo: ExitStack) -> None:
    """Let formulas be replaced quickly and without trace, and have `undo` put all back."""
    document.UndoManager.lock()
    undo.callback(document.UndoManager.unlock)
    document.addActionLock()
    undo.callback(document.removeActionLock)
    undo.callback(document.enableAutomaticCalculation, document.isAutomaticCalculationEnabled())
    document.enableAutomaticCalculation(False)
    for setting, value in (("IsChangeReadOnlyEnabled", True), ("RecordChanges", False)):
        undo.callback(document.setPropertyValue, setting, document.getPropertyValue(setting))
        document.setPropertyValue(setting, value)
    for number in {cell.sheet for cell in cells}:
        sheet = document.Sheets.getByIndex(number)
        if sheet.isProtected():
            with suppress(IllegalArgumentException):  # it has a password
                sheet.unprotect("")
                undo.callback(sheet.protect, "")
