"""The flexible search over a whole map: which centres to search, and which window wins a tie."""

import math
from typing import Any, NamedTuple

from ...jit import inline, kernel
from ...jit.primitives import bit, lowest, stopped, without_lowest
from ...models.base import TIE
from ...models.counts import deviance, llr_of
from .heaviest import WeightedGraph
from .hull import Reached, unlinked_bound
from .pairs import best_allowed

OUTSIDE, UNREACHED = -2, -1
TOO_WIDE = -1.0
"""In place of a statistic, where a centre reaches more areas than a mask has bits."""


class Neighbourhoods(NamedTuple):
    """Each centre's K nearest areas and each area's links, both as ragged rows."""

    near_start: Any
    near: Any
    link_start: Any
    linked: Any
    mask_bits: int


class Gains(NamedTuple):
    """One data set in one direction, with an entry an area. A NaN gain keeps an area out."""

    expected: Any
    gain: Any
    own: Any
    bound: Any
    queue: Any
    slot: Any


@inline
def bound_centres(terms: Any, sign: int, nearby: Neighbourhoods, gains: Gains) -> None:
    """A quick bound on each centre's LLR, from sums alone.

    The inside's deviance is at most the sum of those of its areas that gain. The outside's is at
    most its chi-square term, with the most that the window could gain and could expect.
    """
    for area in range(len(gains.gain)):
        gain = gains.gain[area]
        gains.own[area] = deviance(terms, gains.expected[area], sign * gain) if gain > 0.0 else 0.0
    for centre in range(len(gains.gain)):
        inside = gain = expected = 0.0
        if not math.isnan(gains.gain[centre]):
            for place in range(nearby.near_start[centre], nearby.near_start[centre + 1]):
                area = nearby.near[place]
                inside += gains.own[area]
                gain += gains.gain[area] if gains.gain[area] > 0.0 else 0.0
                expected += gains.expected[area]
        room = (terms.total - expected) * terms.spread
        if gain > 0.0:
            inside += gain * gain / room if room > 0.0 else math.inf
        gains.bound[centre] = llr_of(terms, inside) * (1.0 + TIE)


@inline
def _gather(
    nearby: Neighbourhoods, gains: Gains, reached: Reached, graph: WeightedGraph, centre: int
) -> int:
    """Number the areas that the centre reaches among its K nearest. Returns how many."""
    for place in range(nearby.near_start[centre], nearby.near_start[centre + 1]):
        if not math.isnan(gains.gain[nearby.near[place]]):
            gains.slot[nearby.near[place]] = UNREACHED
    gains.slot[centre], reached.area[0] = 0, centre
    count, done = 1, 0
    while done < count:
        area = reached.area[done]
        links = 0
        for place in range(nearby.link_start[area], nearby.link_start[area + 1]):
            other = nearby.linked[place]
            if gains.slot[other] == UNREACHED:
                gains.slot[other], reached.area[count] = count, other
                count += 1
            if gains.slot[other] >= 0:
                links |= bit(gains.slot[other])
        graph.links[done] = links
        reached.expected[done], reached.gain[done] = gains.expected[area], gains.gain[area]
        done += 1
    for place in range(nearby.near_start[centre], nearby.near_start[centre + 1]):
        gains.slot[nearby.near[place]] = OUTSIDE
    return count


class Workspace(NamedTuple):
    """All that one thread needs."""

    nearby: Neighbourhoods
    gains: Gains
    reached: Reached
    graph: WeightedGraph


@kernel
def search_centre(
    terms: Any, sign: int, work: Workspace, centre: int, best: float
) -> tuple[float, int]:
    """As `best_window`, with the mask over `work.reached.area`."""
    count = _gather(work.nearby, work.gains, work.reached, work.graph, centre)
    if unlinked_bound(terms, sign, work.reached, count) <= best:
        return best, 0
    if count > work.nearby.mask_bits:
        return TOO_WIDE, 0
    return best_allowed(terms, sign, work.reached, work.graph, count, best)


@kernel
def search_map(terms: Any, sign: int, work: Workspace, best: float) -> tuple[float, int]:
    """The largest LLR, or `best` if none is larger, and how many centres were too wide.

    Those centres are left at the end of the gains' queue. Its bounds hold for all centres.
    """
    gains = work.gains
    bound_centres(terms, sign, work.nearby, gains)
    waiting = len(gains.bound)
    for centre in range(waiting):
        gains.queue[centre] = centre
    too_wide = 0
    while not stopped(work.graph.stop):
        # The most promising centre goes first, so that its LLR rules most others out.
        kept = top = 0
        for place in range(waiting):
            if gains.bound[gains.queue[place]] > best:
                gains.queue[kept] = gains.queue[place]
                if gains.bound[gains.queue[kept]] > gains.bound[gains.queue[top]]:
                    top = kept
                kept += 1
        if not kept:
            break
        centre, waiting = gains.queue[top], kept - 1
        gains.queue[top] = gains.queue[waiting]
        found, _ = search_centre(terms, sign, work, centre, best * (1.0 - 2.0 * TIE))
        if found == TOO_WIDE:
            too_wide += 1
            gains.queue[len(gains.queue) - too_wide] = centre
        else:
            gains.bound[centre], best = found, max(best, found)
    return best, too_wide


@inline
def _mark(reached: Reached, window: int, chosen: Any) -> None:
    for place in range(len(chosen)):
        chosen[place] = -1
    place = 0
    while window:
        chosen[place] = reached.area[lowest(window)]
        window = without_lowest(window)
        place += 1


@kernel
def name_window(
    terms: Any, sign: int, work: Workspace, centre: int, floor: float, settle: bool, chosen: Any
) -> float:
    """The centre's best LLR above `floor` (else 0), with its areas in `chosen`, padded with -1.

    With `settle`, a tie goes to the window that does without the latest areas in the fixed order:
    each in turn is barred if the LLR can still be had. So no empty area stays that is not needed.
    Barred areas are left as NaN in the gains.
    """
    best, window = search_centre(terms, sign, work, centre, floor)
    if not window:
        return min(best, 0.0)
    _mark(work.reached, window, chosen)
    if not settle:
        return best
    nearby, gain_of = work.nearby, work.gains.gain
    for place in range(nearby.near_start[centre + 1] - 1, nearby.near_start[centre] - 1, -1):
        area = nearby.near[place]
        held = False
        for member in chosen:
            held |= member == area
        if area != centre:
            gain, gain_of[area] = gain_of[area], math.nan
            if held:
                _, window = search_centre(terms, sign, work, centre, best * (1.0 - TIE))
                if window:
                    _mark(work.reached, window, chosen)
                else:
                    gain_of[area] = gain
    return best
