"""Which clusters overlap a better one."""

from __future__ import annotations

import enum
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...core import Cluster


class Overlap(enum.IntEnum):
    """What a cluster shares with a better one."""

    NONE = 0
    PLACE = 1
    """An area, but at another time. An animation shows the two apart."""
    PLACE_AND_TIME = 2


def overlaps_of(clusters: Sequence[Cluster]) -> list[Overlap]:
    """The clusters are in the order of their ranks."""
    taken: dict[int, set[tuple[int, int]]] = defaultdict(set)
    found = []
    for cluster in clusters:
        first, last = cluster.period or (0, 0)
        periods = {period for area in cluster.areas for period in taken[area]}
        at_once = any(start <= last and first <= end for start, end in periods)
        found.append(Overlap(bool(periods) + at_once))
        for area in cluster.areas:
            taken[area].add((first, last))
    return found
