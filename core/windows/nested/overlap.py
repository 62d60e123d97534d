"""Secondary clusters that may share areas, under SaTScan's rules about their centres."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import groupby
from typing import Any, Callable

import numpy as np

from ...ranking.interface import SITE
from ..disjoint import rounded
from ..family import Window
from .window_rows import Key


class Placed:
    """A window, with the key that names it among the rows of its `RowMaker`."""

    def __init__(self, key: Key, window: Window, maker: Any) -> None:
        self._key, self._maker, self._period = key, maker, window.period
        self._area = int(maker.centres[key.centre])
        mask = np.zeros(int(window.members.max()) + 1, bool)
        mask[window.members] = True
        self._bits = np.packbits(mask, bitorder="little").tobytes()

    def holds_centre_of(self, other: Placed) -> bool:
        if other._area == SITE:
            ranker = self._maker.shapes[self._key.shape].ranker
            return bool(ranker.apart(self._key.centre, other._key.centre) <= self._reach)
        byte, bit = divmod(other._area, 8)
        return byte < len(self._bits) and bool(self._bits[byte] >> bit & 1)

    @cached_property
    def _reach(self) -> float:
        ranker = self._maker.shapes[self._key.shape].ranker
        distances = ranker.rank(np.array([self._key.centre]), self._key.length)[1]
        return float(ranker.widened(distances[0, -1]))

    def meets_in_time(self, other: Placed) -> bool:
        """Whether the periods overlap or touch, if there are any."""
        if self._period is None or other._period is None:
            return True
        return self._period[0] <= other._period[1] + 1 and other._period[0] <= self._period[1] + 1


CLASHES: dict[str, Callable[[Placed, Placed], bool]] = {
    "no_centres": lambda old, new: old.holds_centre_of(new) or new.holds_centre_of(old),
    "not_centred_inside": lambda old, new: old.holds_centre_of(new),
    "not_around_centre": lambda old, new: new.holds_centre_of(old),
    "not_both": lambda old, new: old.holds_centre_of(new) and new.holds_centre_of(old),
}
"""Whether a cluster that is reported already bars a new candidate. Under 'any', none does."""


def _equals_by_id(
    candidates: Iterable[tuple[Key, Window]], maker: Any
) -> Iterator[tuple[Key, Window]]:
    """Several centres often have the same best window, and the one that goes first decides what
    is barred later. As in SaTScan, that is the one with the fewest areas, and then the lowest id
    or the first site."""

    def precedence(candidate: tuple[Key, Window]) -> tuple[int, str, int]:
        length, _, centre = candidate[0]
        if (area := maker.centres[centre]) == SITE:
            return length, "", centre
        return length, maker.ids[area] if maker.ids else "", 0

    for _, equals in groupby(candidates, lambda candidate: rounded(candidate[1].statistic)):
        yield from sorted(equals, key=precedence)


def overlapping(
    candidates: Iterable[tuple[Key, Window]], overlap: str, maker: Any
) -> Iterator[Window]:
    """Those candidates, best first, that no better cluster of the same time bars."""
    kept: list[Placed] = []
    for key, window in _equals_by_id(candidates, maker):
        if clash := CLASHES.get(overlap):
            new = Placed(key, window, maker)
            if any(old.meets_in_time(new) and clash(old, new) for old in kept):
                continue
            kept.append(new)
        yield window
