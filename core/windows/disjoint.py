"""Secondary clusters: the best windows that share no area with a better one."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from typing import Any, Callable, NamedTuple

import numpy as np

from ..run import Run
from .family import Window


class Candidate(NamedTuple):
    """What is known of one centre's best window.

    Until `window` is set, `statistic` may be only an upper bound. Of equal candidates, the one with
    the lowest `tie` goes first. `detail` is for the search's own use.
    """

    statistic: float
    tie: tuple[int, ...]
    detail: Any
    window: Window | None = None


def rounded(statistic: float) -> float:
    """A statistic without the digits that depend on the order of a sum."""
    return float(f"{statistic:.9e}")


def best_first(
    candidates: Iterable[Candidate],
    take: Callable[[Window], bool],
    follow: Callable[[Candidate, bool], Candidate | None],
    run: Run,
) -> Iterator[tuple[tuple[int, ...], Window]]:
    """Yield the windows that `take` accepts, best first, each after its candidate's `tie`.

    `follow` is told whether a candidate was taken, and gives the next from the same source. That
    one is never better, so only the top candidate ever needs another look.
    """
    heap = [(-rounded(one.statistic), one.tie, place, one) for place, one in enumerate(candidates)]
    heapq.heapify(heap)
    at_first = len(heap)
    while heap:
        run.check()
        *_, place, top = heapq.heappop(heap)
        was_taken = False
        if top.window and (was_taken := take(top.window)):
            run.share_of_call = 1 - len(heap) / at_first
            yield top.tie, top.window
        if after := follow(top, was_taken):
            heapq.heappush(heap, (-rounded(after.statistic), after.tie, place, after))


def disjoint(
    candidates: Iterable[Candidate],
    follow: Callable[[Candidate, np.ndarray], Candidate | None],
    n_areas: int,
    run: Run,
) -> Iterator[Window]:
    """The same in space alone. `follow` refines a candidate, given the areas taken so far."""
    taken = np.zeros(n_areas, bool)

    def take(window: Window) -> bool:
        if free := not taken[window.members].any():
            taken[window.members] = True
        return free

    ranked = best_first(
        candidates, take, lambda one, done: None if done else follow(one, taken), run
    )
    return (window for _, window in ranked)
