"""From a valuation to what a Python caller gets: an array, a DataFrame or an `InputError`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from xlput.methods.compiled import Floats
from xlput.pricing.greeks import DEFAULT_COLUMNS, field_names
from xlput.pricing.validation.arrays import Arguments, Columns
from xlput.pricing.validation.refusals import Valuation
from xlput.pricing.valuation import value

if TYPE_CHECKING:
    import pandas as pd

Fields = str | Iterable[str] | None


def array(given: Columns, found: Valuation) -> float | Floats:
    given.raise_first(found.refusals)
    (column,) = found.columns.values()
    return given.in_shape(column)


def frame(given: Arguments, fields: Fields) -> "pd.DataFrame":
    import pandas as pd  # slow to import, and only the Greeks need it

    found = value(given.options, DEFAULT_COLUMNS if fields is None else field_names(fields))
    given.raise_first(found.refusals)
    return pd.DataFrame(found.columns)
