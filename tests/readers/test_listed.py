"""Contracts as their exchanges list them, against Black-Scholes with hours counted by hand."""

import pytest

from tests.sheets import on_sheet
from tests.stress import black_scholes

RATE = "--rate", "4%"
FRIDAY = "--valuation-date", "2026-03-20"
HOURS_A_YEAR = 24 * 365


def put(S, K, sigma, hours, r=0.04, q=0.0):
    return pytest.approx(float(black_scholes("put", S, K, r, sigma, hours / HOURS_A_YEAR, q)))


def index_puts(*symbols):
    return "Symbol,Spot,Vol\n" + "".join(f"{symbol},6800,15%\n" for symbol in symbols)


def test_a_monthly_series_settles_at_the_open_and_a_weekly_at_the_close(batch):
    book = index_puts("SPX   261218P06800000", "SPXW  261218P06800000")
    run = batch(book, *RATE, "--valuation-date", "2026-12-17 15:00")
    assert run.numbers() == pytest.approx([18.41, 21.35], abs=0.005)
    assert "settles at 09:30" in run.column("status")[0]
    noon = batch(book, *RATE, "--valuation-date", "2026-12-18 12:00")
    assert noon.numbers("vega")[0] == 0
    assert noon.numbers() == [0, put(6800, 6800, 0.15, 4)]


@pytest.mark.parametrize(
    ("symbol", "hours"),
    [
        ("NDX   261218P06800000", 18.5),
        ("NDXP  261218P06800000", 25),
        ("RUT 12/18/2026 6800.00 P", 18.5),
        ("RUTW 12/18/2026 6800.00 P", 25),
        ("DJX Dec 18 '26 $6800 Put", 18.5),
        ("XSP   261218P06800000", 25),
        ("SPX 100 18 DEC 26 [AM] 6800 PUT", 18.5),
        ("SPX 100 (Weeklys) 18 DEC 26 6800 PUT", 25),
        ("SPX (SPXW) Dec18'26 6800 PUT", 25),
        ("SPX 12/18/2026 6800 P (STD)", 18.5),
        ("SPX 21DEC26 6800 P", 97),  # only the afternoon's series has a Monday
    ],
)
def test_each_spelling_gives_its_series(batch, symbol, hours):
    run = batch(index_puts(symbol), *RATE, "--valuation-date", "2026-12-17 15:00")
    assert run.numbers() == [put(6800, 6800, 0.15, hours)]


@pytest.mark.parametrize(("today", "hours"), [("2026-12-17", 17.5), ("2026-11-18", 30 * 24)])
def test_a_date_alone_is_its_close_in_the_last_week_and_before_that_counts_days(
    batch, today, hours
):
    run = batch(index_puts("SPX   261218P06800000"), *RATE, "--valuation-date", today)
    assert run.numbers() == [put(6800, 6800, 0.15, hours)]


@pytest.mark.parametrize("style", ["escrowed", "Hard to borrow"])
def test_a_style_that_only_chooses_a_model_leaves_an_index_european(batch, style):
    book = index_puts("SPXW  261218P06800000")
    terms = (*RATE, "--valuation-date", "2026-11-18", "--style")
    (european,) = batch(book, *terms, style).numbers()
    assert european == put(6800, 6800, 0.15, 30 * 24)
    assert batch(book, *terms, f"american {style}").numbers()[0] > european + 1


def test_a_column_of_roots_and_the_users_time_go_before_the_table(batch):
    book = (
        "Underlying Symbol,Root,Kind,Strike,Expiry,Spot,Vol\n^SPX,SPXW,P,6800,2026-12-18,6800,15%"
    )
    words = *RATE, "--valuation-date", "2026-12-17 15:00"
    assert batch(book, *words).numbers() == [put(6800, 6800, 0.15, 25)]
    assert batch(book, *words, "--expiry-time", "12:00").numbers() == [put(6800, 6800, 0.15, 21)]


def test_the_sheets_usual_expiry_time_stands_for_each_contracts_own():
    positions = [[name, "put", 1.0, 6800.0, 46374.0, 6800.0, 0.15] for name in ("SPX", "SPXW")]
    for expiry_time, hours in (16 / 24, (18.5, 25)), (0.5, (21, 21)):
        found = on_sheet(*positions, today=46373.0, times=(15 / 24, expiry_time))
        assert [each["price"] for each in found] == [put(6800, 6800, 0.15, h, 0.05) for h in hours]


