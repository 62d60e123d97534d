"""Strata that the case and population tables write in different ways, and unknown strata."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....core.errors import examples
from ....host.log import Log
from ..cells.ids import label
from ..cells.vocabulary import reads_as_unknown
from ..records import Records
from .missing import Missing, drop_rows

Band = tuple[float, float]
"""The first and the last whole year of an age band."""

_BELOW = re.compile(r"<(?!=)|lt|under|less|below|menor|menos|moins|unter|meno di")
_UP_TO = re.compile(r"<=|≤|y_le|up to|(and|or) (under|less|younger)|^bis|^hasta|^até")
_ABOVE = re.compile(r"^(>(?!=)|y_gt|over|above|more than|über|mayor de|más de|plus de)")
_FROM = re.compile(
    r"\+|>=|≥|y_ge|^ab |over|above|older|more|plus|mais|m[aá]s|mehr|älter|più|up$|以上"
)
_NOT_YEARS = re.compile(r"month|week|day|mes|mois|monat|dia|día|jour|\d ?[mdw]\b")


def with_strata_alike(
    tables: Sequence[Records], names: Sequence[str], has_people: bool, missing: Missing, log: Log
) -> list[Records]:
    """The tables with the same labels for the same strata. Any population comes last."""
    cases, people = tables[0], tables[-1]
    for name in names:
        known = _in_use(people, name) if has_people else []
        unknown = {
            text
            for text in cases.labels(name).distinct
            if not text or (has_people and reads_as_unknown(text) and not _begins(text, known))
        }
        rows = cases.labels(name).array(unknown.__contains__)
        if rows.any():
            drop_rows(cases, name, rows, missing, log, "known value")
            cases = cases.take(~rows)
        if not has_people:
            continue
        own = _in_use(cases, name)
        if not set(own) <= set(known):
            if changes := _into_bands(own, known) or _by_initials(own, known):
                cases = _relabelled(cases, name, changes, people, log)
            elif changes := _into_bands([one for one in known if _band(one)], own):
                people = _relabelled(people, name, changes, cases, log)
        _warn_of_unused(cases, people, name, log)
    return [cases, people] if has_people else [cases, *tables[1:]]


def _in_use(table: Records, name: str) -> list[str]:
    return table.labels(name).take(table.counts > 0).distinct


def _begins(text: str, labels: list[str]) -> list[str]:
    return [one for one in labels if one.startswith(text)]


def _band(text: str) -> Band | None:
    """The ages that a label such as 7, 0-4, <1, 85+ or Y_GE85 stands for."""
    if re.fullmatch(r"\d+\.\d+", text):
        return int(float(text)), int(float(text))
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if len(numbers) not in (1, 2) or _NOT_YEARS.search(text):
        return None
    age = numbers[-1]
    if len(numbers) == 2:
        return numbers[0], age - bool(_BELOW.search(text) or text.endswith(")"))
    if _UP_TO.search(text):
        return 0, age
    if _BELOW.search(text):
        return 0, age - 1
    if _ABOVE.search(text):
        return age + 1, math.inf
    return (age, math.inf) if _FROM.search(text) else (age, age)


def _into_bands(fine: list[str], coarse: list[str]) -> dict[str, str]:
    """The band that holds each of the `fine` ages. It is empty unless each has just one."""
    bands = {text: band for text in coarse if (band := _band(text))}
    starts = sorted(first for first, last in bands.values() if first == last)
    if len(starts) == len(bands) > 3 and starts[0] == 0 and not any(n % 5 for n in starts[2:]):
        # Bands are also named by their first ages: 0, 1, 5, 10 and so on.
        after = dict(zip(starts, [*starts[1:], math.inf]))
        bands = {text: (first, after[first] - 1) for text, (first, _) in bands.items()}
    changes = {}
    for text in fine:
        own = _band(text)
        holding = [name for name, (a, b) in bands.items() if own and a <= own[0] and own[1] <= b]
        if text not in coarse and len(holding) != 1:
            return {}
        changes[text] = text if text in coarse else holding[0]
    return {text: band for text, band in changes.items() if text != band}


def _by_initials(own: list[str], known: list[str]) -> dict[str, str]:
    """Labels such as M and Male, of which one begins the other. They must pair off one to one."""
    free = [text for text in known if text not in own and text[:1].isalpha()]
    changes = {}
    for text in (one for one in own if one not in known):
        partners = [one for one in free if one.startswith(text) or text.startswith(one)]
        if len(partners) != 1 or re.search(r"\d", text + partners[0]):
            return {}
        changes[text] = partners[0]
    return changes if len(set(changes.values())) == len(changes) else {}


def _relabelled(
    table: Records, name: str, changes: dict[str, str], other: Records, log: Log
) -> Records:
    column = table.keys[name]
    theirs, ours = ({label(v): v for v in one.keys[name].coded.distinct} for one in (other, table))
    pairs = (f'"{ours[old]}" as "{theirs[new]}"' for old, new in changes.items())
    log.note(f"Values of {column.title} were read as the other table's: {examples(pairs, 4)}.")
    values = column.coded.map(lambda v: theirs[changes[label(v)]] if label(v) in changes else v)
    # The old labels still tell the rows apart.
    splits = {**table.splits, f"({name})": column}
    return replace(table, keys={**table.keys, name: column._replace(values=values)}, splits=splits)


def _warn_of_unused(cases: Records, people: Records, name: str, log: Log) -> None:
    known, own = _in_use(people, name), set(_in_use(cases, name))
    unused = [text for text in known if text not in own]
    # A few cases cannot fill many strata. Twice as many as there are values would fill most.
    many = np.nansum(cases.counts) >= 2 * len(known)
    if many and own <= set(known) and len(unused) > len(known) / 2:
        log.warn(
            f'{len(unused):,} of the {len(known):,} values of "{people.keys[name].field}" have '
            f"people but no case ({examples(unused, 4)}). Check that both tables mean the same by "
            "their values: one may hold codes of groups, and the other single years. If so, the "
            "expected cases are wrong."
        )
