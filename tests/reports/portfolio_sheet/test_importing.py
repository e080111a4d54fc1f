"""The Import macro's call, on the sample exports and on files that are made here."""

import csv
from copy import deepcopy

import pytest
from pytest import approx

import xlput
from tests.mutations import EXPORTS
from tests.reports.portfolio_sheet.format3 import DATE, FIRST, TIME, Sheets, position, underlying
from tests.sheets import SERIAL

SCHWAB = EXPORTS / "schwab_positions.csv"
HEADER = "symbol,qty,mark,market value,as of"
DATED = [
    *("schwab_positions", "fidelity_positions", "ibkr_activity", "ibkr_flex", "ibkr_tws_monitor"),
    *("one_buy_sell_column", "tastytrade_futures_options", "tastytrade_stock_rows"),
    *("thinkorswim_positions", "thinkorswim_statement"),
]


@pytest.fixture
def made(tmp_path):
    def save(*lines):
        (tmp_path / "made.csv").write_text("\n".join(lines))
        return tmp_path / "made.csv"

    return save


def assert_as_the_batch(sheets, path, **given):
    fields = ["position_value", "position_delta", "position_theta"]
    batch = xlput.price_book(path, rate=0.05, fields=fields, **given).dropna()
    assert sheets.recalculate().startswith(f"OK: {len(batch)} of {len(batch)}")
    for name in fields:
        shown = [each[name.replace("_", " ").capitalize()] for each in sheets.results]
        assert shown == approx(batch[name].tolist())


@pytest.mark.parametrize("name", DATED)
def test_an_imported_export_is_priced_as_the_batch_prices_the_file(name):
    sheets = Sheets()
    word = "Warning" if name == "tastytrade_futures_options" else "OK"  # of an unknown multiplier
    assert sheets.take(EXPORTS / f"{name}.csv").startswith(word)
    assert_as_the_batch(sheets, EXPORTS / f"{name}.csv")


def test_series_futures_and_currencies_keep_their_terms(made):
    path = made(
        "symbol,qty,mark,spot,multiplier,currency,fx,as of",
        "SPXW  260417P06000000,1,110,6000,100,USD,1,2026-04-10 10:30",
        "SPX   260417P06000000,1,105,6000,100,USD,1,2026-04-10 10:30",
        "/ESM6,-2,6020,,50,USD,1,2026-04-10 10:30",
        "SAP 15MAY26 200 C,3,9.5,201,100,EUR,1.1,2026-04-10 10:30",
    )
    sheets = Sheets()
    assert sheets.take(path).startswith("OK: 4 positions")
    assert [each["Expiry"] % 1 * 24 for each in sheets.positions[:2]] == approx([16, 0])
    assert_as_the_batch(sheets, path)
    assert sheets.risks["Total"]["Value"] == approx(11_000 + 10_500 + 2_850 * 1.1)


@pytest.mark.parametrize("existing", ["", "yes"])
def test_typed_positions_stay_unless_the_caller_chooses(existing):
    sheets = Sheets([position("ABC", 5)], [underlying("ABC", 9.0)])
    before = deepcopy((sheets.portfolio, sheets.market))
    assert sheets.take(SCHWAB, existing).startswith("Error: ")
    assert (sheets.portfolio, sheets.market) == before


def test_replacing_leaves_no_old_row_and_renews_the_date_and_spots():
    typed = underlying("qrvx", 80.0, beta=1.2)
    sheets = Sheets([position("ABC", 5, note="mine")] * 9, [typed])
    sheets.market[DATE][2] = SERIAL - 7
    assert "the spot of QRVX is 84.2 (was 80)" in sheets.take(SCHWAB, "Replace")
    assert [each["Symbol"] for each in sheets.positions] == ["QRVX"] * 3 + ["ZLMT"] * 3
    assert [sheets.market[row][2] for row in (DATE, TIME)] == approx([SERIAL, 16 / 24])
    spots = {name: (row["Spot"], row["Beta"]) for name, row in sheets.underlyings.items()}
    assert spots == {"qrvx": (84.2, 1.2), "ZLMT": (212.5, None)}


def test_adding_changes_nothing_that_was_typed_and_says_what_differs():
    sheets = Sheets([position("QRVX", 5)], [underlying("QRVX", 80.0)])
    sheets.market[DATE][2] = SERIAL - 7
    status = sheets.take(SCHWAB, "add")
    assert status.startswith("Warning: ")
    assert "prices are of 2026-03-20 16:00" in status and "QRVX (the file has 84.2)" in status
    assert [each["Quantity"] for each in sheets.positions[:2]] == [5, 300]
    assert [sheets.market[row][2] for row in (DATE, TIME)] == [SERIAL - 7, None]
    assert sheets.underlyings["QRVX"]["Spot"] == 80


