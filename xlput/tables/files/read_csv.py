"""Reading delimited text, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

from xlput.pricing.validation.refusals import InputError
from xlput.tables.files.cells import HEAD_ROWS, MAX_ROWS, Grid, Row, check_size

_SEPARATORS = ",;\t|"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
WESTERN = "cp1252"
# Western European text has its accents one or two at a time. Other alphabets come in runs, and
# other code pages' letters mostly fall on symbols when read as Windows-1252.
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]+")
_WESTERN_RUN = re.compile(r"[\xa0‘’“”«»„]*[À-ÖØ-öø-ÿŒœ€£¥°µ§®™–—…]{0,2}[\xa0‘’“”«»„]*")
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]")
_FEWEST_SEPARATORS = 4  # in a row of positions
_BLOCK_BYTES = 1 << 22


@dataclass(frozen=True)
class Dialect:
    """How a text file is written, so that the results can be written likewise."""

    encoding: str = "utf-8"
    separator: str = ","
    line_end: str = "\r\n"
    declares_separator: bool = False  # in a first line such as sep=;


def _blocks(content: bytes) -> Iterator[bytes]:
    return (content[at : at + _BLOCK_BYTES] for at in range(0, len(content), _BLOCK_BYTES))


def _line_ends_outside_quotes(content: bytes, encoding: str) -> int:
    count = quotes = 0
    for block in codecs.iterdecode(_blocks(content), encoding):
        parts = block.split('"')
        count += "".join(parts[quotes % 2 :: 2]).count("\n")
        quotes += len(parts) - 1
    return count


def _is_utf8(content: bytes) -> bool:
    try:
        for _ in codecs.iterdecode(_blocks(content), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:1000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    if _is_utf8(content):
        return "utf-8"
    for run in _BEYOND_ASCII.finditer(content):
        is_western = _WESTERN_RUN.fullmatch(run[0].decode(WESTERN, "replace"))
        if _UTF8_LETTER.search(run[0]) or not is_western:
            line = content.count(b"\n", 0, run.start()) + 1
            raise InputError(
                f"the file's encoding is neither UTF-8 nor plainly Windows-1252 (see line {line}); "
                "save it as UTF-8, or name its code page, as in --encoding cp1251 or --encoding gbk"
            )
    return WESTERN


def _first_rows(lines: list[str], separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):  # a wrong separator can leave a quote open
        rows.extend(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    return rows


def _rows(lines: Iterator[str], separator: str, padded: bool) -> Iterator[Row]:
    """The rows, with a stray quote refused: it would swallow the rows after it."""
    # In strict mode the module also refuses a space after a closing quote, which is harmless.
    end_of_file = "\0end of file\0"
    reader = csv.reader(chain(lines, [end_of_file]), delimiter=separator, skipinitialspace=padded)
    line = 0
    with suppress(csv.Error):
        for row in reader:
            if row == [end_of_file]:
                return
            spans_lines = reader.line_num > line + 1
            if spans_lines and (row[-1].endswith(end_of_file) or _swallows_rows(row, separator)):
                break
            line = reader.line_num
            yield row
    raise InputError(f"line {line + 1} opens a quote that is not closed, or has a huge field")


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Whether a field of several lines is as full of separators as whole rows would be."""
    least = max(len(row) - 1, _FEWEST_SEPARATORS)
    return any(field.count(separator) >= least and len(field.splitlines()) > 1 for field in row)


def read_csv(
    content: bytes, known_headers: Callable[[Sequence[Row]], int], encoding: str | None
) -> tuple[Grid, Dialect]:
    """The separator is the one under which `known_headers` counts the most."""
    encoding = encoding or _encoding_of(content)
    try:
        text = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
        if content.count(b"\n") > MAX_ROWS:
            check_size(_line_ends_outside_quotes(content, encoding))  # sooner than by parsing
        head = list(islice(text, HEAD_ROWS))
        if not "".join(head).strip():
            raise InputError("the file is empty")
        head[0] = head[0].removeprefix("\ufeff")
        line_end = "\n" if head[0].endswith("\n") and not head[0].endswith("\r\n") else "\r\n"
        if declared := re.fullmatch(r'"?sep=([^\s"]|\t)"?\s*', head[0], re.IGNORECASE):
            separator = declared[1]
            head = head[1:]
        else:
            separator = max(_SEPARATORS, key=lambda one: known_headers(_first_rows(head, one)))
        # Spaces are the user's own, unless they stand between separators and quotes.
        padded = f'{separator} "' in "".join(head)
        grid = Grid(_rows(chain(head, text), separator, padded))
    except UnicodeError as error:
        raise InputError(f"the file is not {encoding} text; give the right --encoding") from error
    except LookupError as error:
        raise InputError(f"--encoding {encoding} is unknown; try cp1252 or utf-8") from error
    return grid, Dialect(encoding, separator, line_end, bool(declared))
