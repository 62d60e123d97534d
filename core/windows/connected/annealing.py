"""Simulated annealing, after Duczmal and Assunção (2004), with a schedule of our own.

Its random numbers are the same for every data set. So the statistic is a fixed function of the
data, and the data get exactly the search that each replicate gets.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...jit import Interpreter, inline, kernel
from ...jit.primitives import stopped
from ...models.counts import CountModel
from ...models.model import TIE
from .circles import Circles, best_circles
from .listing import Listing
from .patch import Graph, Patch, can_drop, llr_of, toggle

WALKS = 8
SWEEPS = 40
HOTTEST, COLDEST = 0.5, 0.07
"""The first and last temperature, in square roots of the starting circle's LLR."""

NUMBERS = 4093
SEED = 2004


class Schedule(NamedTuple):
    """A walk's order of the areas, each sweep's temperature, and a cycle of exponential numbers."""

    areas: Any
    temperatures: Any
    exponentials: Any


class Walk(NamedTuple):
    sign: int
    cases: Any
    start: Any
    taken: Any


def schedules(count: int, engine: Interpreter) -> list[Schedule]:
    rng = np.random.default_rng(SEED)
    temperatures = engine.array(np.geomspace(HOTTEST, COLDEST, SWEEPS))
    return [
        Schedule(
            engine.array(np.argsort(rng.random(count)).astype(np.uint32)),
            temperatures,
            engine.array(-np.log1p(-rng.random(NUMBERS))),
        )
        for _ in range(WALKS)
    ]


class Annealing(Listing):
    """The sources are each centre with its circles, then each walk with the sets it visits."""

    def __init__(
        self,
        circles: Circles,
        walks: list[Schedule],
        graph: Graph,
        engine: Interpreter,
        model: CountModel,
        sign: int,
    ) -> None:
        super().__init__(graph, engine, model, sign)
        self._circles, self._schedules = circles, walks

    def _list(self) -> np.ndarray:
        llrs, lengths = self._best_circles(slice(None), self._none_taken)
        self._starts = self._spread_starts(llrs, lengths) if llrs.any() else []
        walked = [self._walk(number, self._none_taken)[0] for number in range(len(self._starts))]
        return np.concatenate([llrs, walked])

    def best(self, source: int, taken: np.ndarray) -> tuple[float, np.ndarray]:
        if source >= len(self._sizes):
            llr, length = self._walk(source - len(self._sizes), taken)
            return llr, np.array(self._patch.border[:length], np.int64)
        (llr,), (length,) = self._best_circles(slice(source, source + 1), taken)
        return llr, np.array(self._circles.order[source][:length], np.int64)

    def _best_circles(self, centres: slice, taken: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = Circles(self._circles.order[centres], self._circles.length[centres])
        found = np.zeros(len(rows.length)), np.zeros(len(rows.length), np.int64)
        self._engine.entry(best_circles)(
            self._terms, self.sign, self._graph, self._cases, rows, taken, found
        )
        return found

    def _spread_starts(self, llrs: np.ndarray, lengths: np.ndarray) -> list[Any]:
        """The best circles, each centred outside those before it. If they run out, they repeat."""
        starts: list[Any] = []
        left = np.where(llrs > 0, llrs, -1.0)
        while len(starts) < len(self._schedules) and left.max() > 0:
            centre = int(np.argmax(left >= left.max() * (1 - TIE)))
            starts.append(self._circles.order[centre][: lengths[centre]])
            left[starts[-1]] = -1.0
        return [starts[number % len(starts)] for number in range(len(self._schedules))]

    def _walk(self, number: int, taken: np.ndarray) -> tuple[float, int]:
        walk = Walk(self.sign, self._cases, self._starts[number], taken)
        return self._engine.entry(anneal)(
            self._terms, self._graph, self._patch, self._schedules[number], walk
        )


@kernel
def anneal(
    terms: Any, graph: Graph, patch: Patch, schedule: Schedule, walk: Walk
) -> tuple[float, int]:
    """The best LLR of a visited set with no taken area, and its length. It is left in `border`."""
    cases, size, full_size, count, clashes = 0.0, 0.0, 0.0, 0, 0
    for area in walk.start:
        count = _move(graph, patch, area, count)
        cases, size = cases + walk.cases[area], size + graph.sizes[area]
        full_size += graph.full_sizes[area]
        clashes += int(walk.taken[area])
    llr = llr_of(terms, cases, size, walk.sign)
    scale = math.sqrt(llr)
    best, length, tries, sweep, moved = 0.0, 0, 0, 0, True
    while (moved or sweep <= len(schedule.temperatures)) and not stopped(graph.stop):
        temperature = (
            scale * schedule.temperatures[sweep] if sweep < len(schedule.temperatures) else 0.0
        )
        sweep, moved = sweep + 1, False
        for area in schedule.areas:
            if not patch.links_in[area]:  # It is far away, or the set's only area.
                continue
            step = -1 if patch.inside[area] else 1
            new_cases, new_size = cases + step * walk.cases[area], size + step * graph.sizes[area]
            new_full_size = full_size + step * graph.full_sizes[area]
            if count + step > graph.most_areas or new_full_size > graph.most_size:
                continue
            tries += 1
            needed = max(
                llr * (1 + TIE) - temperature * schedule.exponentials[tries % NUMBERS], 0.0
            )
            after = llr_of(terms, new_cases, new_size, walk.sign)
            if after <= needed or (step < 0 and not can_drop(graph, patch, area)):
                continue
            count = _move(graph, patch, area, count)
            cases, size, full_size, llr, moved = new_cases, new_size, new_full_size, after, True
            clashes += step * int(walk.taken[area])
            if not clashes and llr > best * (1 + TIE):
                best, length = llr, count
                for place in range(count):
                    patch.border[place] = patch.members[place]
    for place in range(count):
        toggle(graph, patch, patch.members[place])
    return best, length


@inline
def _move(graph: Graph, patch: Patch, area: int, count: int) -> int:
    """Add or drop an area, and keep the list of members. Returns their number."""
    toggle(graph, patch, area)
    if patch.inside[area]:
        patch.members[count] = area
        return count + 1
    place = count - 1
    while patch.members[place] != area:
        place -= 1
    patch.members[place] = patch.members[count - 1]
    return count - 1
