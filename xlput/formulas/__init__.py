"""The one table of formulas: cells in, cells out, for any host."""

from xlput.formulas.arguments import Argument
from xlput.formulas.table import FORMULAS, Formula

__all__ = ["FORMULAS", "Argument", "Formula"]