def test_a_half_day_closes_at_one(batch, saved):
    words = *RATE, "--valuation-date", "2026-11-27 10:30"
    assert batch(index_puts("SPXW  261127P06800000"), *words).numbers() == pytest.approx(
        [6.84], abs=0.005
    )
    plain = "kind,spot,strike,expiry,vol,style\nput,100,100,2026-11-27,20%,european"
    assert batch(plain, *words).numbers() == [put(100, 100, 0.2, 2.5)]
    listed = saved("--dividends", "ex-date,amount\n2026-11-27,2")
    run = batch(
        plain.replace("put", "call"), *RATE, "--valuation-date", "2026-11-25 13:00", *listed
    )
    higher_strike = black_scholes("call", 100, 102, 0.04, 0.2, 2 / 365, 0)
    assert run.numbers() == pytest.approx([higher_strike], abs=1e-4)


@pytest.mark.parametrize(
    ("underlying", "expiry", "spot", "strike", "mark"),
    [("/ESH7", "2027-01-29", 6800, 7800, 996.5), ("/6EH7", "2027-03-05", 1.17, 1.3, 0.1293)],
)
def test_a_european_option_on_a_future_is_not_assigned(
    batch, underlying, expiry, spot, strike, mark
):
    book = f"Underlying,Kind,Qty,Expiry,Spot,Strike,Mark\n{underlying},put,-1,"
    run = batch(f"{book}{expiry},{spot},{strike},{mark}", *RATE, "--valuation-date", "2026-12-24")
    assert (run.numbers(), run.column("exercise")) == ([pytest.approx(mark)], ["no"])
    assert run.numbers("vega")[0] > 0
    assert "today " not in run.printed.partition("\nNext")[2]


@pytest.mark.parametrize(
    ("symbol", "is_american"),
    [
        ("./ESH7 ESH7 270319P7800", True),
        ("./ESH7 EWF7 270129P7800", False),
        ("./ESM7 EW3H7 270319P7800", False),
        ("/ESH7 19MAR27 7800 P", True),
        ("/ESM7 19MAR27 7800 P", False),  # the quarterly series expires with its future
        ("/ESH27 1/50 29 JAN 27 (EOM) /EWF27 7800 PUT", False),
        ("./RTYH7 RTOH7 270319P7800", True),
        ("./MESH7EX4F7 270129P7800", False),
        ("./MNQH7MNQH7 270319P7800", True),
        ("./CLH7 LOH7 270217P7800", True),
        ("./NGH7 LNEH7 270223P7800", False),
        ("./NGH7 ONH7 270223P7800", True),
    ],
)
def test_a_futures_series_gives_the_style(batch, symbol, is_american):
    run = batch(f"Symbol,Spot,Vol\n{symbol},5000,10%", *RATE, "--valuation-date", "2026-12-24")
    assert (run.numbers() == [2800]) == is_american
    assert run.numbers()[0] > 2750


def test_the_market_goes_before_the_table(batch, saved):
    book = "Symbol,Qty,Spot,Vol\n./ESH7 EWF7 270129P7800,1,5000,10%"
    market = saved("--market", "underlying,style,multiplier\nESH7,american future,5")
    run = batch(book, *RATE, "--valuation-date", "2026-12-24", *market)
    assert run.numbers("position_value") == [5 * 2800]
    assert "listed as European" in run.column("status")[0]


def test_a_brokers_file_takes_each_contracts_own_multiplier(batch):
    header = "Symbol,Type,Quantity,Exp Date,DTE,Strike Price,Call/Put,Underlying Last Price,Mark\n"
    rows = [
        "NANOS,OPTION,1,Apr 17 2026,28d,680,Put,680,10.10",
        "XSP,OPTION,1,Apr 17 2026,28d,680,Put,680,10.10",
        "/ZCK6,FUTURES_OPTION,1,Apr 24 2026,35d,450,Put,450,10.10",
        "/ZQXM6,FUTURES_OPTION,1,Apr 17 2026,28d,450,Put,450,10.10",
    ]
    run = batch(header + "\n".join(rows), *RATE)
    assert run.numbers("position_value") == pytest.approx([10.1, 1010, 505, 10.1])
    assert "give it with --multiplier" in run.column("status")[3]
    as_told = batch(header + "\n".join(rows), *RATE, "--multiplier", "20")
    assert as_told.numbers("position_value") == pytest.approx([10.1, 1010, 505, 202])


@pytest.mark.parametrize(
    "name", ["HSI", "DAX", "UKX", "XJO", "N225", "FINNIFTY", "SENSEX", "^N225", "NKY Index"]
)
def test_the_main_indices_abroad_are_european(batch, name):
    book = f"Underlying,Kind,Spot,Strike,Vol,Expiry\n{name},put,25000,28000,20%,2027-03-20"
    assert batch(book, *RATE, *FRIDAY).numbers() == pytest.approx([3155.07], abs=0.005)


