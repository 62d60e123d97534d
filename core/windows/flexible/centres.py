"""The flexible search over a whole map: which centres to search, and which window wins a tie."""

import math
from typing import Any, NamedTuple

from ...jit import inline, kernel
from ...jit.primitives import lowest, stopped, without_lowest
from ...models.model import TIE
from .bounds import Gains, Neighbourhoods, bound_centres, next_centre
from .heaviest import WeightedGraph
from .hull import Reached, unlinked_bound
from .pairs import best_allowed

OUTSIDE, UNREACHED = -2, -1
SAME = 1e-13
"""One window's LLR differs less than this when its areas are summed from another centre."""
TOO_WIDE = -1.0
"""In place of a statistic, where a centre reaches more areas than a mask has bits."""


@inline
def _gather(
    nearby: Neighbourhoods, gains: Gains, reached: Reached, graph: WeightedGraph, centre: int
) -> tuple[int, bool]:
    """Number the areas that are connected to the centre among its K nearest. Returns how many there
    are, and whether they are all that it would reach without that limit."""
    slot, near = gains.slot, nearby.near[nearby.near_start[centre] : nearby.near_start[centre + 1]]
    for area in near:
        slot[area] = UNREACHED
    slot[nearby.anchor[centre]], reached.area[0] = 0, nearby.anchor[centre]
    count, done, whole = 1, 0, True
    while done < count:
        area = reached.area[done]
        links = 0
        for other in nearby.linked[nearby.link_start[area] : nearby.link_start[area + 1]]:
            number = slot[other]
            if number < 0:
                if math.isnan(gains.gain[other]):
                    continue
                if number == OUTSIDE:
                    whole = False
                    continue
                number = slot[other] = count
                reached.area[count] = other
                count += 1
            if number < nearby.mask_bits:
                links |= graph.one << number
        graph.links[done] = links
        reached.expected[done], reached.gain[done] = gains.expected[area], gains.gain[area]
        done += 1
    for area in near:
        slot[area] = OUTSIDE
    return count, whole


class Workspace(NamedTuple):
    """All that one thread needs. `naming` is false where only the largest LLR is wanted."""

    nearby: Neighbourhoods
    gains: Gains
    reached: Reached
    graph: WeightedGraph
    naming: bool


@kernel
def search_centre(
    terms: Any, sign: int, work: Workspace, centre: int, best: float
) -> tuple[float, int]:
    """As `best_window`, with the mask over `work.reached.area`."""
    if math.isnan(work.gains.gain[work.nearby.anchor[centre]]):
        return best, 0  # Another centre with the same anchor has covered its windows.
    count, whole = _gather(work.nearby, work.gains, work.reached, work.graph, centre)
    if whole and not work.naming:
        # This search covers every window with the anchor, so other centres can leave it out.
        work.gains.gain[work.nearby.anchor[centre]] = math.nan
    if unlinked_bound(terms, sign, work.reached, count) <= best:
        return best, 0
    if count > work.nearby.mask_bits:
        return TOO_WIDE, 0
    return best_allowed(terms, sign, work.reached, work.graph, count, best)


@kernel
def search_map(terms: Any, sign: int, work: Workspace, best: float) -> tuple[float, bool]:
    """The largest LLR, or `best` if none is larger, and whether the bit masks were too narrow.

    With `naming`, each centre's bound is left close enough to tell whether it ties with the best.
    """
    bound_centres(terms, sign, work.nearby, work.gains)
    return search_bounded(terms, sign, work, best)


@inline
def search_bounded(terms: Any, sign: int, work: Workspace, best: float) -> tuple[float, bool]:
    """The same, where the gains have their bounds."""
    gains = work.gains
    waiting = len(gains.bound)
    while not stopped(work.graph.stop):
        centre, waiting = next_centre(gains, waiting, best)
        if centre < 0:
            break
        floor = best * (1.0 - 2.0 * TIE if work.naming else 1.0 + SAME)
        found, _ = search_centre(terms, sign, work, centre, floor)
        if found == TOO_WIDE:
            return best, True
        best = max(best, found) if found > floor else best
        gains.bound[centre] = min(found, best)
    return best, False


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

    With `settle`, ties are broken. Each area, from the last in the fixed order, is excluded if the
    same LLR can be had without it, so no needless empty area stays. Excluded areas are left as NaN
    in the gains.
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
        if area != nearby.anchor[centre]:
            gain, gain_of[area] = gain_of[area], math.nan
            if held:
                _, window = search_centre(terms, sign, work, centre, best * (1.0 - TIE))
                if window:
                    _mark(work.reached, window, chosen)
                else:
                    gain_of[area] = gain
    return best
