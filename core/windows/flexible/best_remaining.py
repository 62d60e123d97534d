"""Finds the best window among the areas that are left, for data sets that need many clusters."""

import math
from typing import Any

from ...jit import inline, kernel
from ...models.model import TIE
from .centres import TOO_WIDE, Workspace, name_window, search_map


@inline
def _sort_falling(values: Any) -> None:
    for place in range(1, len(values)):
        value, to = values[place], place
        while to > 0 and values[to - 1] < value:
            values[to] = values[to - 1]
            to -= 1
        values[to] = value


@inline
def _goes_before(one: Any, other: Any) -> bool:
    place = 0
    while place < len(one) - 1 and one[place] == other[place]:
        place += 1
    return bool(one[place] < other[place])


@kernel
def best_remaining(
    terms: Any, sign: int, work: Workspace, taken: Any, members: Any, rival: Any, spare: Any
) -> float:
    """Exclude the areas `taken`, and return the best LLR that is left (0 for none), or TOO_WIDE.

    The window's areas are left in `members`, in falling order and padded with -1. Of tied windows,
    the one that avoids the areas latest in the fixed order wins.
    """
    nearby, gains = work.nearby, work.gains
    for area in taken:
        gains.gain[area] = math.nan
    best, too_wide = search_map(terms, sign, work, 0.0)
    if too_wide:
        return TOO_WIDE
    floor, named = best * (1.0 - TIE), False
    for centre in range(len(gains.bound)):
        if gains.bound[centre] > floor:
            near = nearby.near[nearby.near_start[centre] : nearby.near_start[centre + 1]]
            for place in range(len(near)):
                spare[place] = gains.gain[near[place]]
            llr = name_window(terms, sign, work, centre, floor, True, rival)
            for place in range(len(near)):
                gains.gain[near[place]] = spare[place]
            if llr == TOO_WIDE:
                return TOO_WIDE
            _sort_falling(rival)
            if llr > 0.0 and (not named or _goes_before(rival, members)):
                named = True
                for place in range(len(rival)):
                    members[place] = rival[place]
    return best if named else 0.0
