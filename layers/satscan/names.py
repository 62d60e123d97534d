"""Our ids as single words for SaTScan's files, and back."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import InputError
from ...host.log import Log
from ..tables.files.text import read_text

SUFFIX = ".ids.csv"
"""The mapping lies beside the coordinates file, and has its name."""
HEADER = ["satscan_id", "area_id"]
_WORD = r"[!#-&(-~]+"
"""Printable ASCII, without spaces or quotation marks."""


def as_words(ids: Sequence[str]) -> list[str]:
    """An id that is one word already stays as it is."""
    taken = {name for name in ids if re.fullmatch(_WORD, name)}
    words: list[str] = []
    for name in ids:
        word = name
        if not re.fullmatch(_WORD, name):
            plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
            word = stem = "_".join(re.findall(_WORD, plain)) or f"area_{len(words) + 1}"
            number = len(words)
            while word in taken:
                word = f"{stem}_{(number := number + 1)}"
            taken.add(word)
        words.append(word)
    return words


def mapping(words: Sequence[str], ids: Sequence[str]) -> str:
    """With a byte-order mark, so that Excel reads it as UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([HEADER, *zip(words, ids)])
    return "\ufeff" + text.getvalue()


def restored(words: list[str], coordinates: Path, log: Log) -> list[str]:
    """The ids that these words stand for, if the files are ours."""
    path = coordinates.with_suffix(SUFFIX)
    if not path.is_file():
        return words
    reader = csv.reader(io.StringIO(read_text(path, log), newline=""))
    try:
        id_of = dict(row for row in reader if row)  # type: ignore[misc]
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