def test_formulas_on_the_market_and_in_ones_own_columns_stay():
    sheets = Sheets([position("QRVX", 5)], [underlying("QRVX", 80.0)])
    for row, own in zip(sheets.portfolio[FIRST - 1 :], (["Twice", "Desk"], [10, "A"]), strict=True):
        row += own
    for row in sheets.portfolio[: FIRST - 1]:
        row += [None, None]
    sheets.take(SCHWAB, "replace", {(1, 10, 1): "=Feed!A1", (0, FIRST, 15): "=2*C7"})
    assert (sheets.underlyings["QRVX"]["Spot"], sheets.portfolio[FIRST][15:]) == (80, [10, None])


def test_a_missing_spot_is_asked_for_and_an_old_one_is_doubted(made):
    lines = [f"{name} 15MAY26 50 P,-2,1.5,-300,2026-03-20" for name in ("ABC", "DEF")]
    sheets = Sheets([], [underlying("DEF", 55.0)])
    status = sheets.take(made(HEADER, *lines))
    assert "type the spot of ABC" in status and "check the spot of DEF" in status
    assert [each["Volatility"] for each in sheets.positions] == [None, None]
    assert sheets.recalculate().startswith("Warning: 1 of 2")
    assert sheets.risks["Total"]["Value"] == approx(-300)


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [(4, "-$47,100.00", "the file's own value"), (3, "n/a", "market price")],
)
@pytest.mark.parametrize("has_spot", [True, False])
def test_a_row_that_the_batch_refuses_is_not_priced(tmp_path, column, cell, cause, has_spot):
    rows = list(csv.reader(SCHWAB.read_text().splitlines()))
    rows[4][column] = cell
    with (tmp_path / "spoilt.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows if has_spot else rows[:3] + rows[4:])
    sheets = Sheets([], [underlying("QRVX", 84.2, volatility=0.3)])
    assert "1 row will be left out" in sheets.take(tmp_path / "spoilt.csv")
    assert cause in sheets.positions[has_spot]["Note"]
    sheets.recalculate()
    assert sheets.risks["QRVX"]["Left out"] == 1


def test_a_file_without_a_date_or_a_multiplier_says_so(made):
    status = Sheets().take(made("symbol,qty,mark,spot", "ABC 16JAN99 50 P,1,9,50"))
    assert status.startswith("Warning: ") and "no date" in status and "no multiplier" in status


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["symbol,bid,ask,spot", "ABC 15MAY26 50 P,1,2,50"], "it has no quantities"),
        (
            ["Activity Date,Symbol,Trans Code,Quantity,Price,Amount", "3/2/2026,ABC,Buy,1,5,-5"],
            "log",
        ),
        (["a letter, and no table"], "is a header"),
        ([], "empty"),
    ],
)
def test_a_file_that_holds_no_positions_changes_nothing(made, lines, cause):
    sheets = Sheets([position("ABC", 5)])
    status = sheets.take(made(*lines), "replace")
    assert status.startswith("Error: ") and cause in status
    assert len(sheets.positions) == 1


def test_a_path_must_be_whole():
    assert "full path" in Sheets().take("positions.csv")


