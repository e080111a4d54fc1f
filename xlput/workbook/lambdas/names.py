"""The defined names: the two .lambda files, spelt as an .xlsx file holds formulas."""

import re
from collections.abc import Collection, Iterable
from importlib.resources import files
from string import Template
from typing import NamedTuple

import numpy as np
from scipy import special

# The range in which the accuracy has been measured. Outside it the formulas give #NUM!.
MIN_RATIO, MAX_RATIO = 0.001, 4  # S/K; a call's error grows with S
MAX_RATE = 0.2  # r and q
MIN_SIGMA = 0.05
MAX_SIGMA = 3
MIN_T, MAX_T = 1e-9, 10  # and T = 0

_TERMS = 12  # of the boundary's series; many more would make its powers too nearly dependent
_NODE_WEIGHT = 6  # an error at the cube root of a time reaches the price as about this power of it
_POINTS = 20  # Gauss points in each integral of the boundary's equation

# The functions used here that are newer than Excel 2007, and so have a prefix in a file.
_NEWER = {
    *("DROP", "HSTACK", "ISOMITTED", "LAMBDA", "LET", "MAP", "NORM.S.DIST", "NUMBERVALUE"),
    *("REDUCE", "SEQUENCE", "SWITCH", "TAKE", "UNICHAR", "VSTACK"),
}
_DEFINITION = re.compile(r"/\*\* (.*?) \*/\s*(\w+) = (.*?);$", re.DOTALL | re.MULTILINE)
_TOKEN = re.compile(r'"[^"]*"|#\w+!|\d[\d.]*(?:E[+-]?\d+)?|\[\w+\]|[A-Za-z][\w.]*\(?|\S')


class Name(NamedTuple):
    formula: str
    description: str


def _array(values: Iterable[float], separator: str) -> str:
    return "{" + separator.join(f"{value:.15G}" for value in values) + "}"


def _constants() -> dict[str, str]:
    radau = np.append((special.roots_jacobi(_TERMS - 1, 1, _NODE_WEIGHT)[0] + 1) / 2, 1)
    points, weights = special.roots_legendre(_POINTS)
    # Rounded, so that every computer writes the same file.
    return {
        "NODES": _array(np.round(radau**3, 6), ";"),
        "POWERS": f"(SEQUENCE(1,{_TERMS},3,2)/6)",
        "ANGLES": _array(np.round((points + 1) * np.pi / 4, 11), ","),
        "WEIGHTS": _array(np.round(weights * np.pi / 4, 11), ","),
        "MIN_RATIO": f"{MIN_RATIO}",
        "MAX_RATIO": f"{MAX_RATIO}",
        "MAX_RATE": f"{MAX_RATE}",
        "MIN_SIGMA": f"{MIN_SIGMA}",
        "MAX_SIGMA": f"{MAX_SIGMA}",
        "MIN_T": f"{MIN_T:.9f}",
        "MAX_T": f"{MAX_T}",
        "LIMITS": f"sigma is {MIN_SIGMA:.0%} to {MAX_SIGMA:.0%}, rate and q are 0 to "
        f"{MAX_RATE:.0%}, T is 0 to {MAX_T} and S/K is {MIN_RATIO} to {MAX_RATIO}",
    }


def _in_file(token: str, defined: Collection[str]) -> str:
    """A token with its prefix. Excel's own functions are the calls that are in capitals."""
    word = token.removesuffix("(")
    if token.startswith("["):  # an optional parameter
        return f"_xlop.{token[1:-1]}"
    if not token[0].isalpha() or word in defined or word in ("TRUE", "FALSE"):
        return token
    if token.endswith("(") and word.isupper():
        return f"_xlfn.{token}" if word in _NEWER else token
    return f"_xlpm.{token}"


def defined_names() -> dict[str, Name]:
    parts = (files(__package__) / f"{part}.lambda" for part in ("formulas", "method"))
    source = re.sub(r"//.*", "", "".join(part.read_text("utf-8") for part in parts))
    found = _DEFINITION.findall(Template(source).substitute(_constants()))
    defined = {name for _, name, _ in found}
    return {
        name: Name("".join(_in_file(t, defined) for t in _TOKEN.findall(formula)), description)
        for description, name, formula in found
    }
