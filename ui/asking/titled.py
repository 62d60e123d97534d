"""Text tables whose header lies below titles, which QGIS would take for the header."""

from __future__ import annotations

import codecs
import itertools
from collections import Counter
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QUrl

from ...core.errors import InputError
from ...host import system
from ...layers.tables.files.split import Delimited

SUFFIXES = (".csv", ".tsv", ".txt")
FIRST_BYTES, FIRST_ROWS, MOST_TITLES = 2**17, 200, 29


def below_titles(path: Path) -> QgsVectorLayer | None:
    """The table with the fields of its true header, or None if nothing stands above that."""
    if path.suffix.lower() not in SUFFIXES:
        return None
    try:
        with path.open("rb") as file:
            text, encoding = _decoded(file.read(FIRST_BYTES))
        mark, titles = _layout(text, path.name)
    except (OSError, InputError):
        return None
    if not titles:
        return None
    address = bytes(QUrl.fromLocalFile(str(path.absolute())).toEncoded()).decode()
    delimiter = quote(mark.replace("\t", r"\t"), safe=",;")
    options = f"type=csv&delimiter={delimiter}&skipLines={titles}&encoding={encoding}"
    source = f"{address}?{options}&trimFields=yes&detectTypes=no&geomType=none"
    layer = QgsVectorLayer(source, path.stem, "delimitedtext")
    return layer if layer.isValid() else None


def _decoded(raw: bytes) -> tuple[str, str]:
    """The text, and a name of its encoding that both QGIS and Python know."""
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace"), "UTF-16"
    try:
        return codecs.getincrementaldecoder("utf-8-sig")().decode(raw), "UTF-8"
    except UnicodeDecodeError:
        page = system.code_page() or ""
        name = f"windows-{page[2:] if page.startswith('cp125') else 1252}"
        return raw.decode(name, "replace"), name


def _layout(text: str, name: str) -> tuple[str, int]:
    """The separator that splits most rows alike, and the number of lines above the header."""
    found = []
    for mark in ";\t|,":
        first_rows = itertools.islice(Delimited(text, mark, name), FIRST_ROWS)
        rows = [(_trimmed(list(cells)), line) for line, cells in first_rows]
        for width, times in Counter(len(row) for row, _ in rows if len(row) > 1).most_common(1):
            found.append((times, mark, _lines_of_titles(rows, width)))
    _, mark, titles = max(found, key=lambda one: one[0], default=(0, ",", 0))
    return mark, titles


def _trimmed(row: list[str]) -> list[str]:
    while row and not row[-1].strip():
        row.pop()
    return row


def _lines_of_titles(rows: list[tuple[list[str], int]], width: int) -> int:
    """A first row that lacks only one heading, such as that of the rows' names, is the header."""
    if len(rows[0][0]) >= max(width - 1, 2):
        return 0
    for (_, above), (row, _) in zip(rows[:MOST_TITLES], rows[1:]):
        if len(row) >= width:
            return above if any(map(str.isalpha, "".join(row))) else 0
    return 0
