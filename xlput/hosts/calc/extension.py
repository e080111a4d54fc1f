"""Packing the extension, an .oxt: the component, and descriptors from the table of formulas."""

import io
import json
import os
import sys
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from string import Template
from xml.sax.saxutils import escape

from xlput.formulas import FORMULAS, Formula
from xlput.formulas.cells import OTHER_DAY_ZERO
from xlput.hosts.calc.component import identifiers
from xlput.version import VERSION

_HERE = Path(__file__).parent
# Where the component lies in the extension; LibreOffice puts `pythonpath` on its Python's path.
_PACKAGE = "pythonpath/xlput_calc"

# LibreOffice points these at its own libraries, which the worker must not load.
_LOADER_VARIABLES = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "PYTHONHOME", "PYTHONPATH")

# Arguments for which the component need not find out whether a 0 came from a blank cell.
_BLANK_IS_0 = (
    *("h", "tol", "dt", "q", "dividends", "curve", "events"),
    *("valuation", "market", "spot_move", "vol_move", "date", "table", "count"),
)
_TABLE_MAY_GIVE = ("valuation", "rate")
_MAY_BE_OMITTED = "AMOPT_INFO", "sigma"  # as its range of prices needs none
_TABLE = "sequence< sequence< any > >"


def worker_command() -> list[str]:
    """-E and -P keep modules in Calc's PYTHONPATH and in the current folder out of the worker."""
    return [sys.executable, "-E", "-P", "-m", "xlput.hosts.calc.worker"]


def files(
    formulas: Mapping[str, Formula] = FORMULAS, command: Sequence[str] | None = None
) -> dict[str, str]:
    """The extension's files by their paths, for `formulas` served by `command`."""
    settings = {
        "command": command or worker_command(),
        "environment": {name: os.environ.get(name) for name in _LOADER_VARIABLES},
        "formulas": {
            name: [at for at, each in enumerate(formula.arguments) if each.name not in _BLANK_IS_0]
            for name, formula in formulas.items()
        },
        "in dates": {name: OTHER_DAY_ZERO for name, each in formulas.items() if each.reads_dates},
    }
    return {
        **_descriptors(formulas, version()),
        **_component(),
        f"{_PACKAGE}/settings.json": json.dumps(settings),
        "loader.py": "from xlput_calc.services import g_ImplementationHelper\n",
    }


def version() -> str:
    """xlput's version and a checksum, which differs for other formulas, code or interpreter."""
    content = json.dumps(
        [worker_command(), _descriptors(FORMULAS, ""), _component()], sort_keys=True
    )
    return f"{VERSION}.{zlib.crc32(content.encode())}"


def pack(contents: Mapping[str, str]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, text in sorted(contents.items()):
            archive.writestr(path, text)
    return packed.getvalue()


def _component() -> dict[str, str]:
    return {f"{_PACKAGE}/{path}": text for path, text in _read(_HERE / "component", "*.py").items()}


def _descriptors(formulas: Mapping[str, Formula], version: str) -> dict[str, str]:
    values = {
        **vars(identifiers),
        "VERSION": version,
        "METHODS": "\n".join(map(_declaration, formulas.values())),
        "FUNCTIONS": "\n".join(map(_description, formulas.values())),
    }
    templates = _read(_HERE / "templates", "*.*")
    return {path: Template(text).substitute(values) for path, text in templates.items()}


def _read(folder: Path, pattern: str) -> dict[str, str]:
    found = (path for path in folder.rglob(pattern) if not path.name.startswith("."))
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in found}


def _declaration(formula: Formula) -> str:
    """A method in UNO's IDL. Calc itself fills in the XPropertySet, with the calling document.

    Calc takes a parameter of the type `any` for an optional one, also in its Function Wizard.
    """
    parameters = ["[in] com::sun::star::beans::XPropertySet document"]
    for at, argument in enumerate(formula.arguments):
        is_optional = argument.optional
        is_optional |= formula.is_for_a_book and argument.name in _TABLE_MAY_GIVE
        is_optional |= (formula.name, argument.name) == _MAY_BE_OMITTED
        parameters.append(f"[in] {'any' if is_optional else _TABLE} {_parameter(at)}")
    return f"    {_TABLE} {formula.name}({', '.join(parameters)});"


def _description(formula: Formula) -> str:
    """What the Function Wizard shows, and the name to use in Excel's files."""
    parameters = "".join(
        _node(_parameter(at), _texts(DisplayName=argument.name, Description=argument.description))
        for at, argument in enumerate(formula.arguments)
    )
    return _node(
        formula.name,
        _texts(
            DisplayName=formula.name, Description=formula.summary, CompatibilityName=formula.name
        )
        + '<prop oor:name="Category"><value>Financial</value></prop>'
        + f'<node oor:name="Parameters">{parameters}</node>',
    )


def _parameter(position: int) -> str:
    return f"argument{position:02}"  # an argument's own name could be a reserved word of the IDL


def _node(name: str, content: str) -> str:
    return f'<node oor:name="{name}" oor:op="replace">{content}</node>'


def _texts(**properties: str) -> str:
    return "".join(
        f'<prop oor:name="{name}"><value xml:lang="en-US">{escape(text)}</value></prop>'
        for name, text in properties.items()
    )
