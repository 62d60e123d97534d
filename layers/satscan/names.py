"""Our ids as single words for SaTScan's files, and back."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import InputError
from ...host import formulas
from ...host.log import Log
from ..tables.files.text import read_text

SUFFIX = ".ids.csv"
"""The mapping lies beside the coordinates file, and has its name."""
HEADER = ["satscan_id", "area_id"]
MARKED_HEADER = ["satscan_id", "marked_area_id"]
"""Of version 2, where an id that a spreadsheet would run has an apostrophe before it."""
_WORD = r"[!#-&(-~]+"
"""Printable ASCII, without spaces or quotation marks."""


def as_words(ids: Sequence[str]) -> list[str]:
    """An id that is one word already stays as it is, unless it looks like a formula."""
    kept = {name for name in ids if re.fullmatch(_WORD, name) and not formulas.is_formula(name)}
    taken = set(kept)
    words: list[str] = []
    for name in ids:
        word = name
        if name not in kept:
            plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
            stem = "_".join(re.findall(_WORD, plain)) or f"area_{len(words) + 1}"
            word = stem = f"_{stem}" if stem[0] in "=+-@" else stem
            number = len(words)
            while word in taken:
                word = f"{stem}_{(number := number + 1)}"
            taken.add(word)
        words.append(word)
    return words


def mapping(words: Sequence[str], ids: Sequence[str], log: Log) -> str:
    """The text of the mapping, with a byte-order mark so that Excel reads it as UTF-8."""
    if count := sum(map(formulas.is_formula, ids)):
        log.note(formulas.marking_note(f"analysis{SUFFIX}", count))
    text, header = io.StringIO(), MARKED_HEADER if count else HEADER
    csv.writer(text).writerows([header, *zip(words, map(formulas.marked, ids))])
    return "\ufeff" + text.getvalue()


def restored(words: list[str], coordinates: Path, log: Log) -> list[str]:
    """The ids that these words stand for, if we exported the files. Otherwise the words."""
    path = coordinates.with_suffix(SUFFIX)
    if not path.is_file():
        return words
    reader = csv.reader(io.StringIO(read_text(path, log), newline=""))
    try:
        id_of = dict(row for row in reader if row)  # type: ignore[misc]
        if id_of.get(MARKED_HEADER[0]) == MARKED_HEADER[1]:
            id_of = {word: formulas.unmarked(name) for word, name in id_of.items()}
        ids = [id_of.get(word, word).strip() for word in words]
        if len({"", *ids}) <= len(ids):
            raise ValueError
    except (csv.Error, ValueError):
        raise InputError(
            f'"{path.name}", at or before line {reader.line_num}: each line must pair a word of '
            "the SaTScan files with an id of its own. Correct the file, or delete it."
        ) from None
    if ids != words:
        log.note(f'The locations are shown by their original ids, from "{path.name}".')
    return ids
