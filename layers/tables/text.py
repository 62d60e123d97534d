"""Users' text files, in whatever encoding and dialect a spreadsheet saved them."""

import codecs
import csv
import io
import locale
import re
from collections.abc import Iterator
from pathlib import Path

from ...core.errors import InputError, require
from ...host.log import Log

MOST_BYTES = 500 * 2**20
DELIMITERS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, log: Log) -> str:
    try:
        require(
            path.stat().st_size <= MOST_BYTES,
            f'"{path.name}" is larger than {MOST_BYTES // 2**20} MB. Sum its rows by area first.',
        )
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f'"{path}" cannot be read: {error.strerror}. Check the path.') from None
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and raw[:200].count(0) > len(raw[:200]) / 4:
        encoding = "utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        require(encoding == "utf-8-sig", f'"{path.name}" is damaged. Save it again as UTF-8.')
        # A spreadsheet saves in its computer's code page, which is most likely this computer's.
        page = locale.getpreferredencoding(False).lower()
        page = page if re.fullmatch(r"cp\d{3,4}", page) else "cp1252"
        log.warn(
            f'"{path.name}" is not UTF-8, and was read as Windows-{page[2:]}. If names look wrong '
            "or do not match, save it as CSV UTF-8."
        )
        text = raw.decode(page, errors="replace")
    require("\0" not in text, f'"{path.name}" is not a text file. Save it as CSV (UTF-8).')
    return text.rstrip("\x1a")


def split_rows(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and cells."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f'"{name}" cannot be read at line {reader.line_num} ({error}). Look for an unclosed '
            "quotation mark."
        ) from None
