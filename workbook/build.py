"""Build the three workbooks from today's code: python workbook/build.py FOLDER"""

import sys
from pathlib import Path

from xlput.files import write_bytes
from xlput.hosts.excel import with_macros
from xlput.hosts.solver import compile_all
from xlput.workbook.builder import build
from xlput.workbook.lambdas.file import build_lambdas


def write_all(folder: Path) -> None:
    compile_all()
    write_bytes(folder / "xlput.xlsx", build())
    write_bytes(folder / "xlput.xlsm", with_macros(build(macros=True)))
    write_bytes(folder / "xlput-lambda.xlsx", build_lambdas())


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
