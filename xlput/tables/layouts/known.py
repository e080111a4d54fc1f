"""The layouts that a table of positions can have, each known by its header."""

import re
from collections.abc import Sequence

from xlput.tables.files.cells import Row, text_of
from xlput.tables.layouts import brokers, general, vendors
from xlput.tables.layouts.layout import Layout
from xlput.tables.layouts.titles import squeezed

GENERAL = Layout("general", general.SPELLINGS, date_order=None)
# A table has the first that fits it, so one layout's quirks never affect another's files.
LAYOUTS = [*brokers.LAYOUTS, *vendors.LAYOUTS]
_TITLE_LINES = 6
_MOST_COLUMNS = 300


def as_lines(rows: Sequence[Row]) -> str:
    return "\n".join(",".join(map(text_of, row[:_MOST_COLUMNS])) for row in rows)


def _titles(row: Row) -> set[str]:
    """With a tilde kept, by which Barchart marks a delayed price."""
    texts = [text_of(cell) for cell in row[:_MOST_COLUMNS] if isinstance(cell, str)]
    words = [text for text in texts if text[:1] > "9"]  # and not numbers
    return {squeezed(text) + ("~" if text.endswith("~") else "") for text in words}


def layout_of(head: Sequence[Row]) -> Layout:
    rows = list(map(_titles, head))
    above = as_lines(head[:_TITLE_LINES])
    for layout in LAYOUTS:
        wanted = [set(titles.replace(" ", "").split(",")) for titles in layout.known_by]
        is_headed = any(titles <= row for titles in wanted for row in rows)
        if is_headed or (layout.title and re.search(layout.title, above, re.MULTILINE)):
            return layout
    return GENERAL
