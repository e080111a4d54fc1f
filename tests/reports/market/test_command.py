"""`xlput market`, with no network."""

import shutil

import pytest

from tests.mutations import EXPECTED, EXPORTS, options_for
from tests.support import DATA

BOOK = """Symbol,Quantity,Price,As of
XYZ,100,100.5,2026-03-20
XYZ 18SEP26 110 C,-1,2.9,2026-03-20
ABC 17APR26 50 P,2,1.5,2026-03-20
"""
YAHOOS = "Date,Dividends\n2025-11-07,0.26\n2025-05-12,2.6E-1\n2026-02-09,0.27\n2025-08-11,0.26\n"
RATE = "--rate", "4%"


def retype(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def dividend(row):
    return [row.get(name) for name in ("ex-date", "dividend", "dividends a year")]


def test_the_way_from_a_missing_spot_to_a_whole_book(fill, batch):
    assert "xlput market" in batch(BOOK, *RATE).column("status")[2]
    run = fill(BOOK)
    assert {name: row.get("spot") for name, row in run.rows().items()} == {
        "ABC": None,
        "XYZ": "100.5",
    }
    assert (run.status, "No spot for 1 underlying" in run.printed) == (0, True)
    assert batch(BOOK, *RATE, "--market", run.path).status == 1
    retype(run.path, "ABC,,", "ABC,49,")
    assert batch(BOOK, *RATE, "--market", run.path).status == 0


@pytest.mark.parametrize(
    "name", [name for name in EXPECTED["file"].unique() if "stale" not in name]
)
def test_as_it_is_written_it_changes_no_result(fill, batch, name):
    options = options_for(name)
    before = batch(EXPORTS / name, *options).rows()
    run = fill(EXPORTS / name, *(options[2:4] if "--valuation-date" in options else ()))
    if run.status:
        assert "names no underlying" in run.error
    else:
        assert batch(EXPORTS / name, *options, "--market", run.path).rows() == before


def test_each_column_stands_once_and_a_second_run_changes_nothing(fill):
    first = fill(BOOK).path.read_bytes()
    titles = first.decode().splitlines()[0].split(",")
    assert (len(titles), fill(BOOK).path.read_bytes()) == (len(set(titles)), first)


def test_it_keeps_every_cell_row_and_column_that_was_typed(fill, tmp_path):
    typed = "underlying,My view,spot,move,note\nOLD,sold,7,,\nxyz,=bull,99,6%,call Ann\n"
    (tmp_path / "market.csv").write_text(typed)
    fill(BOOK)
    rows = fill(BOOK).rows()
    assert list(rows) == ["OLD", "xyz", "ABC"]
    assert rows["OLD"] == {"underlying": "OLD", "My view": "sold", "spot": "7"}
    assert list(rows["xyz"].values()) == ["xyz", "'=bull", "99", "6%", "call Ann"]


def test_a_spot_that_it_filled_follows_the_book_and_a_corrected_one_stays(fill):
    fill(BOOK)
    monday = BOOK.replace("03-20", "03-23").replace("100.5", "103")
    run = fill(monday)
    assert run.rows()["XYZ"]["spot"] == "103"
    retype(run.path, "XYZ,103,", "XYZ,102.5,")
    assert fill(BOOK).rows()["XYZ"]["spot"] == "102.5"


def test_another_days_spot_gets_a_note_in_the_batch_and_is_cleared_by_the_next_run(fill, batch):
    path = fill(BOOK).path
    sold = BOOK.replace("03-20", "03-23").replace("XYZ,100,100.5,2026-03-23\n", "")
    status = batch(sold, *RATE, "--market", path).column("status")[0]
    assert "the market's spot is that of 2026-03-20; run xlput market again" in status
    assert "spot" not in fill(sold).rows()["XYZ"]


@pytest.mark.parametrize(
    "history",
    [
        YAHOOS,
        "Date,Dividends\n2025-08-11 00:00:00-04:00,0.26\n2025-11-07 00:00:00-05:00,0.26\n"
        "2026-02-09 00:00:00-05:00,0.27\n",
        "underlying,ex-date,amount\nXYZ,2025-11-07,0.26\nXYZ,2026-02-09,0.27\n",
    ],
)
def test_a_history_gives_the_last_dividend_and_how_often(fill, tmp_path, history):
    (tmp_path / "XYZ.csv").write_text(history)
    rows = fill(BOOK, "--dividends", tmp_path / "XYZ.csv").rows()
    assert (dividend(rows["XYZ"]), dividend(rows["ABC"])) == (
        ["2026-02-09", "0.27", "4"],
        [None] * 3,
    )
    assert fill(BOOK).rows() == rows


def test_a_history_must_say_whose_it_is(fill, saved):
    run = fill(BOOK, *saved("--dividends", YAHOOS))
    assert (run.status, "name the file for one, as ABC.csv" in run.error) == (2, True)


def test_another_stocks_history_is_not_taken_for_the_only_underlying(fill, tmp_path):
    for name, status in ("KO.csv", 2), ("history.csv", 0):
        (tmp_path / name).write_text(YAHOOS)
        assert fill(BOOK.partition("ABC")[0], "--dividends", tmp_path / name).status == status


def test_words_that_are_added_to_a_note_stay_and_a_typed_spot_is_questioned(fill):
    path = fill(BOOK).path
    retype(path, "type the spot.", "type the spot. ask the desk")
    retype(path, "ABC,,", "ABC,49,")
    run = fill(BOOK)
    assert run.rows()["ABC"]["note"] == "ask the desk"
    assert "Your own spots are kept for ABC" in run.printed


def test_a_brokers_own_dividend_columns_are_taken(fill):
    book = (
        "Symbol,Quantity,Price,As of,Ex-Dividend Date,Last Dividend,Beta\n"
        "XYZ,100,100.5,2026-03-20,4/14/2026,$0.40,1.1\n"
        "XYZ 18SEP26 110 C,-1,2.9,2026-03-20,N/A,--,--\n"
    )
    row = fill(book).rows()["XYZ"]
    assert (dividend(row), row["beta"]) == (["2026-04-14", "0.4", None], "1.1")


@pytest.mark.parametrize(("saved_as", "separator"), [("2/9/2026", ","), ("09/02/2026", ";")])
def test_a_spreadsheet_may_save_it_in_its_own_way(fill, batch, tmp_path, saved_as, separator):
    (tmp_path / "XYZ.csv").write_text(YAHOOS)
    path = fill(BOOK, "--dividends", tmp_path / "XYZ.csv").path
    retype(path, "ABC,,", "ABC,49,")
    before = batch(BOOK, *RATE, "--market", path).numbers("delta")
    retype(path, ",2026-02-09,", f",{saved_as},")
    if separator == ";":
        header, abc, xyz = path.read_text().splitlines()
        cells, _, record = xyz.rpartition(",")
        xyz = f'{cells.replace(",", ";").replace(".", ",")};"{record}"'
        path.write_text("\n".join([header.replace(",", ";"), abc.replace(",", ";"), xyz]))
    assert batch(BOOK, *RATE, "--market", path).numbers("delta") == before
    spot = fill(BOOK.replace("100.5", "101.5")).rows(separator)["XYZ"]["spot"]
    assert spot == ("101,5" if separator == ";" else "101.5")


def test_a_table_that_was_first_written_still_tells_its_own_cells_from_typed_ones(fill, tmp_path):
    shutil.copy(DATA / "frozen" / "filled_market.csv", tmp_path / "market.csv")
    later = "Symbol,Qty,Price,As of\nQRVX,1,90,2026-03-23\nZLMT 17APR26 200 P,1,2,2026-03-23\n"
    rows = fill(later).rows()
    assert (rows["QRVX"]["spot"], dividend(rows["QRVX"])) == ("90", ["2026-01-09", "0.4", "4"])
    assert ("spot" in rows["ZLMT"], rows["ZLMT"]["earnings"]) == (False, "2026-04-22 BMO")


def test_release_2s_market_keeps_its_meaning(fill, batch, tmp_path):
    path = tmp_path / "market.csv"
    path.write_text("underlying,spot,dividend\nABC,49,2%\n")
    before = batch(BOOK, *RATE, "--market", path).numbers("delta")
    fill(BOOK)
    assert batch(BOOK, *RATE, "--market", path).numbers("delta") == before


@pytest.mark.parametrize(
    ("to", "content", "words"),
    [
        ("book.csv", None, "book.csv"),
        ("market.xlsx", None, "end its name in .csv"),
        ("notes.csv", "date,what\n2026-01-01,dentist\n", "notes.csv"),
    ],
)
def test_it_overwrites_no_file_that_is_not_a_market(fill, tmp_path, to, content, words):
    if content:
        (tmp_path / to).write_text(content)
    run = fill(BOOK, to=to)
    assert (run.status, words in run.error) == (2, True)
    assert (tmp_path / "book.csv").read_text() == BOOK
    assert not content or run.path.read_text() == content


def test_a_future_does_not_fill_the_row_of_a_stock_of_its_name(fill, tmp_path):
    (tmp_path / "market.csv").write_text("underlying,beta\nES,0.6\n")
    future = "Underlying,Kind,Quantity,Price,As of\n/ES,future,1,6800,2026-03-20\n"
    assert {name: row["spot"] for name, row in fill(future).rows().items()} == {"ES": "6800"}
    rows = fill(f"{future}ES,shares,100,70,2026-03-20\n").rows()
    assert {name: row["spot"] for name, row in rows.items()} == {"ES": "70", "/ES": "6800"}
