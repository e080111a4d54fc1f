"""Telling a blank cell from a zero.

Calc hands an add-in 0 for a reference to one blank cell, whatever the argument's declared type,
and does not say which cell is calling. Yet 0 is a valid rate, volatility and time. So where an
argument is 0 and a blank would mean something else, we look through the document for a call that
fits the arguments and refers to a blank cell there.
"""

from __future__ import annotations

import time
from collections import defaultdict
from typing import Any, Sequence

import unohelper
from com.sun.star.util import XModifyListener

from .calls import calls_in
from .constants import BLANK, UNKNOWN, Constants
from .settings import FORMULAS
from .sheets import FormulaCell, formula_cells

_CIRCULAR = 522  # the error that a cell reports while it is being calculated
_MOST_ASKED = 100  # cells; asking more of them, for each of them, would stall the sheet
_PAUSE = 0.25  # seconds between calls after which they no longer count as one recalculation
_REPORT_DELAY = 2.0  # seconds by which the report of an edit may follow its calculation


def restored(document: Any, name: str, arguments: Sequence[Any]) -> Sequence[Any]:
    """The arguments, with None for each one that is 0 only because its cell is blank."""
    if 0.0 not in arguments or all(arguments[at] != 0.0 for at in FORMULAS[name]):
        return arguments
    if getattr(document, "Sheets", None) is None:  # a macro is calling, through FunctionAccess
        return arguments
    blank = _SURVEYOR.survey(document).blanks(name, arguments)
    return [None if at in blank else value for at, value in enumerate(arguments)]


class _Survey:
    """The document's calls of our formulas, indexed by those arguments that are known."""

    def __init__(self, document: Any) -> None:
        self.document = document
        #: For each signature, the calls that have it and a blank: their cells and blank positions.
        self.suspects: dict[Any, list[tuple[FormulaCell, list[int]]]] = defaultdict(list)
        self._sound = set()  # the signatures of the other calls
        self._patterns: dict[str, set[tuple[int, ...]]] = defaultdict(set)
        constants = Constants(document)
        settled = set()  # array formulas without a blank, whose every cell has the same text
        for cell in formula_cells(document):
            if (cell.sheet, cell.text) in settled:
                continue
            if cell.text.startswith("{"):
                settled.add((cell.sheet, cell.text))
            for name, texts in calls_in(cell.text, FORMULAS):
                values = [constants.value(text, cell) for text in texts]
                known = tuple(at for at, value in enumerate(values) if value is not UNKNOWN)
                self._patterns[name].add(known)
                signature = _signature(name, known, values)
                blank = [at for at in known if values[at] == BLANK and at in FORMULAS[name]]
                if blank:
                    self.suspects[signature].append((cell, blank))
                    settled.discard((cell.sheet, cell.text))
                else:
                    self._sound.add(signature)

    def blanks(self, name: str, arguments: Sequence[Any]) -> list[int]:
        """Where the call that is being made has blanks. In doubt, an error beats a wrong price."""
        signatures = [_signature(name, known, arguments) for known in self._patterns[name]]
        groups = [self.suspects[each] for each in signatures if each in self.suspects]
        if not groups:
            return []
        if self._sound.isdisjoint(signatures) or not self._can_ask(sum(map(len, groups))):
            return groups[0][0][1]
        fitting = (suspect for group in groups for suspect in group)
        return next((blank for cell, blank in fitting if self._is_calling(cell)), [])

    def _can_ask(self, cells: int) -> bool:
        return (
            cells <= _MOST_ASKED
            and self.document.isAutomaticCalculationEnabled()
            and not self.document.IsIterationEnabled
        )

    def _is_calling(self, cell: FormulaCell) -> bool:
        asked = self.document.Sheets.getCellByPosition(cell.column, cell.row, cell.sheet)
        return asked.getError() == _CIRCULAR


def _signature(name: str, known: tuple[int, ...], arguments: Sequence[Any]) -> Any:
    """What a call shares with every call that could have given the same arguments."""
    return name, known, tuple(_rounded(arguments[at]) for at in known if at < len(arguments))


def _rounded(value: Any) -> float | None:
    """A cell's text has 15 digits, of which the last may be rounded in Calc's own way."""
    if value == BLANK:
        return 0.0
    return float(f"{float(f'{value:.15g}'):.9g}") if isinstance(value, float) else None


class _Surveyor(unohelper.Base, XModifyListener):
    """Keeps a survey for the length of a recalculation, so that many zeros cost no more than one.

    Calc may calculate the results of an edit before it reports the edit. After a person's edit
    the survey has lapsed by then. A macro is quicker, so what was answered from a kept survey just
    before a report is calculated again if the blanks turn out to have changed.
    """

    def __init__(self) -> None:
        self._survey: _Survey | None = None
        self._last_used = 0.0
        self._reused = False

    def survey(self, document: Any) -> _Survey:
        survey = self._survey
        self._reused = survey is not None and self._idle() < _PAUSE and survey.document == document
        if survey is None or not self._reused:
            self._forget()
            survey = self._survey = _Survey(document)
            document.addModifyListener(self)
        self._last_used = time.monotonic()
        return survey

    def modified(self, event: Any) -> None:
        survey = self._survey
        self._forget()
        if survey is None or not self._reused or self._idle() > _REPORT_DELAY:
            return
        if _Survey(survey.document).suspects != survey.suspects:
            survey.document.calculateAll()

    def disposing(self, event: Any) -> None:
        self._survey = None

    def _idle(self) -> float:
        return time.monotonic() - self._last_used

    def _forget(self) -> None:
        if self._survey:
            self._survey.document.removeModifyListener(self)
            self._survey = None


_SURVEYOR = _Surveyor()
