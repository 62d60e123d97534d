"""GAL files, as GeoDa, spdep and PySAL write them."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.areas import adjacency, points_of
from ...core.errors import InputError, counted, examples, require
from ..study import LEFT_OUT, Study
from ..tables.ids import as_id, loose
from ..tables.text import read_text
from .links import areas_named, usable_links


class Gal(NamedTuple):
    """`key` is the id field that the header names, or None if the header is only a count."""

    key: str | None
    records: list[str]
    pairs: list[tuple[str, str]]


def parse_gal(text: str, source: str) -> Gal:
    lines = [line.split() for line in text.splitlines() if line.strip()]
    header = lines[0] if lines else [""]
    stated = header[0] if len(header) == 1 else header[1]
    require(
        stated.isdecimal(),
        f"{source} does not start with the number of areas, or with '0 count layer field'. "
        "Choose a GAL file.",
    )
    records, pairs = [], []
    words = [word for line in lines[1:] for word in line]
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
        len(records) == len(set(records)) == int(stated),
        f"{source} should list {int(stated):,} areas, once each, but has {len(records):,} records "
        f"of {len(set(records)):,} areas. Export it again.",
    )
    return Gal(None if len(header) == 1 else header[-1], records, pairs)


def read_gal(study: Study, path: Path) -> np.ndarray:
    source, log = f'The GAL file "{path.name}"', study.rows.log
    gal = parse_gal(read_text(path, log), source)
    names = [*gal.records, *(name for pair in gal.pairs for name in pair)]
    areas = _resolve(study, gal, names, source)
    listed, pairs = areas[: len(gal.records)], areas[len(gal.records) :].reshape(-1, 2)
    if absent := [study.ids[area] for area in np.setdiff1d(np.arange(len(study.ids)), listed)]:
        log.warn(f"{source} does not list {counted(len(absent), 'area')} ({examples(absent)}).")
    stated = set(gal.pairs)
    if one_way := [f"{a} to {b}" for a, b in dict.fromkeys(gal.pairs) if (b, a) not in stated]:
        log.warn(
            f"{counted(len(one_way), 'one-way link was', 'one-way links were')} made mutual "
            f"({examples(one_way, 4)})."
        )
    return usable_links(study, pairs)


def _resolve(study: Study, gal: Gal, names: list[str], source: str) -> np.ndarray:
    rows = study.rows
    if gal.key and not rows.id_field and rows.layer.fields.lookupField(gal.key) >= 0:
        rows.log.note(f'{source} names field "{gal.key}", so its ids were looked up there.')
        keys = (loose(as_id(value)) for value in rows.column(gal.key).values)
        id_of = dict(zip(keys, rows.ids))
        return areas_named(study, [id_of.get(loose(n), f"{gal.key} {n}") for n in names], source)
    by_row = _by_row_order(study, gal, names)
    if by_row is None:
        return areas_named(study, names, source)
    if rows.id_field and {loose(name) for name in study.ids} == set(gal.records):
        # The ids are record numbers too. Neighbours are near, so the right reading is the shorter.
        by_id = areas_named(study, names, source)
        if _length(study, by_id[len(gal.records) :]) < _length(study, by_row[len(gal.records) :]):
            rows.log.warn(
                f'{source} fits both row order and field "{rows.id_field}". The field was used, '
                "since it gives the shorter links."
            )
            return by_id
    rows.log.warn(
        f"{source} has record numbers for ids, so it was matched by row order. That is right only "
        "if the layer has not been sorted or filtered since: look at the links."
    )
    return by_row


def _by_row_order(study: Study, gal: Gal, names: list[str]) -> np.ndarray | None:
    if gal.key is not None:
        return None
    area_of = dict(zip((feature.id() for feature in study.rows.features), study.area_of))
    in_order = [area_of.get(feature.id(), LEFT_OUT) for feature in study.rows.layer.all_features()]
    for first in (0, 1):
        numbers = {str(first + place): area for place, area in enumerate(in_order)}
        if set(names) == set(numbers):
            return np.array([numbers[name] for name in names])
    return None


def _length(study: Study, ends: np.ndarray) -> float:
    points = points_of(study.areas)[ends.reshape(-1, 2)]
    return float(np.linalg.norm(points[:, 0] - points[:, 1], axis=1).sum())


def gal_text(study: Study, links: np.ndarray) -> str:
    rows, names = study.rows, study.ids
    if spaced := [name for name in names if len(name.split()) > 1]:
        if len(names) < len(rows.ids) or rows.layer.partial:
            raise InputError(
                f"A GAL file cannot hold ids with spaces ({examples(spaced)}). Choose an id field "
                "without them."
            )
        rows.log.warn(f"Ids have spaces ({examples(spaced, 3)}), so the GAL file numbers the rows.")
    if spaced or not (rows.id_field or rows.layer.partial):
        names, header = [str(number + 1) for number in range(len(names))], str(len(names))
    else:
        words = (rows.layer.name or "layer", rows.id_field or "$id")
        header = " ".join(["0", str(len(names)), *("_".join(word.split()) for word in words)])
    matrix = adjacency(links, np.arange(len(names)))
    lines = [header]
    for name, others in zip(names, np.split(matrix.indices, matrix.indptr[1:-1])):
        lines += [f"{name} {len(others)}", " ".join(names[other] for other in others)]
    return "\n".join(lines) + "\n"
