"""Straight lines that a cylinder of counts must cross to beat a given LLR.

Plot a cylinder as the point (size, cases), with the cases negated for the low direction. The LLR is
convex there and rises upward. So a chord between two points that do not beat a level has nothing
beneath it that does. A few chords cover all sizes, and each is a sum over the cylinder's steps.
"""

import math
from typing import Any, Callable, NamedTuple

import numpy as np

from ...jit import inline
from ...models.model import HIGH, LOW, TIE, signs_of
from ..models.terms import DatedCountTerms, count_llrs

KNOT_RATIO = 6.0
LOWEST_LEVEL, LEVEL_RATIO, LEVELS = 0.5, 1.04, 300
HALVINGS = 10


class Frontier(NamedTuple):
    """The lines, by direction (low, then high), by level of the LLR, and by range of sizes.

    A cylinder whose size is between `knots[line]` and the next knot, and whose LLR is above the
    level, has sign·cases - slope·size > height.
    """

    knots: np.ndarray
    slope: np.ndarray
    height: np.ndarray


@inline
def level_below(llr: float) -> int:
    """The highest level that a tie with this LLR would beat. Level 0 is an LLR of 0."""
    above = llr * (1.0 - 10.0 * TIE) / LOWEST_LEVEL
    if above < 1.0:
        return 0
    return int(min(1.0 + math.log(above) / math.log(LEVEL_RATIO), LEVELS - 1.0))


def levels() -> np.ndarray:
    return np.append(0.0, LOWEST_LEVEL * LEVEL_RATIO ** np.arange(LEVELS - 1))


def frontier(
    terms: DatedCountTerms, smallest: float, direction: int, min_cases: float, rounding: float
) -> Frontier:
    """`smallest` is at most the least size of a cell, and `rounding` is that of the sums."""
    total, rate, controls = (float(one[0]) for one in terms[:3])
    whole = total / rate
    count = math.ceil(math.log(min(whole / smallest, 1e20) * 1.01, KNOT_RATIO))
    knots = whole / KNOT_RATIO ** np.arange(count + 1)
    if controls:  # The sizes past which the cases, or the controls, run out.
        knots = np.append(knots, [total, whole - total])
    knots = np.unique(knots.astype(np.float32)).astype(np.float64)
    knots[-1] = whole
    # The first line is for sizes too small for the others, and lets everything pass.
    shape = 2, LEVELS, len(knots)
    found = Frontier(np.append(0.0, knots), np.zeros(shape), np.full(shape, -np.inf))
    for sign in signs_of(direction):
        sizes, cases, out_of_reach = _corners(total, rate, controls, knots, sign)
        slope = np.diff(cases) / (sizes[:, 1:] - sizes[:, :-1])
        height = cases[:, :-1] - slope * sizes[:, :-1]
        if sign == HIGH:  # A cylinder that may be reported is at least this far above the line.
            height = np.maximum(height, min_cases - np.maximum(slope, 0) * knots[1:])
        height -= (rounding + 10 * TIE) * (abs(cases[:, 1:]) + abs(slope) * knots[1:] + abs(height))
        height[out_of_reach[:, 1:] & out_of_reach[:, :-1]] = np.inf
        side = int(sign == HIGH)
        found.slope[side, :, 1:], found.height[side, :, 1:] = slope, height
    return found


def _corners(
    total: float, rate: float, controls: float, knots: np.ndarray, sign: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By level and knot: the size and the signed cases of a point that does not beat the level,
    and whether no cylinder of that size can."""
    level = levels()[:, None]

    def most_gain(size: Any) -> Any:
        """Straight between two knots."""
        if sign == LOW:
            return size * rate - (np.maximum(size - total * controls, 0) if controls else 0)
        return (np.minimum(size, total) if controls else total) - size * rate

    def beats(size: Any, gain: Any) -> Any:
        return count_llrs(total, controls, size * rate, gain, sign) > level

    room = np.maximum(most_gain(knots), 0)
    out_of_reach = ~beats(knots, room)
    # The inside's deviance alone is past the level at this gain (Bernstein's inequality).
    enough = np.minimum(room, level + np.sqrt(2 * level * rate * knots))
    gain = np.where(out_of_reach, room, _last_short(lambda one: beats(knots, one), 0.0, enough))
    # A chord fits best if it starts where the level comes into reach.
    rises = out_of_reach & np.append(~out_of_reach[:, 1:], np.zeros((LEVELS, 1), bool), axis=1)
    moved = np.argmax(rises, axis=1)[:, None]
    after = knots[np.minimum(moved + 1, len(knots) - 1)]
    size = _last_short(lambda one: beats(one, most_gain(one)), knots[moved], after)
    is_moved = rises & (np.arange(len(knots)) == moved)
    sizes, gain = np.where(is_moved, size, knots), np.where(is_moved, most_gain(size), gain)
    if sign == LOW and not controls:  # The whole can only have all the cases.
        gain[:, -1], out_of_reach[:, -1] = 0.0, False
    return sizes, sign * sizes * rate + gain, out_of_reach


def _last_short(beats: Callable[[Any], Any], short: Any, over: Any) -> Any:
    for _ in range(HALVINGS):
        middle = (short + over) / 2
        beaten = beats(middle)
        short, over = np.where(beaten, short, middle), np.where(beaten, middle, over)
    return short