@pytest.mark.parametrize(
    "lines",
    [
        pytest.param(
            [
                "symbol,qty,mark,spot,multiplier,as of",
                "SPX   260417P06000000,1,30,6000,100,2026-04-16",
                "ABC,100,50,,1,2026-04-16",
            ],
            id="the eve of a morning's settlement",
        ),
        pytest.param(
            [
                "underlying,kind,strike,expiry,qty,mark,spot,multiplier,as of",
                "N225,put,38000,2026-05-08,1,900,38000,1000,2026-04-14",
            ],
            id="an expiry in Tokyo",
        ),
        pytest.param(
            [
                "underlying,kind,strike,expiry,qty,mark,spot,multiplier,as of",
                "N225,put,38000,2026-05-08,1,900,38000,1000,2026-04-14 10:00 Asia/Tokyo",
            ],
            id="a morning in Tokyo",
        ),
        pytest.param(
            [
                "underlying,kind,strike,expiry,qty,vol,spot,style,multiplier,as of",
                "VIX,call,25,2026-04-15,1,100%,19,future,100,2026-03-20",
                "VIX,call,25,2026-05-19,1,100%,21,future,100,2026-03-20",
            ],
            id="a future's price on each row",
        ),
        pytest.param(
            [
                "symbol,qty,vol,spot,yield,multiplier,as of",
                "SPX   260618P06000000,1,50%,6000,0%,100,2026-03-20",
                "SPX   260618P06100000,1,0%,6000,0%,100,2026-03-20",
            ],
            id="zeros that are stated",
        ),
        pytest.param(
            [
                "symbol,qty,mark,spot,multiplier,exchange,as of",
                "SAP 20MAR26 200 C,3,1.5,200.5,100,XETR,2026-03-20 09:00",
            ],
            id="an exchange that the Market lacks",
        ),
    ],
)
def test_the_markets_other_figures_do_not_change_what_a_file_states(made, lines):
    spx = underlying("SPX", 5000.0, volatility=0.2, **{"yield": 0.015 * ("yield" in lines[0])})
    sheets = Sheets([], [spx, underlying("VIX", 17.0), underlying("SAP", 190.0)])
    assert sheets.take(made(*lines)).startswith("OK: ")
    assert_as_the_batch(sheets, made(*lines))


def test_a_volatility_is_kept_where_the_spot_is_lacking(made):
    sheets = Sheets()
    sheets.take(made("symbol,qty,vol,as of", "ABC 15MAY26 50 P,1,50%,2026-03-20"))
    assert [sheets.positions[0][name] for name in ("Volatility", "Spot")] == [0.5, None]


def test_a_time_that_cannot_be_taken_as_it_is_is_pointed_out(made):
    header = "symbol,qty,mark,spot,multiplier,as of"
    first, second = (f"ABC 20MAR26 50 P,1,0.3,50,100,2026-03-20 {at}" for at in ("10:00", "15:00"))
    sheets = Sheets()
    assert "different times" in sheets.take(made(header, first, second))
    assert sheets.market[TIME][2] == approx(15 / 24)
    assert "prices are of 2026-03-20 10:00" in sheets.take(made(header, first), "add")
    assert sheets.take(made(header, first), "replace", {(1, DATE, 2): "=TODAY()"}).startswith("OK")
    assert sheets.market[TIME][2] == approx(10 / 24)


def test_a_rate_of_exchange_is_renewed_as_a_spot_is(made):
    lines = "SAP,shares,10,200,EUR,1.2,2026-03-20", "ABC,shares,10,50,USD,1,2026-03-20"
    sheets = Sheets([], [underlying("SAP", 200.0, fx=1.05)])
    sheets.take(made("ticker,kind,qty,spot,currency,fx,as of", *lines))
    sheets.recalculate()
    assert sheets.risks["Total"]["Value"] == approx(2900)


@pytest.mark.parametrize("typed", ["{=Feed!A1:A2}", ""])
def test_an_array_formula_on_the_market_stays(typed):
    sheets = Sheets([], [underlying("QRVX", 80.0)])
    assert "QRVX (the file has 84.2)" in sheets.take(SCHWAB, formulas={(1, 10, 1): typed})
    assert sheets.underlyings["QRVX"]["Spot"] == 80


def test_a_column_may_be_inserted_on_the_market_and_a_unit_added_to_a_header():
    sheets = Sheets()
    for row in sheets.market:
        row.insert(1, None)
    sheets.portfolio[FIRST - 1][5:7] = "Market price", "Volatility (decimal)"
    assert sheets.take(SCHWAB).startswith("OK: ")
    assert_as_the_batch(sheets, SCHWAB)


@pytest.mark.parametrize(
    ("typed", "lines", "existing"),
    [
        ([], ["ES,shares,100,70,1,2026-03-20"], ""),
        ([position("ES", 100)], [], "add"),
        ([position("ES 18SEP26 70 C", 1, volatility=0.2)], [], "add"),
    ],
)
def test_a_future_gets_its_own_row_beside_a_stock_of_its_name(made, typed, lines, existing):
    sheets = Sheets(typed, [underlying("ES", 70.0)])
    path = made(
        "underlying,kind,qty,mark,multiplier,as of", "/ES,future,1,6800,50,2026-03-20", *lines
    )
    assert sheets.take(path, existing).startswith(("OK", "Warning"))
    spots = {name: row["Spot"] for name, row in sheets.underlyings.items()}
    assert spots == {"ES": 70, "/ES": 6800}
