"""Ids that match but for a constant prefix on one side, as in 0500000US01001 and 01001."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.errors import counted
from ....host.log import Log
from .ids import UNKNOWN, loose

SAMPLED = 2000


def match_by_prefix(given: Sequence[str], ids: Sequence[str], source: str, log: Log) -> np.ndarray:
    """The position in `ids` of each given id, or UNKNOWN. The match must be one to one."""
    areas = np.full(len(given), UNKNOWN, np.int64)
    prefix, pairs = _match(given, ids, log)
    owner = "table"
    if not pairs:
        prefix, backwards = _match(ids, given, log)
        pairs, owner = {place: area for area, place in backwards.items()}, "layer"
    if pairs:
        areas[list(pairs)] = list(pairs.values())
        place, area = next(iter(pairs.items()))
        # A prefix of digits could also be the code of another region, so it gets a warning.
        (log.warn if prefix.isdigit() else log.note)(
            f"{source} has {counted(len(pairs), 'id')} that matched only without the {owner}'s "
            f'prefix "{prefix}" (such as "{given[place]}" as "{ids[area]}").'
        )
    return areas


def _match(longer: Sequence[str], shorter: Sequence[str], log: Log) -> tuple[str, dict[int, int]]:
    keys = [loose(name) for name in shorter]
    place_of = {key: place for place, key in enumerate(keys) if key}
    found: dict[str, dict[int, int]] = {}
    for place, name in enumerate(log.each(longer, every=SAMPLED)):
        for cut in range(1, len(name)):
            if (other := place_of.get(loose(name[cut:]))) is not None:
                found.setdefault(name[:cut], {})[place] = other
    prefix = max(found, key=lambda text: (len(found[text]), -len(text)), default="")
    pairs = found.get(prefix, {})
    rival = max((len(f) for text, f in found.items() if _differ(text, prefix)), default=0)
    matched = {keys[other] for other in pairs.values()}
    one_to_one = len(pairs) == len(matched) == sum(key in matched for key in keys)
    enough = len(pairs) >= max(2, min(len(longer), len(shorter)) / 2)
    if prefix.isdigit():
        enough &= len(pairs) > 2 and len({len(longer[place]) for place in pairs}) == 1
    return (prefix, pairs) if one_to_one and enough and rival <= 1 else ("", {})


def _differ(one: str, other: str) -> bool:
    return not (one.startswith(other) or other.startswith(one))
