"""One run of `xlput market`."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from xlput.books.priced_table import counted
from xlput.books.whole import some_names
from xlput.contracts.tickers import UNNAMED, Ticker
from xlput.files import replacing
from xlput.market.clock import iso
from xlput.market.dividends import Payment
from xlput.pricing.validation.refusals import InputError
from xlput.progress import Stage
from xlput.readers.dividends_table import DividendsTable
from xlput.readers.files import Files, naming, open_dividends, open_tables
from xlput.readers.filling.draft import Draft
from xlput.readers.filling.survey import Held, read_survey
from xlput.readers.filling.yahoo import Reply, Yahoo
from xlput.reports.market.filling import Found, found_for
from xlput.reports.writing.columns import aligned
from xlput.reports.writing.delimited import text_form, write_table
from xlput.reports.writing.target import check_output, is_workbook
from xlput.tables.settings import Settings

Histories = dict[Ticker, list[Payment]]
_TICKER = re.compile(r"[A-Z]{1,5}")


class Written(NamedTuple):
    text: str  # to print
    has_failed: bool  # whether Yahoo gave no answer for some underlying


def _whose(path: Path, held: Sequence[Held]) -> Ticker:
    """Yahoo's history names no ticker, but its file is named for one."""
    tickers = [each.ticker for each in held]
    words = path.stem.replace("_", " ").split()
    named = [Ticker.of(word) for word in (path.stem, *words) if Ticker.of(word) in tickers]
    is_anothers = any(_TICKER.fullmatch(word) for word in words)
    if not named and (len(tickers) > 1 or is_anothers):
        example = f"{tickers[0].name.lstrip('/')}{path.suffix}"
        raise InputError(f"it names no underlying of the book; name the file for one, as {example}")
    return (named or tickers)[0]


def _add(histories: Histories, listed: DividendsTable, path: Path, held: Sequence[Held]) -> None:
    with naming(path):
        if not listed.is_dated:
            raise InputError("a history needs ex-dates, not years")
        for problem in listed.problems.values():
            raise InputError(problem)
        for ticker, dividends in listed.dividends.items():
            known = histories.setdefault(_whose(path, held) if ticker == UNNAMED else ticker, [])
            known += [each for each in dividends.payments if each not in known]


def _line(held: Held, found: Found, typed: set[str]) -> list[str]:
    by_source: dict[str, list[str]] = {}
    for name, each in found.record.items():
        by_source.setdefault(f"from {each.source}", []).append(name)
    if typed:
        by_source["as you typed"] = sorted(typed)
    parts = [f"{', '.join(names)} {source}" for source, names in by_source.items()]
    return [held.ticker.name, "; ".join([*parts, *found.remarks])]


def _report(held: Sequence[Held], lines: list[list[str]], lacking: int, is_online: bool) -> str:
    days = sorted({iso(each.now.day) for each in held if each.now.day > 0})
    text = [f"The market for {' and '.join(days)}" if days else "The market"]
    text += [f"  {line}" for line in aligned(lines, [False, False])]
    if lacking:
        online = "" if is_online else ", or run this again with --online"
        text.append(f"No spot for {counted(lacking, 'underlying')}: type each in the file{online}.")
    return "\n".join(text)


def run(
    files: Files,
    histories: Sequence[Path],
    output: Path,
    settings: Settings,
    is_online: bool,
    stage: Stage,
) -> Written:
    check_output(output, [*files.paths, *histories])
    if is_workbook(output):
        raise InputError(f"{output}: the market is written as text; end its name in .csv")
    yahoo = Yahoo() if is_online else None
    stage("Reading", None)
    with naming(output):
        draft = Draft(output, files.encoding, settings)
    tables = open_tables(files, settings)
    with naming(files.main):
        held = read_survey(tables, settings)
    paid: Histories = {}
    for path in histories:
        _add(paid, open_dividends(path, files.encoding, settings), path, held)

    advance = stage("Asking Yahoo" if yahoo else "Filling in", len(held))
    lines = []
    kept = []
    lacking = 0
    has_failed = False
    listed = draft.tickers
    tickers = {each.ticker for each in held}
    for each in held:
        ticker = each.ticker
        row_name = ticker.listed_as(listed, tickers)
        typed = draft.typed(row_name)
        reply = yahoo.ask(each) if yahoo else Reply()
        found = found_for(each, paid.get(ticker, []), reply, draft.ours(row_name), typed)
        draft.fill(row_name, found.record, "; ".join(found.remarks))
        lines.append(_line(each, found, typed))
        if "spot" in typed:
            kept.append(ticker)
        elif "spot" not in found.record:
            lacking += 1
        has_failed |= reply.has_failed
        advance(1)
    with replacing(output) as scratch:
        write_table(scratch, draft.rows, text_form(draft.dialect, draft.decimal, "", output))
    text = _report(held, lines, lacking, is_online)
    if kept:
        text += f"\nYour own spots are kept for {some_names(kept, 8)}: are they of the book's date?"
    if strays := sorted(paid.keys() - tickers):
        text += f"\nNo position is on {', '.join(each.name for each in strays)}, in the history."
    return Written(text, has_failed)
