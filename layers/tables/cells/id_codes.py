"""Ids that match but for a name beside the code, or for a check digit on one side."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ....core.errors import counted
from ....host.log import Log
from .ids import UNKNOWN, loose

LEAST_DIGITS = 4
"""A shorter code is too likely to be the start of another by chance."""
_CODE = r"[A-Za-z]{0,4}\d[\w.]*?"
_WITH_NAME = (
    re.compile(rf"({_CODE}|[A-Z]{{2,3}}(?= ?:| - ))(?:\s*[-\u2013:|,]\s*|\s+)(?=\W*[^\W\d]).+"),
    re.compile(r".*[^\W\d].*[(\[](\w+)[)\]]"),
    re.compile(rf".*[^\W\d].*[\s:|,]({_CODE})"),
)


def match_by_code(given: Sequence[str], ids: Sequence[str], source: str, log: Log) -> np.ndarray:
    """The position in `ids` of each given id, or UNKNOWN. No code may fit two areas."""
    theirs, ours = _codes(given, min(len(given), len(ids))), _codes(ids, len(ids))
    ways = ["the name beside the code"] * ((theirs, ours) != (list(given), list(ids)))
    areas = _match(theirs, ours)
    if np.all(areas == UNKNOWN):
        owner, areas = "layer", _match(theirs, _shortened(ours))
        if np.all(areas == UNKNOWN):
            owner, areas = "table", _match(_shortened(theirs), ours)
        ways.append(f"the last digit of the {owner}'s ids, which was taken for a check digit")
    matched = np.flatnonzero(areas != UNKNOWN)
    if len(set(areas[matched])) < max(2, min(len(set(theirs)), len(ids)) / 2):
        return np.full(len(given), UNKNOWN, np.int64)
    log.note(
        f"{source} has {counted(len(matched), 'id')} that matched without {' and '.join(ways)} "
        f'(such as "{given[matched[0]]}" as "{ids[areas[matched[0]]]}").'
    )
    return areas


def _codes(names: Sequence[str], count: int) -> list[str]:
    """The codes alone, if over half of `count` names are a code and a name in one usual form."""
    for form in _WITH_NAME:
        found = [form.fullmatch(name) for name in names]
        if sum(map(bool, found)) > count / 2:
            return [parts[1] if parts else name for parts, name in zip(found, names)]
    return list(names)


def _shortened(codes: list[str]) -> list[str]:
    """Without their last digits. If two then agree, those digits number the parts of an area."""
    short = {c: c[:-1].rstrip("-") for c in codes if re.fullmatch(rf"\d{{{LEAST_DIGITS},}}-?\d", c)}
    distinct = len(set(short.values())) == len(short)
    return [short.get(code, "") if distinct else "" for code in codes]


def _match(given: list[str], ids: list[str]) -> np.ndarray:
    keys = [loose(name) for name in ids]
    times = Counter(keys)
    place = {key: area for area, key in enumerate(keys) if key and times[key] == 1}
    return np.array([place.get(loose(name), UNKNOWN) for name in given], np.int64)
