"""Finding the data files that a parameter file names, and reading them as it says."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ....core.errors import InputError, require
from ...tables.cells.ids import as_id
from ...tables.files.at_once import LEAST_LETTERS, Words, split_words
from ...tables.files.text import read_text
from ..date_formats import UNSPECIFIED
from ..files.sheet import Sheet, words_of
from .parameter_file import ParameterFile

TEXT, DBASE, SHAPE = range(3)
"""The values of SourceType."""
_SPACE = " \t\v\f"

Record = tuple[int, list[str], dict[str, str]]
"""A line's number, its words, and those that a field map may ask for by name."""


def locate(file: ParameterFile, names: Iterable[str]) -> dict[str, Path]:
    """The file of each of these settings."""
    paths: dict[str, Path] = {}
    written: dict[Path, str] = {}
    for name in names:
        path = found(file, name)
        if not file[name]:
            file.refuse(name, "this analysis needs that file. Name it.")
        elif path is None:
            hint = " A date pattern in the name is not filled in." if "<" in file[name] else ""
            file.refuse(name, f"the file was not found. Put it beside the parameter file.{hint}")
        elif _differ(file[other := written.setdefault(path, name)], file[name], path.parent):
            file.refuse(name, f"{other} has that name too, in another folder. Rename one file.")
        else:
            paths[name] = path
    return paths


def _differ(one: str, other: str, folder: Path) -> bool:
    """Whether two paths of another machine would become the same file here."""
    one, other = (text.replace("\\", "/") for text in (one, other))
    foreign = all("/" in text and not _is_file(folder / text) for text in (one, other))
    return foreign and one.lower() != other.lower()


def found(file: ParameterFile, name: str) -> Path | None:
    text, folder = file[name].replace("\\", "/"), file.path.parent
    if _is_file(folder / text):
        return Path(folder / text)
    last = text.rpartition("/")[2]
    alike = [folder / last]
    with contextlib.suppress(OSError):  # Windows does not mind letter case.
        alike += sorted(path for path in folder.iterdir() if path.name.lower() == last.lower())
    if path := next(filter(_is_file, alike), None):
        file.log.note(
            f'{name} "{file[name]}" is not on this computer, so "{path.name}" beside the '
            "parameter file was read."
        )
    return path


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def read_sheet(file: ParameterFile, name: str, path: Path, layout: str) -> Sheet:
    """The rows of the file that setting `name` gives, in SaTScan's order of columns."""
    kind, columns = file[f"{name}-SourceType"], file[f"{name}-SourceFieldMap"]
    if kind != SHAPE and {"shapeX", "shapeY"} & set(columns):
        file.refuse(f"{name}-SourceFieldMap", "only a shapefile has shapes. Correct SourceType.")
    if kind == SHAPE and not columns:
        file.refuse(f"{name}-SourceFieldMap", "a shapefile needs this list of columns. Give it.")
    file.stop_at_faults()
    # For a generated id, SaTScan counts the lines that it skips, but not the blank ones.
    skipped = (
        file[f"{name}-SourceSkip"] + file[f"{name}-SourceFirstRowHeader"] if kind == TEXT else 0
    )
    if kind == TEXT:
        words = _text(file, name, read_text(path, file.log), skipped)
    else:
        words = _in_order(file, name, _table(path, kind == SHAPE), skipped)
    sheet = Sheet(path.name, "line" if kind == TEXT else "record", layout, *words)
    require(len(sheet), f'"{path.name}" ({name}) holds no data, from line 1 on. Check the file.')
    return sheet


def _in_order(file: ParameterFile, name: str, records: Iterable[Record], skipped: int) -> Words:
    columns, lines, rows = file[f"{name}-SourceFieldMap"], [], []
    for line, words, named in file.log.each(records, every=5000):
        lines.append(line)
        if columns:
            count = len(lines) + skipped
            named.update(
                oneCount="1", generatedId=f"location{count}", unspecifiedPopDate=UNSPECIFIED
            )
            words = [named[c] if c in named else "".join(words[c - 1 : c]) for c in columns]
        while words and not words[-1]:
            words.pop()
        rows.append(words)
    return words_of(lines, rows)


def _text(file: ParameterFile, name: str, text: str, skipped: int) -> Words:
    delimiter, quote = file[f"{name}-SourceDelimiter"], file[f"{name}-SourceGrouper"] or '"'
    plain = not (delimiter or file[f"{name}-SourceFieldMap"] or quote in text)
    if plain and len(text) >= LEAST_LETTERS and (words := split_words(text, skipped)):
        return words
    return _in_order(file, name, _lines(text, delimiter, quote, skipped), skipped)


def _lines(text: str, delimiter: str, quote: str, skipped: int) -> Iterator[Record]:
    for number, line in enumerate(re.split(r"\r\n?|\n", text)[skipped:], skipped + 1):
        if quote in line or not line.isascii():
            words = _split(line, delimiter or _SPACE, quote)
        else:
            words = line.split(delimiter or None)
        words = [as_id(word) for word in words] if delimiter or not line.isascii() else words
        if any(words):
            yield number, words if delimiter else [word.strip() for word in words if word], {}


def _split(line: str, delimiters: str, quote: str) -> list[str]:
    """A quotation mark opens or closes anywhere. Inside, two in a row stand for one."""
    words = [""]
    parts = line.split(quote)
    for place, part in enumerate(parts):
        if place % 2:
            words[-1] += part
        elif not part and 0 < place < len(parts) - 1:
            words[-1] += quote
        else:
            first, *others = re.split(f"[{re.escape(delimiters)}]", part)
            words[-1] += first
            words += others
    return words


def _table(path: Path, shapes: bool) -> list[Record]:
    """Only GDAL's shapefile driver is allowed, since others could follow links out of the file."""
    from osgeo import gdal  # type: ignore[import-not-found]

    records: list[Record] = []
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    gdal.ErrorReset()
    try:
        source = gdal.OpenEx(str(path.resolve()), gdal.OF_VECTOR, ["ESRI Shapefile"])
        layer = source.GetLayer(0)
        for feature in layer:
            words = [_word(feature, field) for field in range(feature.GetFieldCount())]
            records.append((feature.GetFID() + 1, words, _centre(feature) if shapes else {}))
        if gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise RuntimeError
    except (RuntimeError, AttributeError, TypeError, ValueError):
        raise InputError(
            f'"{path.name}", record {len(records) + 1}: it cannot be read as a '
            f"{'shapefile' if shapes else 'dBase file'}. It is damaged, or its SourceType is wrong."
        ) from None
    finally:
        gdal.PopErrorHandler()
    return records


def _word(feature: Any, field: int) -> str:
    return as_id(feature.GetField(field)).encode(errors="replace").decode()


def _centre(feature: Any) -> dict[str, str]:
    """A shape's centroid, to the six decimals that SaTScan keeps."""
    shape = feature.GetGeometryRef()
    if shape is None or shape.IsEmpty():
        return {"shapeX": "", "shapeY": ""}
    centre = shape.Centroid()
    return {"shapeX": f"{centre.GetX():f}", "shapeY": f"{centre.GetY():f}"}
