"""Brokers' and vendors' files, against the readings in tests/data/exports/expected.csv."""

import csv
import io

import pandas as pd
import pytest

from tests.mutations import EXPECTED, EXPORTS, options_for

STATEMENTS = ("schwab", "fidelity", "etrade", "thinkorswim", "tastytrade", "ibkr")
# Other columns that real files have, and their cells for shares and for options.
MORE = {
    "Dividend Yield": ("1.9%", "--"),
    "Ex-Dividend Date": ("4/9/2026", "N/A"),
    "Last Dividend": ("$0.40", "--"),
    "Delta": ("1", "0.31"),
    "Day Change %": ("-0.4%", "null"),
    "Rating": ("Sell", "--"),
}


def results(run):
    """One row a position, whether a file's row holds one or two."""
    rows = run.rows()
    top = next(at for at, row in enumerate(rows) if row and str(row[-1]).endswith("status"))
    sides = [at for at, title in enumerate(rows[top]) if str(title).endswith("status")]
    found = [row[at - 16 : at + 1] for row in rows[top + 1 :] if row for at in sides if row[at]]
    table = pd.DataFrame(found).iloc[:, [0, 1, 9, 10, 11, 16]]
    table.columns = ["price", "delta", "vol", "value", "shares", "status"]
    return table.apply(lambda c: c if c.name == "status" else pd.to_numeric(c, errors="coerce"))


def assert_read_as_expected(run, name):
    assert run.status == 0, run.error or run.printed
    expected = EXPECTED[(EXPECTED["file"] == name) & (EXPECTED["kind"] != "cash")]
    found = results(run)
    assert set(found["status"][found["price"].isna()]) <= {"copied: cash"}
    found = found.dropna(subset="price")
    assert found["price"].tolist() == pytest.approx(expected["quote"].tolist(), abs=1e-4)
    # A quote is rounded to a cent, which is worth up to half a point three days from expiry.
    near = pytest.approx(
        expected["vol_used"].tolist(), abs=0.006 if "stale" in name else 0.001, nan_ok=True
    )
    assert found["vol"].tolist() == near
    assert (found["delta"] > 0).tolist() == (expected["kind"] != "put").tolist()
    if name.startswith((*STATEMENTS, "one_")) and "futures" not in name:
        worth = expected["quantity"] * expected["multiplier"] * expected["quote"]
        assert found["value"].tolist() == pytest.approx(worth.tolist(), abs=0.1)


@pytest.mark.parametrize("name", EXPECTED["file"].unique())
def test_a_file_is_priced_as_downloaded_and_its_output_again(batch, name, tmp_path):
    run = batch(EXPORTS / name, *options_for(name))
    assert_read_as_expected(run, name)
    assert ("\n  layout " in run.printed) == (not name.startswith(("one_", "rounded")))
    assert_read_as_expected(batch(EXPORTS / name, *options_for(name), to="risk.xlsx"), name)
    for output in ("out.csv", "risk.xlsx"):
        again = batch(tmp_path / output, *options_for(name), to="again.csv")
        assert again.status == 0, again.error
        assert again.printed.partition("Totals")[2][:60] == run.printed.partition("Totals")[2][:60]


@pytest.mark.parametrize("name", [n for n in EXPECTED["file"].unique() if n.startswith(STATEMENTS)])
def test_a_brokers_other_columns_are_only_copied(batch, name):
    rows = list(csv.reader((EXPORTS / name).read_text().splitlines()))
    for row in rows:
        if {"Symbol", "Instrument", "Position"} & set(row):
            row += MORE
        elif len(row) > 5:
            row += [cells[len("".join(row)) % 2] for cells in MORE.values()]
    csv.writer(text := io.StringIO()).writerows([*rows, [], ["Not advice. Prices may be delayed."]])
    assert_read_as_expected(batch(text.getvalue(), *options_for(name)), name)


def statuses(batch, text, *words):
    run = batch(text, "--rate", "4%", *words)
    assert run.status < 2, run.error
    return run, results(run)


def test_schwab_with_two_accounts_an_older_header_and_holdings_without_risk(batch):
    header = '"Symbol","Description","Quantity","Price","Market Value","Security Type"\n'
    run, found = statuses(
        batch,
        '"Positions for All-Accounts as of 09:35 AM ET, 03/21/2026"\n\n"Individual XXXX-1"\n'
        f'{header}"BRK/B","BERKSHIRE","10","$400.00","$4,000.00","Equity"\n'
        '"VTSAX","TOTAL STOCK","5.5","$100","$550","Mutual Fund"\n'
        '"912797GK7","US TREASURY BILL","1,000","$99.5","$995","Fixed Income"\n'
        '"Account Total","--","--","--","$5,545","--"\n\n"Roth XXXX-2"\n'
        f'{header}"BRKB 05/15/2026 400.00 C","CALL","-1.0","$12.00","-$1,200.00","Option"\n'
        '"ZLMT 01/16/2026 200.00 P","PUT","0","N/A","$0.00","Option"\n',
    )
    assert run.status == 0
    assert [each.partition(";")[0] for each in found["status"]] == [
        *("ok", "copied: a fund", "copied: a bond", "ok", "copied: a closed position")
    ]
    assert "valued at the close of Friday 2026-03-20" in found["status"][3]
    assert found["value"].sum() == pytest.approx(2800)


