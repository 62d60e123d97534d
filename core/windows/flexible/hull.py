"""One centre's best flexible window, exactly, without listing windows.

Plot each window as a point (expected, gain). The LLR is convex there and rises with gain, so its
maximum is at a corner of the points' upper hull, and no point below a chord beats both of the
chord's ends. The window farthest above a chord of slope s is the heaviest connected set under
the weights gain - s·expected. So a few such searches settle the centre.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...jit import Interpreter, inline, kernel
from ...models.counts import count_llr
from ...models.model import TIE
from .heaviest import WeightedGraph, heaviest, total_of

MOST_CORNERS = 128
"""Enough, since each waiting corner has at most a quarter of the space above its parent's chord."""


class Reached(NamedTuple):
    """The areas that a centre reaches, with its anchor first, and working arrays for them."""

    area: Any
    expected: Any
    gain: Any
    own_expected: Any
    own_gain: Any
    rank: Any
    rate: Any
    path_expected: Any
    path_gain: Any
    path_llr: Any
    corner_expected: Any
    corner_gain: Any


def new_reached(size: int, engine: Interpreter) -> Reached:
    room = size + MOST_CORNERS
    kinds = {"area": np.int64, "rank": np.int64}
    return Reached(
        *(engine.array(np.zeros(room, kinds.get(f, np.float64))) for f in Reached._fields)
    )


@inline
def _trace_path(terms: Any, sign: int, reached: Reached, count: int) -> None:
    """Add areas to the centre by falling rate. With links ignored, that path is the upper hull
    (Neill 2012), so every window lies on or below it."""
    for area in range(1, count):
        expected = reached.expected[area]
        rate = reached.gain[area] / expected if expected > 0.0 else 0.0
        place = area
        while place > 1 and reached.rate[place - 1] < rate:
            reached.rate[place] = reached.rate[place - 1]
            reached.rank[place] = reached.rank[place - 1]
            place -= 1
        reached.rate[place], reached.rank[place] = rate, area
    reached.rank[0] = 0
    expected = gain = 0.0
    for step in range(count):
        expected += reached.expected[reached.rank[step]]
        gain += reached.gain[reached.rank[step]]
        reached.path_expected[step], reached.path_gain[step] = expected, gain
        reached.path_llr[step] = count_llr(terms, expected, gain, sign)


@inline
def _crossing(reached: Reached, under: int, over: int, best: float) -> tuple[float, float]:
    """A point of the path between two steps whose LLR, being convex, is at most `best`."""
    share = (best - reached.path_llr[under]) / (reached.path_llr[over] - reached.path_llr[under])
    expected, gain = reached.path_expected[under], reached.path_gain[under]
    return (
        expected + share * (reached.path_expected[over] - expected),
        gain + share * (reached.path_gain[over] - gain),
    )


@inline
def _lifted(
    terms: Any, sign: int, reached: Reached, expected: float, gain: float, llr: float, best: float
) -> float:
    """A window's gain, raised towards the path for as long as its LLR stays within `best`.

    A chord needs only ends that do not beat `best`, and a higher one is sooner found to be clear.
    """
    step = 1
    while reached.path_expected[step] < expected:
        step += 1
    top = reached.path_gain[step] - reached.rate[step] * (reached.path_expected[step] - expected)
    top_llr = count_llr(terms, expected, top, sign)
    if top_llr <= best:
        return max(gain, top)
    if not 0.0 < llr < best * (1.0 - TIE):
        return gain
    # The LLR's root is nearly linear in the gain, so this guess is close, on one side or the other.
    root = math.sqrt(llr)
    guess = gain + (top - gain) * (math.sqrt(best) - root) / (math.sqrt(top_llr) - root)
    guess_llr = count_llr(terms, expected, guess, sign)
    if guess_llr <= best:
        gain, llr = guess, guess_llr
    else:
        top, top_llr = guess, guess_llr
    return gain + (top - gain) * (best - llr) / (top_llr - llr)  # As in `_crossing`.


@inline
def _above_chord(
    reached: Reached, graph: WeightedGraph, count: int, expected: float, gain: float, slope: float
) -> int:
    """The window farthest above the line through a point, or 0 if none is above it."""
    magnitude = 0.0
    for area in range(count):
        cost = slope * reached.expected[area]
        graph.weight[area] = reached.gain[area] - cost
        magnitude += abs(reached.gain[area]) + abs(cost)
    return heaviest(graph, count, gain - slope * expected + 1e-14 * magnitude)


@kernel
def unlinked_bound(terms: Any, sign: int, reached: Reached, count: int) -> float:
    """The best LLR if links did not matter. It prepares `best_window`."""
    _trace_path(terms, sign, reached, count)
    bound = 0.0
    for step in range(count):
        bound = max(bound, reached.path_llr[step])
    return bound


@kernel
def best_window(
    terms: Any, sign: int, reached: Reached, graph: WeightedGraph, count: int, best: float
) -> tuple[float, int]:
    """The best LLR and its window, if that beats `best`. Else (best, 0)."""
    winner = 0
    # The path's two ends are windows: the centre alone, and all that it reaches.
    if reached.path_llr[0] > best:
        best, winner = reached.path_llr[0], (graph.one << 0)
    if reached.path_llr[count - 1] > best:
        best = reached.path_llr[count - 1]
        for area in range(count):
            winner |= graph.one << area
    corner = -1.0, 0.0
    while True:
        llr, window = _first_better(terms, sign, reached, graph, count, best, corner)
        if not window:
            return best, winner
        best, winner = llr, window
        corner = total_of(reached.expected, window), total_of(reached.gain, window)


@inline
def _first_better(
    terms: Any,
    sign: int,
    reached: Reached,
    graph: WeightedGraph,
    count: int,
    best: float,
    corner: tuple[float, float],
) -> tuple[float, int]:
    """Walk from where the path rises above `best` to where it falls below, chord by chord, until
    a corner of the hull beats that. `corner` is one that is known, or lies off the path.

    No chord's end is under the hull. So if the farthest window is beyond one, the chord is clear.
    """
    first = last = 0
    for step in range(count):
        if reached.path_llr[step] > best:
            first, last = first or step, step
    if not first:
        return best, 0
    from_expected, from_gain = _crossing(reached, first - 1, first, best)
    reached.corner_expected[0], reached.corner_gain[0] = _crossing(reached, last + 1, last, best)
    reached.corner_expected[1], reached.corner_gain[1] = corner
    waiting = 2 if from_expected < corner[0] < reached.corner_expected[0] else 1
    while waiting:
        to_expected = reached.corner_expected[waiting - 1]
        to_gain = reached.corner_gain[waiting - 1]
        window = 0
        if to_expected > from_expected:
            slope = (to_gain - from_gain) / (to_expected - from_expected)
            window = _above_chord(reached, graph, count, from_expected, from_gain, slope)
        if window:
            expected, gain = total_of(reached.expected, window), total_of(reached.gain, window)
            llr = count_llr(terms, expected, gain, sign)
            if llr > best:
                return llr, window
            if from_expected < expected < to_expected:
                gain = _lifted(terms, sign, reached, expected, gain, llr, best)
                reached.corner_expected[waiting], reached.corner_gain[waiting] = expected, gain
                waiting += 1
                continue
        from_expected, from_gain = to_expected, to_gain
        waiting -= 1
    return best, 0
