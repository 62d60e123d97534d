"""Secondary clusters: the best windows that share no area with a better one."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from typing import Any, Callable, NamedTuple

import numpy as np

from ..run import Run
from .family import Window


class Candidate(NamedTuple):
    """What is known of one centre's best window: at least an upper bound on its statistic.

    Of equal candidates the lowest `tie` goes first. `window` is set once it is final.
    """

    statistic: float
    tie: tuple[int, ...]
    detail: Any
    window: Window | None = None


def level(statistic: float) -> float:
    """A statistic without the digits that depend on the order of a sum."""
    return float(f"{statistic:.9e}")


def disjoint(
    candidates: Iterable[Candidate],
    follow: Callable[[Candidate, np.ndarray], Candidate | None],
    n_areas: int,
    run: Run,
) -> Iterator[Window]:
    """Yield windows, best first. `follow` sharpens a candidate, given the areas taken so far.

    Taking areas never improves a centre, so only the top candidate ever needs another look.
    """
    taken = np.zeros(n_areas, bool)
    heap = [
        (-level(candidate.statistic), candidate.tie, place, candidate)
        for place, candidate in enumerate(candidates)
    ]
    heapq.heapify(heap)
    at_first = len(heap)
    while heap:
        run.check()
        *_, place, candidate = heapq.heappop(heap)
        if candidate.window is not None and not taken[candidate.window.members].any():
            taken[candidate.window.members] = True
            run.share_of_call = 1 - len(heap) / at_first
            yield candidate.window
        elif (sharper := follow(candidate, taken)) is not None:
            heapq.heappush(heap, (-level(sharper.statistic), sharper.tie, place, sharper))
