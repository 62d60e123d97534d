"""The text of a user's file, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ....core.errors import InputError, counted, require
from ....host import system
from ....host.log import Log

MOST_BYTES = 500 * 2**20
LINES_COMPARED = 5000
_OTHER_FORMAT = re.compile(r"PK[^,;|\s_]|%PDF|SQLite format")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LEGACY = (
    *(f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950, 850, 852, 866, 437)),
    *(f"iso8859-{part}" for part in (2, 5, 7, 13, 15)),
    *("gb18030", "euc_jp", "koi8-r", "koi8-u", "mac-roman"),
)


def read_text(path: Path, log: Log, stated: str = "", sought: Iterable[str] = ()) -> str:
    """`stated` is the encoding of the file's layer. `sought` are names that it should hold."""
    try:
        require(
            path.stat().st_size <= MOST_BYTES,
            f'"{path.name}" is larger than {MOST_BYTES // 2**20} MB. Sum its rows by area first.',
        )
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f'"{path}" cannot be read: {error.strerror}. Check the path.') from None
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), "")
    even, odd = raw[:200:2].count(0), raw[1:200:2].count(0)
    if not marked and abs(even - odd) > len(raw[:200]) / 8:
        marked = "utf-16-le" if odd > even else "utf-16-be"
    text = _decoded(raw, marked or "utf-8")
    if text is None:
        require(marked in ("", "utf-8-sig"), f'"{path.name}" is damaged. Save it again as UTF-8.')
        text = _legacy(raw.removeprefix(codecs.BOM_UTF8), path.name, log, stated, sought)
    return _without_nul(text, path.name, log).rstrip("\x1a")


def _without_nul(text: str, name: str, log: Log) -> str:
    """Databases pad cells and files with NUL bytes. Within a value, one may stand for lost data."""
    if "\0" not in text:
        return text
    controls = len(re.findall("[\x01-\x08\x0e-\x19]", text[:10_000]))
    binary = controls > len(text[:10_000]) / 100 or _OTHER_FORMAT.match(text)
    require(
        not binary and text.strip("\0"),
        f'"{name}" is not a text file. Save it as CSV (UTF-8).',
    )
    within = re.search(r'[^\0\s,;|"]\0+[^\0\s,;|"]', text)
    line = text.count("\n", 0, within.start() if within else text.index("\0")) + 1
    require(
        not within,
        f'"{name}" has a NUL byte (an invisible character) within a value on line {line:,}, so it '
        "may be damaged. Export it again, or correct that line in a text editor.",
    )
    count = counted(text.count("\0"), "NUL byte")
    log.warn(
        f'"{name}" has {count} (an invisible character), first on line {line:,}. They were taken '
        "for padding and ignored. If the file was cut short or damaged, export it again."
    )
    return text.replace("\0", "")


def _decoded(raw: bytes, encoding: str) -> str | None:
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        return None


def _legacy(raw: bytes, name: str, log: Log, stated: str, sought: Iterable[str]) -> str:
    """Decode by the layer's or the system's encoding, unless another gives more names sought."""
    likely = list(_codecs([stated, system.code_page() or "", "cp1252"]))
    wanted = _foreign_words(" ".join(sought))
    lines = dict.fromkeys(line for line in raw.splitlines() if not line.isascii())
    sample = b"\n".join(itertools.islice(lines, 0, None, len(lines) // LINES_COMPARED + 1))

    def fit(encoding: str) -> tuple[int, bool]:
        text = sample.decode(encoding, errors="replace")
        return len(wanted & _foreign_words(text)), encoding in likely and "\ufffd" not in text

    encoding = max([*likely, *_LEGACY], key=fit)
    shown = re.sub("^cp(?=12)", "Windows-", encoding)
    if fit(encoding)[0]:
        log.note(f'"{name}" is not UTF-8, and was read as {shown}, in which its names match.')
    elif encoding in _codecs([stated]):
        log.note(f'"{name}" is not UTF-8, and was read as {shown}, the encoding of its layer.')
    else:
        log.warn(
            f'"{name}" is not UTF-8, and was read as {shown}. If names look wrong or do not match, '
            "save it as CSV UTF-8."
        )
    return raw.decode(encoding, errors="replace")


def _codecs(names: Iterable[str]) -> Iterator[str]:
    for name in names:
        try:
            codec = codecs.lookup(name).name
        except LookupError:  # Such as QGIS's "System".
            continue
        if not codec.startswith("utf"):
            yield codec


def _foreign_words(text: str) -> set[str]:
    return {word for word in re.findall(r"[^\W\d_]+", text.casefold()) if not word.isascii()}