def test_a_stock_with_the_name_of_an_index_is_american(batch):
    run = batch("Underlying,Kind,Spot,Strike,Vol,Years\nIBEX,put,20,40,20%,1", *RATE)
    assert (run.numbers(), run.column("status")) == ([20], ["ok"])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("", ("--expiry-time", "15:30+05:30")),
        ("", ("--expiry-time", "15:30 IST")),
        ("BANKNIFTY", ()),
    ],
)
@pytest.mark.parametrize(
    ("valued", "expiry", "hours"),
    [
        ("2017-05-25", "2017-05-25", 2),
        ("2017-01-25", "2017-01-25", 2),
        ("2017-03-10", "2017-03-14", 98),  # over the start of New York's summer time
    ],
)
def test_a_time_counts_in_its_own_zone_on_its_own_date(batch, name, words, valued, expiry, hours):
    price = black_scholes("call", 22767, 22800, 0.1, 0.2848, hours / HOURS_A_YEAR, 0)
    book = f"Underlying,Kind,Spot,Strike,Price,Expiry\n{name},CE,22767,22800,{price},{expiry}"
    run = batch(book, "--rate", "10%", "--valuation-date", f"{valued} 13:30+05:30", *words)
    assert run.numbers("implied_vol") == [pytest.approx(0.2848)]


def test_a_time_without_a_zone_is_questioned_beside_an_option_from_abroad(batch):
    rows = [f"NIFTY,PE,22800,22800,20%,2026-03-{day}" for day in (24, 31)]
    book = "Underlying,Kind,Spot,Strike,Vol,Expiry\n" + "\n".join(rows)
    run = batch(book, *RATE, "--valuation-date", "2026-03-24 13:30")
    assert run.status == 1
    assert [each.startswith("ok") for each in run.column("status")] == [False, True]
    assert all("write 13:30 Asia/Kolkata" in each for each in run.column("status"))
    as_told = batch(book, *RATE, "--valuation-date", "2026-03-24 13:30 Asia/Kolkata")
    assert as_told.numbers() == [put(22800, 22800, 0.2, hours) for hours in (2, 170)]


def test_the_markets_exchange_gives_the_hours_and_the_holidays(batch, saved):
    book = "Underlying,Kind,Spot,Strike,Vol,Expiry,Style\nTCH,put,100,100,20%,2026-12-24,european"
    market = saved("--market", "underlying,exchange\nTCH,XHKG")
    run = batch(book, *RATE, *market, "--valuation-date", "2026-12-24 10:00 HKT")
    assert run.numbers() == [put(100, 100, 0.2, 2)]
    call = "Underlying,Kind,Spot,Strike,Vol,Expiry\nTCH,call,100,80,20%,2026-04-29"
    listed = saved("--dividends", "ex-date,amount\n2026-04-08,2")  # after Easter and Ching Ming
    words = *RATE, *listed, "--valuation-date", "2026-04-02"
    assert batch(call, *words, *market).column("exercise") == ["yes"]
    assert batch(call, *words).column("exercise") == ["no"]
    unknown = batch(call, *words, *saved("--market", "underlying,exchange\nTCH,MOON"))
    assert "exchange 'MOON' is unknown; use one of XNYS" in unknown.error


@pytest.mark.parametrize(
    "book",
    [
        "Symbol,Underlying,Spot,Qty,Mark\nQRS1 271217P00002500,QRS,20,1,1.10",
        "Symbol,Underlying,Spot,Qty,Mark\nQRS1 271217P00002500,QRS1,20,1,1.10",
        "Symbol,Spot,Qty,Mark\nQRS1 271217P00002500,20,1,1.10",
        "Symbol,Qty,Mark\nQRS1 12/17/2027 2.50 P,1,1.10\nQRS,10,20",
    ],
)
def test_an_adjusted_contract_is_refused_until_the_market_lists_its_root(batch, saved, book):
    run = batch(book, *RATE, *FRIDAY, *saved("--market", "underlying,spot\nQRS,20"))
    assert run.status == 1
    assert run.column("status")[0].startswith("QRS1 is an adjusted contract")
    listed = saved("--market", "underlying,spot,style\nQRS1,2,european")
    sigma = batch(book, *RATE, *FRIDAY, *listed).numbers("implied_vol")[0]
    assert put(2, 2.5, sigma, 637 * 24) == 1.10


def test_shares_may_have_a_digit_in_their_name(batch):
    run = batch("Symbol,Qty,Mark\nVOW3,10,100\nVOW3 18DEC26 100 P,1,8", *RATE, *FRIDAY)
    assert run.status == 0


