"""The flexible search over a whole map: which centres to search, and which window wins a tie."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ...jit import inline, kernel
from ...jit.primitives import bit, lowest, stopped, without_lowest
from ...models.base import TIE
from ...models.counts import deviance
from .heaviest import Puzzle
from .hull import Local, best_window, unlinked_bound

OUTSIDE, UNREACHED = -2, -1
TOO_WIDE = -1.0
"""In place of a statistic, where a centre reaches more areas than a mask has bits."""


class Atlas(NamedTuple):
    """Each centre's K nearest areas and each area's links, both as ragged rows."""

    near_start: Any
    near: Any
    link_start: Any
    linked: Any
    mask_bits: int


class Sheet(NamedTuple):
    """One data set in one direction, with an entry an area. A NaN gain keeps an area out."""

    expected: Any
    gain: Any
    own: Any
    bound: Any
    queue: Any
    slot: Any


@inline
def bound_centres(terms: Any, sign: int, atlas: Atlas, sheet: Sheet) -> None:
    """A quick bound on each centre's LLR, from sums alone.

    The inside's deviance is at most the sum of those of its areas that gain. The outside's is at
    most its chi-square term, with the most that the window could gain and could expect.
    """
    for area in range(len(sheet.gain)):
        gain = sheet.gain[area]
        sheet.own[area] = deviance(terms, sheet.expected[area], sign * gain) if gain > 0.0 else 0.0
    for centre in range(len(sheet.gain)):
        inside = gain = expected = 0.0
        if not math.isnan(sheet.gain[centre]):
            for place in range(atlas.near_start[centre], atlas.near_start[centre + 1]):
                area = atlas.near[place]
                inside += sheet.own[area]
                gain += sheet.gain[area] if sheet.gain[area] > 0.0 else 0.0
                expected += sheet.expected[area]
        room = (terms.total - expected) * terms.spread
        if gain > 0.0:
            inside += gain * gain / room if room > 0.0 else math.inf
        sheet.bound[centre] = inside * (1.0 + TIE)


@inline
def _gather(atlas: Atlas, sheet: Sheet, local: Local, puzzle: Puzzle, centre: int) -> int:
    """Number the areas that the centre reaches among its K nearest. Returns how many."""
    for place in range(atlas.near_start[centre], atlas.near_start[centre + 1]):
        if not math.isnan(sheet.gain[atlas.near[place]]):
            sheet.slot[atlas.near[place]] = UNREACHED
    sheet.slot[centre], local.area[0] = 0, centre
    count, done = 1, 0
    while done < count:
        area = local.area[done]
        links = 0
        for place in range(atlas.link_start[area], atlas.link_start[area + 1]):
            other = atlas.linked[place]
            if sheet.slot[other] == UNREACHED:
                sheet.slot[other], local.area[count] = count, other
                count += 1
            if sheet.slot[other] >= 0:
                links |= bit(sheet.slot[other])
        puzzle.links[done] = links
        local.expected[done], local.gain[done] = sheet.expected[area], sheet.gain[area]
        done += 1
    for place in range(atlas.near_start[centre], atlas.near_start[centre + 1]):
        sheet.slot[atlas.near[place]] = OUTSIDE
    return count


class Desk(NamedTuple):
    """All that one thread needs."""

    atlas: Atlas
    sheet: Sheet
    local: Local
    puzzle: Puzzle


@kernel
def search_centre(terms: Any, sign: int, desk: Desk, centre: int, best: float) -> tuple[float, int]:
    """As `best_window`, with the mask over `desk.local.area`."""
    count = _gather(desk.atlas, desk.sheet, desk.local, desk.puzzle, centre)
    if unlinked_bound(terms, sign, desk.local, count) <= best:
        return best, 0
    if count > desk.atlas.mask_bits:
        return TOO_WIDE, 0
    return best_window(terms, sign, desk.local, desk.puzzle, count, best)


@kernel
def search_map(terms: Any, sign: int, desk: Desk, best: float) -> tuple[float, int]:
    """The largest LLR, or `best` if none is larger, and how many centres were too wide.

    Those centres are left at the end of the sheet's queue. Its bounds hold for all centres.
    """
    sheet = desk.sheet
    bound_centres(terms, sign, desk.atlas, sheet)
    waiting = len(sheet.bound)
    for centre in range(waiting):
        sheet.queue[centre] = centre
    too_wide = 0
    while not stopped(desk.puzzle.stop):
        # The most promising centre goes first, so that its LLR rules most others out.
        kept = top = 0
        for place in range(waiting):
            if sheet.bound[sheet.queue[place]] > best:
                sheet.queue[kept] = sheet.queue[place]
                if sheet.bound[sheet.queue[kept]] > sheet.bound[sheet.queue[top]]:
                    top = kept
                kept += 1
        if not kept:
            break
        centre, waiting = sheet.queue[top], kept - 1
        sheet.queue[top] = sheet.queue[waiting]
        found, _ = search_centre(terms, sign, desk, centre, best * (1.0 - 2.0 * TIE))
        if found == TOO_WIDE:
            too_wide += 1
            sheet.queue[len(sheet.queue) - too_wide] = centre
        else:
            sheet.bound[centre], best = found, max(best, found)
    return best, too_wide


@inline
def _mark(local: Local, window: int, chosen: Any) -> None:
    for place in range(len(chosen)):
        chosen[place] = -1
    place = 0
    while window:
        chosen[place] = local.area[lowest(window)]
        window = without_lowest(window)
        place += 1


@kernel
def name_window(
    terms: Any, sign: int, desk: Desk, centre: int, floor: float, settle: bool, chosen: Any
) -> float:
    """The centre's best LLR above `floor` (else 0), with its areas in `chosen`, padded with -1.

    With `settle`, a tie goes to the window that does without the latest areas in the fixed order:
    each in turn is barred if the LLR can still be had. So no empty area stays that is not needed.
    Barred areas are left as NaN in the sheet.
    """
    best, window = search_centre(terms, sign, desk, centre, floor)
    if not window:
        return min(best, 0.0)
    _mark(desk.local, window, chosen)
    if not settle:
        return best
    atlas, gains = desk.atlas, desk.sheet.gain
    for place in range(atlas.near_start[centre + 1] - 1, atlas.near_start[centre] - 1, -1):
        area = atlas.near[place]
        held = False
        for member in chosen:
            held |= member == area
        if area != centre:
            gain, gains[area] = gains[area], math.nan
            if held:
                _, window = search_centre(terms, sign, desk, centre, best * (1.0 - TIE))
                if window:
                    _mark(desk.local, window, chosen)
                else:
                    gains[area] = gain
    return best
