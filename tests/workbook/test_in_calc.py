"""The whole workbook in LibreOffice, with the add-in and without it."""

import pytest

from tests import calc_driver
from tests.workbook.support import (
    differences,
    expected_price,
    numbers_shown,
    recalculated,
    rounding,
    shown_values,
    stored_values,
)
from xlput.workbook.sheets import start


def test_a_full_recalculation_and_the_macro_give_the_stored_values(calc, built):
    book, stored = recalculated(calc, built), stored_values(built)
    assert differences(stored, shown_values(book), rounding) == {}
    book.set("Portfolio!P8", [[None] * 40] * 9)
    book.set("Risk!E6", [[None] * 13] * 16)
    assert book.recalculate_portfolio().startswith("OK")
    assert differences(stored, shown_values(book), rounding) == {}


def test_without_the_add_in_values_show_until_their_inputs_change(libreoffice, built, tmp_path):
    with calc_driver.running(tmp_path) as bare:
        book = bare.load(built)
        for _ in ("as loaded", "recalculated"):
            assert book.get("Self_check") == start.NOT_CONNECTED
            assert book.errors() == {}
            assert differences(stored_values(built), shown_values(book), rounding) == {}
            book.recalculate()

        for name, typed in (
            ("Volatility", 0.3),
            ("Market!D21", 0.01),
            ("Market_rate", 0.0),
            ("Kind", "call"),
        ):
            shipped = book.get(name)
            book.set(name, typed)
            assert "add-in does not answer" in book.get("Problem")
            assert numbers_shown(book) == []
            book.set(name, shipped or None)
            assert book.get("Model_price") == pytest.approx(expected_price(), abs=1e-4)