@pytest.mark.parametrize(
    ("name", "spot", "mark", "points", "premium"),
    [
        ("/ZNM6", "132'205", "0'35", 132 + 20.5 / 32, 35 / 64),
        ("ZB", "132-20+", "0''355", 132 + 20.5 / 32, 35.5 / 64),
        ("/ZTM6", "132'003", "'35", 132 + 0.375 / 32, 35 / 64),
        ("/ZCK6", "132'2", "3'7", 132.25, 3.875),
    ],
)
def test_a_price_in_fractions_of_a_point(batch, saved, name, spot, mark, points, premium):
    book = (
        f"Underlying,Kind,Strike,Years,Mark,Style,Spot\n{name},put,132,0.1,{mark},european future,"
    )
    market = saved("--market", f"underlying,spot\n{name},{spot}")
    for text, words in (book + spot, ()), (book, ("--spot", spot)), (book, market):
        run = batch(text, *RATE, *words)
        (sigma,) = run.numbers("implied_vol")
        assert put(points, 132, sigma, HOURS_A_YEAR / 10, q=0.04) == premium


@pytest.mark.parametrize(("name", "spot"), [("/ZNM6", "132'405"), ("/ZQXM6", "132'205")])
def test_a_fraction_that_cannot_be_read_does_not_pass_for_thousands(batch, name, spot):
    run = batch(f"Underlying,Kind,Strike,Years,Vol,Spot\n{name},put,132'160,0.1,6%,{spot}", *RATE)
    assert (run.status, run.numbers()) == (1, [])


def test_ce_and_pe_are_calls_and_puts(batch):
    book = "Kind,Spot,Strike,Years,Vol\n" + "{},100,110,1,20%\n" * 2
    run = batch(book.format("CE", "PE"), *RATE)
    assert "give the style european" in run.column("status")[1]
    assert run.numbers() == batch(book.format("call", "put"), *RATE).numbers()


def test_on_the_third_friday_an_spx_option_without_a_root_may_be_the_afternoons(batch):
    mark = black_scholes("put", 6800, 6800, 0.04, 0.15, 4 / HOURS_A_YEAR, 0)
    words = *RATE, "--valuation-date", "2026-12-18 12:00"
    book = "Underlying,Kind,Strike,Spot,Qty,Expiry,{}\nSPX,put,6800,6800,-10,2026-12-18{}"
    assert "write the time beside" in batch(book.format("Mark", f",{mark}"), *words).printed
    for header, cells in (
        ("Mark", f" 16:00,{mark}"),
        ("Bid,Ask", f",{mark},{mark}"),
        ("Mark,Settlement", f",{mark},PM"),
    ):
        run = batch(book.format(header, cells), *words)
        assert run.numbers("implied_vol") == [pytest.approx(0.15)]


@pytest.mark.parametrize("expiry_time", ["15:30", "06:00"])
def test_an_expiry_time_without_a_zone_is_local_if_only_that_fits_the_session(batch, expiry_time):
    book = "Underlying,Kind,Spot,Strike,Vol,Expiry\nNIFTY,put,22000,22000,20%,2026-03-24"
    words = "--valuation-date", "2026-03-24 13:30 IST", "--expiry-time", expiry_time
    assert batch(book, *RATE, *words).numbers() == [put(22000, 22000, 0.2, 2)]


@pytest.mark.parametrize(
    "times", [("13:30 Asia/Kolkata", None), ("13:30 IST", 15.5 / 24), (13.5 / 24, 15.5 / 24)]
)
def test_the_sheets_times_may_have_zones(times):
    position = ["NIFTY", "put", 1.0, 22000.0, 46105.0, 22000.0, 0.2]
    (found,) = on_sheet(position, today=46105.0, times=times)
    assert found["price"] == put(22000, 22000, 0.2, 2, r=0.05)
    assert "New York" not in found["status"]


def test_a_future_that_is_quoted_in_another_unit_does_not_take_the_listed_multiplier(batch):
    book = "Underlying,Kind,Spot,Strike,Years,Qty,Mark,Market Value\n/ZCN6,put,4.5,4.5,0.2,1,0.205,"
    assert batch(f"{book}1025", *RATE).numbers("position_value") == [pytest.approx(1025)]
    assert "multiplier is unknown" in batch(book, *RATE).column("status")[0]


def test_the_workstations_futures_are_no_shares(batch, saved):
    run = batch(
        "Financial Instrument,Position,Last,Market Value,Symbol,Underlying\n"
        "ES Jun19'26 @GLOBEX,3,6800,1020000,ESM6,ES\n"
        "GC FOP (OG) May26'26 4000 PUT @NYMEX,1,C130.00,13000,OGM6 P4000,GC",
        *(*RATE, *FRIDAY, *saved("--market", "underlying,spot\nGC,4000")),
    )
    assert (run.status, run.numbers("position_delta")[0]) == (0, 150)
    assert run.numbers("position_value") == pytest.approx([0, 13_000])


def test_a_message_counts_the_underlyings_that_it_does_not_name(batch):
    rows = "".join(f"A{letter},put,100,5%,20%,0.5\n" for letter in "ABCDEFGHIJ")
    run = batch(f"underlying,kind,strike,rate,volatility,years\n{rows}")
    assert "no spot for AA, AB, AC, AD, AE, AF, AG, AH and 2 more;" in run.error
