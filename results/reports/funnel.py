"""Geometry for a funnel plot (Spiegelhalter 2005): observed over expected, by expected cases."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from .drawing import CHART, Axis

TAIL = 0.025
"""The share of areas that should lie beyond each limit."""
MOST_DOTS = 4000
"""Of more dots than this, those that nearly cover each other are drawn as one."""
FRAME = {**CHART, "height": 250, "bottom": 210}


def limits(expected: np.ndarray, dispersion: float) -> np.ndarray:
    """The lower and the upper limit of observed over expected. They run between whole counts."""
    chances = np.array([[TAIL], [1 - TAIL]])
    if dispersion * expected.max() < 1e-4:
        counts = special.pdtrik(chances, expected)
    else:
        counts = special.nbdtrik(chances, 1 / dispersion, 1 / (1 + dispersion * expected))
    counts = np.nan_to_num(counts)
    return np.stack([np.where(counts[0] > 1e-9, counts[0] + 0.5, 0.0), counts[1] + 0.5]) / expected


def funnel_chart(
    cases: np.ndarray, expected: np.ndarray, kinds: np.ndarray, dispersions: Sequence[float]
) -> dict[str, Any]:
    """`dots` has a path for each number in `kinds`. For each dispersion there are two `lines`, and
    the share of the dots that lie `beyond` them. Dots that are off the scale are at its edge."""
    ratios, logs = cases / expected, np.log10(expected)
    low, high = float(np.quantile(logs, 0.005)) - 0.1, float(logs.max()) + 0.1
    grid = np.linspace(low, high, 60)
    curves = [limits(10**grid, one) for one in dispersions]
    usual = np.append(np.quantile(ratios, [0.005, 0.995]), curves[-1][:, len(grid) // 2])
    marked = ratios[kinds > 0]
    top = max(usual.max(), min(marked.max(initial=0), 3 * usual.max()))
    margin = 0.08 * (top - usual.min())
    bottom, top = max(usual.min() - margin, 0.0), top + margin
    x = Axis(low, high, FRAME["left"], FRAME["right"])
    y = Axis(bottom, top, FRAME["bottom"], FRAME["top"], 6)
    across = np.interp(logs, (low, high), (x.at(low), x.at(high)))
    up = np.interp(ratios, (bottom, top), (y.at(bottom), y.at(top)))

    def line(curve: np.ndarray) -> str:
        seen = (bottom <= curve) & (curve <= top)
        return " ".join(f"{x.at(a)},{y.at(b)}" for a, b in zip(grid[seen], curve[seen]))

    def beyond(curve: np.ndarray) -> float:
        lower, upper = (np.interp(logs, grid, one) for one in curve)
        return float(np.mean((ratios < lower) | (ratios > upper)))

    return {
        **FRAME,
        "x": [(x.at(math.log10(value)), f"{value:,.12g}") for value in _round_numbers(low, high)],
        "y": y.ticks,
        "one": y.at(1),
        "off_scale": bool(np.any((logs < low) | (ratios < bottom) | (ratios > top))),
        "dots": {
            kind: _dots(across[kinds == kind], up[kinds == kind])
            for kind in np.unique(kinds).tolist()
        },
        "lines": [[line(one) for one in curve] for curve in curves],
        "beyond": [beyond(curve) for curve in curves],
    }


def _round_numbers(low: float, high: float) -> list[float]:
    """Ticks for an axis from one power of 10 to another."""
    span = high - low
    leads = (1,) if span > 3 else (1, 2, 5) if span > 0.8 else (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
    powers = range(math.floor(low), math.ceil(high) + 1)
    values = (lead * 10.0**power for power in powers for lead in leads)
    return [value for value in values if low <= math.log10(value) <= high]


def _dots(across: np.ndarray, up: np.ndarray) -> str:
    """Path data whose round line ends are the dots. Older WebKit draws no line of length 0."""
    for pixels in (1, 2, 3, 5):
        places = np.unique(np.rint(across / pixels) * 1000 + np.rint(up / pixels)).astype(int)
        if len(places) <= MOST_DOTS:
            break
    return "".join(f"M{at // 1000 * pixels} {at % 1000 * pixels}h.1" for at in places.tolist())