def test_fidelity_and_etrade_name_no_classes(batch):
    _, found = statuses(
        batch,
        "Account number,Symbol,Description,Quantity,Last price,Current value,Type\n"
        "Z1,FXAIX,FIDELITY 500,2.5,$200,$500,Cash,\n"
        "Z1,912797GK7,US TREAS BILLS,1000,$99,$990,Cash,\n"
        "Z1,Pending Activity,,,,$25.00,,\nZ1,QRVX,QORVEX,10,$84.20,$842,Cash,\n",
    )
    assert found["status"].tolist() == ["copied: a fund", "copied: a bond", "copied: cash", "ok"]
    _, found = statuses(
        batch,
        "Account Summary\nAccount,Net Account Value\nBrokerage -1,5\n\n"
        "Symbol,Security type(s),Sort by\n"
        ",All,Symbol\n\nSymbol,Last Price $,Change %,Quantity,Price Paid $,Value $\n"
        "A BANK CD 3.85% 08/24/2026,99.99,--,1000.0000,100,999.9\nQRVX,84.20,0,10.0000,1,842\n"
        "QRVX May 15 '26 $92.50 Call,1.57,0,-3.0000,1,-471\nCASH,,,,,70.5,\nTOTAL,,,,1,2,\n\n"
        "Generated at Mar 20 2026 04:37 PM ET\n",
    )
    assert found["status"].tolist() == ["copied: a bond", "ok", "ok", "copied: cash"]
    assert found["vol"][2] == pytest.approx(0.32, abs=1e-3)


def test_thinkorswim_counts_a_group_once_and_takes_the_spot_of_what_is_not_held(batch):
    run, found = statuses(
        batch,
        "Position Statement for 1 (me) on 3/20/26 16:15:00\n\nNone\n"
        "Instrument,Qty,Days,Trade Price,Mark,P/L Open\n"
        '/MES,+1,,5000,5010,$50\n"Micro E-mini S&P 500, Jun-26",+1,90,5000,5010,$50\n'
        "SPX,,,,,$1\nS&P 500 INDEX,0,,.00,5000,$0\n"
        "100 (Weeklys) 29 APR 26 4800 PUT,-2,40,50,45,$1\n"
        "QRVX,+200,,80,84.20,$1\nZLMT,+5,,80,212.5,$1\nZELMONT CORP,+5,,80,212.5,$1\n"
        'Subtotals:,,,,,$1\n\nOVERNIGHT FUTURES BP,"$9,000"\n',
    )
    assert run.status == 0
    assert found["value"].fillna(-1).tolist() == pytest.approx([0, -1, -9000, 16840, 1062.5])
    assert (found["shares"][0], "European" in found["status"][2]) == (5, True)


def test_a_statements_positions_may_lie_far_down_and_its_other_sections_are_no_positions(batch):
    title, _, rest = (EXPORTS / "thinkorswim_statement.csv").read_text().partition("\n")
    trades = "\nAccount Trade History\n,Side,Qty,Symbol,Exp,Strike,Type,Price\n"
    trades += ",BUY,+1,QRVX,15 MAY 26,90,CALL,2.2\n" * 300
    after = "\nProfits and Losses\nSymbol,Description,P/L Open,Mark Value\nQRVX,QORVEX,$5,$7\n"
    name = "thinkorswim_statement.csv"
    assert_read_as_expected(batch(f"{title}\n{trades}{rest}{after}", "--rate", "4%"), name)


def test_lots_do_not_repeat_their_position(batch):
    name = "ibkr_activity.csv"
    lot = "Open Positions,Data,Lot,Stocks,USD,QRVX,300,1,92.62,27786,84.20,25260,-2526,\n"
    total = "Open Positions,Total,,Stocks,USD,,,,,1,,2,3,\nTrades,Data,Order,Stocks,USD,QRVX,5,1\n"
    assert_read_as_expected(batch((EXPORTS / name).read_text() + lot + total, "--rate", "4%"), name)


def test_one_vendors_quirk_leaves_other_files_alone(batch):
    book = "exdate,kind,spot,strike,rate,volatility,years\n2026-05-15,call,100,100,0.05,0.2,0.5"
    assert batch(book).numbers() == [pytest.approx(6.8887, abs=1e-4)]


def test_a_download_from_the_nse_is_european_and_its_name_gives_the_expiry(batch, tmp_path):
    path = tmp_path / "option-chain-ED-QRVX-15-May-2026.csv"
    path.write_bytes((EXPORTS / "nse_unlabelled_sides.csv").read_bytes())
    terms = "--rate", "4%", "--spot", "84.2", "--valuation-date", "2026-03-20"
    run = batch(path, *terms)
    assert set(results(run)["status"]) == {"ok"}
    assert set(run.column("put_boundary")) == {"0.0"}
    run = batch(path, *terms, "--style", "escrowed")
    assert set(run.column("put_boundary")) == {"0.0"}
