"""What the paper's sheets share: input cells, and the formula that reads them."""

from collections.abc import Mapping, Sequence

from xlput.paper.layout import Example, Settings
from xlput.pricing.variants import fields as variants
from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.styles import Style

FIRST_ROW = 4  # of the inputs, counted from 0
_STATUS_ROW = 2

AS_BUILT = "Change any yellow cell, and the results follow."
CHANGED = "An input has been changed. What the paper prints holds only for its own inputs."
NO_ANSWER = "The add-in does not answer (see the Start sheet), or an input is an error value."

_YEARS = rules.between(0, 100, "give years, from 0 to 100.")
# Each argument's label, style and rule.
_INPUTS = {
    "K": ("Strike K", styles.decimals(2), rules.POSITIVE),
    "r": ("Interest rate r", styles.PERCENT, rules.RATE),
    "sigma": ("Volatility sigma", styles.PERCENT, rules.VOLATILITY),
    "T": ("Years to expiry T", styles.decimals(2), _YEARS),
    "h": ("Grid spacing h", styles.GENERAL, rules.POSITIVE),
    "tol": ("Tolerance tol", styles.SCIENTIFIC, rules.POSITIVE),
    "dt": ("Time step k", styles.SCIENTIFIC, rules.POSITIVE),
    "at": ("Spot S", styles.GENERAL, rules.POSITIVE),
}
_ENDINGS = {"dt": "step", "at": "spots"}  # of names, which ignore case: k would be K


class InputCells:
    """A sheet's input cells. The example's, and the `settings`, are listed in columns A and B."""

    def __init__(self, sheet: Sheet, example: Example, settings: Settings) -> None:
        self.sheet = sheet
        self.names: dict[str, str] = {}  # of the listed cells, by argument
        self._as_built: list[str] = []
        self._checks: dict[str, str] = {}  # a status, and the condition on which it is shown
        sheet.heading(at(FIRST_ROW - 1, 0, columns=2), f"Inputs: {example.name}")
        listed = {
            "K": example.K,
            "r": example.r,
            "sigma": example.sigma,
            "T": example.T,
            **settings,
        }
        for row, (argument, value) in enumerate(listed.items(), FIRST_ROW):
            sheet.put(at(row, 0), label(argument), styles.RULED)
            self.names[argument] = self.cells(at(row, 1), argument, [value])
        self.next_row = FIRST_ROW + len(listed)

    def _name(self, *parts: str) -> str:
        return "_".join(filter(None, (self.sheet.name.replace(" ", ""), *parts)))

    def cells(self, first: str, argument: str, values: Sequence[float], prefix: str = "") -> str:
        """A row of input cells for an argument. It gives their name, as in Table2_sigma."""
        _, style, rule = _INPUTS[argument]
        row, left, *_ = area(first)
        name = self._name(prefix, _ENDINGS.get(argument, argument))
        self.sheet.accept(at(row, left, columns=len(values)), style, rule, may_be_blank=False)
        self.sheet.row(first, values, name=name)
        self._as_built += [f"{at(row, i)}={value:G}" for i, value in enumerate(values, left)]
        return name

    def result(
        self, where: str, scheme: str, field: str, cells: Mapping[str, str], style: Style
    ) -> str:
        """Fill `where` with AMPUT_VARIANT of the listed inputs, and `cells` for the others."""
        given = {**self.names, **cells}
        checked = given if field in variants.AT_SPOTS else {**given, "at": ""}
        status = _call(scheme, variants.STATUS, checked)
        if field in variants.CHANGES:
            coarser = _call(scheme, variants.STATUS, {**checked, "h": f"2*{given['h']}"})
            # Without &"", Calc finds an add-in's text equal to no other.
            status = f'IF({status}&""="ok","On the grid of spacing 2h: "&{coarser},{status})'
        self._checks.setdefault(status, f"COUNT({where})<{len(area(where).cells)}")
        return self.sheet.formula(where, f"={_call(scheme, field, given)}", style)

    def status(self, columns: int) -> None:
        """A band that says why a result is an error value, or else whether an input has changed."""
        where = at(_STATUS_ROW, 0, columns=columns)
        first = at(_STATUS_ROW, 0)
        text = f'IF(AND({",".join(self._as_built)}),"{AS_BUILT}","{CHANGED}")'
        for status, has_failed in reversed(self._checks.items()):
            text = f"IF({has_failed},{status},{text})"
        self.sheet.formula(first, f'=IFERROR({text},"{NO_ANSWER}")', name=self._name("status"))
        self.sheet.style(where, styles.NOTE)
        self.sheet.highlight(where, f'={area(first).absolute}<>"{AS_BUILT}"', styles.WARNING)


def _call(scheme: str, field: str, cells: Mapping[str, str]) -> str:
    numbers = ",".join(cells.get(argument, "") for argument in variants.NUMBERS)
    return f'AMPUT_VARIANT("{scheme}","{field}",{numbers.rstrip(",")})'


def label(argument: str) -> str:
    return _INPUTS[argument][0]
