"""The .xlsx file: the defined names, each with its description, and the sheet."""

import io

import xlsxwriter

from xlput.workbook.lambdas.names import defined_names
from xlput.workbook.lambdas.sheet import add_sheet
from xlput.workbook.toolkit.stamp import PROPERTIES


def build_lambdas() -> bytes:
    names = defined_names()
    content = io.BytesIO()

    def write_name(entry: list[str]) -> None:
        """In place of XlsxWriter's own, which has no way to give a name a comment."""
        name, _, formula, _ = entry
        attributes = [("name", name), ("comment", names[name].description)]
        book._xml_data_element("definedName", formula, attributes)

    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book._write_defined_name = write_name
        book.set_properties(PROPERTIES)
        for name, (formula, _) in names.items():
            book.define_name(name, f"={formula}")
        add_sheet(book)
    return content.getvalue()
