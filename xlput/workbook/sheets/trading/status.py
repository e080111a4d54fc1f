"""The line above a sheet's inputs, and what the add-in has to say for it."""

from collections.abc import Sequence

from xlput.formulas.spills import TERMS_LABELS
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

NO_ADD_IN = "The add-in does not answer: see the Start sheet."
SCHEDULE_ROWS = 100  # for an option's dividends, its curve or its events

Notice = tuple[str, str]  # the formulas' texts of a condition, and of what is then said


def labelled(steps: Workings, name: str, call: str, labels: Sequence[str]) -> None:
    """A formula's rows of labels and values. Each value gets a name, as in Report_far_boundary."""
    steps.table(name, f"={call}", 1 + len(labels), 2)
    for row, label in enumerate(("status", *labels)):
        steps.part(name, f"{name}_{label}".replace(" ", "_").replace("-", "_"), row, 1)


def terms(steps: Workings, prefix: str, book: str) -> None:
    labelled(steps, f"{prefix}Terms", f"AMOPT_TERMS({book})", TERMS_LABELS)


def refusal(status: str, otherwise: str = '""') -> str:
    """A formula's text for why the add-in's status is not ok.

    In Calc, text that the add-in has spilled equals no other text until it is joined to "".
    """
    refused = f'IF(LEFT({status}&";",3)="ok;",{otherwise},"Cannot price: "&{status})'
    return f'IF(ISERROR({status}),"{NO_ADD_IN}",{refused})'


def notes(cell: str) -> Notice:
    return f'{cell}&""<>"none"', f'"Note: "&{cell}&"."'


def line(
    sheet: Sheet, steps: Workings, where: str, prefix: str, problem: str, notices: Sequence[Notice]
) -> None:
    """It is red while there are no results, and amber with whatever needs a look.

    `problem` is a formula's text for what is wrong beyond the sheet's `Faults`.
    """
    faults, is_wrong, is_noted = (prefix + name for name in ("Faults", "Problem", "Notice"))
    steps.value(is_wrong, f'=IF({faults}<>"",{faults},{problem})')
    said = "&".join(f'IF({when},{text}&" ","")' for when, text in notices)
    steps.value(is_noted, f'=IF({is_wrong}="",{said},"")')
    sheet.formula(at(*area(where)[:2]), f"={is_wrong}&{is_noted}", styles.BOLD)
    sheet.highlight(where, f'={is_wrong}<>""', styles.BAD)
    sheet.highlight(where, f'={is_noted}<>""', styles.WARNING)
