"""The text of GAL and GWT files, as GeoDa, spdep and PySAL write them."""

from __future__ import annotations

from typing import NamedTuple

from ...core.errors import require

NO_KEY = ("unknown", "na", "none", "null")


class Weights(NamedTuple):
    """`key` is the id field that the header names, if any. A GWT file has no record of an island,
    so its `records` may be fewer than its `size`."""

    key: str | None
    size: int
    records: list[str]
    pairs: list[tuple[str, str]]


def parse_weights(text: str, source: str) -> Weights:
    header, *lines = [line.split() for line in text.splitlines() if line.strip()] or [[""]]
    stated = header[0] if len(header) == 1 else header[1]
    require(
        stated.isdecimal(),
        f"{source} does not start with the number of areas, or with '0 count layer field'. "
        "Choose a GAL or GWT file.",
    )
    key = header[-1].strip('"') if len(header) > 2 else ""
    # A GAL file's first record is an id and a count, and a GWT file's a link and its weight.
    parse = _gwt if lines and all(len(line) == 3 for line in lines[:2]) else _gal
    records, pairs = parse(lines, int(stated), source)
    return Weights(None if key.lower() in ("", *NO_KEY) else key, int(stated), records, pairs)


def _gal(lines: list[list[str]], size: int, source: str) -> tuple[list[str], list[tuple[str, str]]]:
    records, pairs = [], []
    words = [word for line in lines for word in line]
    at = 0
    while at < len(words):
        name, count = words[at], "".join(words[at + 1 : at + 2])
        require(
            count.isdecimal() and at + 2 + int(count) <= len(words),
            f'{source} is cut short or damaged at or before area "{name}", whose neighbours do '
            "not match their count. Export it again.",
        )
        records.append(name)
        pairs += [(name, other) for other in words[at + 2 : at + 2 + int(count)]]
        at += 2 + int(count)
    require(
        len(records) == len(set(records)) == size,
        f"{source} should list {size:,} areas, once each, but has {len(records):,} records "
        f"of {len(set(records)):,} areas. Export it again.",
    )
    return records, pairs


def _gwt(lines: list[list[str]], size: int, source: str) -> tuple[list[str], list[tuple[str, str]]]:
    """Every listed pair is a link. Its third number may be a distance, so even 0 counts."""
    for line in lines:
        require(
            len(line) == 3,
            f'{source} is cut short or damaged at "{" ".join(line)[:40]}", which is not two ids '
            "and a weight. Export it again.",
        )
    records = list(dict.fromkeys(name for line in lines for name in line[:2]))
    require(
        len(records) <= size,
        f"{source} should link {size:,} areas, but names {len(records):,}. Export it again.",
    )
    return records, [(one, other) for one, other, _ in lines if one != other]
