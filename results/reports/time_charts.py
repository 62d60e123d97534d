"""Geometry for the charts that have time across. `templates/time.html` holds the markup."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.time.steps import DAY, period_name
from ...layers.period import unit_of_runs
from ...layers.tables.cells.spans import Dates
from ..text.times import MONTHS
from .drawing import CHART, Axis

PIXELS_A_BAR = 5
ROW = 13
LOW = (CHART["width"], 130)
"""The size of the report's charts of a course."""
Period = tuple[datetime.date, datetime.date]


class TimeAxis:
    """Turns dates into pixels, from the start of the first day to the end of the last."""

    def __init__(self, first: Any, last: Any, frame: Mapping[str, int]) -> None:
        self._first: Any = np.datetime64(first, "D")
        self._after: Any = np.datetime64(last, "D") + DAY
        self._days = Axis(0, (self._after - self._first).astype(int), frame["left"], frame["right"])
        self._most = (frame["right"] - frame["left"]) // 64

    def at(self, day: Any) -> float:
        return self._days.at((np.datetime64(day, "D") - self._first).astype(int))

    def span(self, period: Period) -> tuple[float, float]:
        """A period's left edge and its width, which is never too thin to be seen."""
        left = self.at(period[0])
        return left, round(max(self.at(np.datetime64(period[1], "D") + DAY) - left, 1.5), 1)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        choices = [("D", 1), ("D", 2), ("D", 7), ("D", 14), *(("M", n) for n in (1, 2, 3, 6))]
        for unit, step in [*choices, *(("Y", n) for n in (1, 2, 5, 10, 20, 50, 100, 1000))]:
            first, after = np.array([self._first, self._after], f"M8[{unit}]").astype(np.int64)
            since_1970 = np.arange(first, after + 1)
            chosen = since_1970[(since_1970 + 1970 * (unit == "Y")) % step == 0]
            marks = chosen.astype(f"M8[{unit}]").astype("datetime64[D]")
            marks = marks[(marks >= self._first) & (marks < self._after)]
            if len(marks) <= self._most:
                break
        form = {"D": "{0.day} {1}", "M": "{1} {0.year}", "Y": "{0.year}"}[unit]
        return [(self.at(day), form.format(day, MONTHS[day.month - 1])) for day in marks.tolist()]


def course_chart(
    firsts: np.ndarray,
    last: Any,
    figures: Mapping[str, np.ndarray],
    period: Period | None,
    size: tuple[int, int] | None = None,
    left: int | None = None,
) -> dict[str, Any]:
    """Bars for what was observed in each step, and a line for what was expected.

    Steps too thin to draw share a bar. The bars are laid so that one ends where `period` does.
    """
    frame = dict(CHART)
    if size:
        frame.update(width=size[0], height=size[1], bottom=size[1] - 20)
        if size[0] != CHART["width"]:
            frame.update(left=34, right=size[0] - 14)
    frame["left"] = left or frame["left"]
    x = TimeAxis(firsts[0], last, frame)
    together = -(-len(firsts) * PIXELS_A_BAR // (frame["right"] - frame["left"]))
    anchor = np.searchsorted(firsts, np.datetime64(period[1] if period else last, "D"), "right")
    starts = np.unique(np.append(0, np.arange(anchor % together, len(firsts), together)))
    edges = [x.at(day) for day in (*firsts[starts], np.datetime64(last, "D") + DAY)]
    cases = np.add.reduceat(figures["cases"], starts)
    if means := "area_mean" in figures:
        weights = figures["cases"]
        sums = (
            np.add.reduceat(np.nan_to_num(figures[n]) * weights, starts)
            for n in ("area_mean", "map_mean")
        )
        seen, usual = (total / np.where(cases > 0, cases, np.nan) for total in sums)
    else:
        seen, usual = cases, np.add.reduceat(figures["expected"], starts)
    shown = np.append(seen, usual)[np.isfinite(np.append(seen, usual))]
    low, high = (shown.min(), shown.max()) if means else (0, max(shown.max(), 4))
    y = Axis(low - 0.1 * (high - low) * means, high, frame["bottom"], frame["top"], 4)
    cells = list(zip(edges, edges[1:], seen.tolist(), usual.tolist()))
    bars = [
        (
            left,
            y.at(value) - 2 * means,
            round(right - left, 1),
            4 if means else round(frame["bottom"] - y.at(value), 1),
        )
        for left, right, value, _ in cells
        if value == value and (value or means)
    ]
    line = "".join(
        f"L{left} {y.at(value)}H{right}" for left, right, _, value in cells if value == value
    )
    what = "Mean" if means else "Cases" if line else "Observations"
    return {
        **frame,
        "x": x.ticks,
        "y": y.ticks,
        "bars": bars,
        "line": line.replace("L", "M", 1),
        "band": period and x.span(period),
        "title": f"{what} per {_length_of_bar(firsts, last, together)}",
        "means": means,
    }


def _length_of_bar(firsts: np.ndarray, last: Any, steps: int) -> str:
    """'week' or '3 months'. The first step may be longer than the others, so it plays no part."""
    lasts = np.append(firsts[2:] - DAY, np.datetime64(last, "D"))
    unit, length = unit_of_runs(Dates(firsts[1:], firsts[1:], lasts))
    name = period_name(unit, length * steps)
    return f"{length * steps} {unit}s" if name.endswith("period") else name


def overview_chart(first: Any, last: Any, periods: Sequence[Period]) -> dict[str, Any]:
    """A chart with a row for each cluster, in which a bar shows its period."""
    bottom = 8 + ROW * len(periods)
    frame = {**CHART, "top": 4, "bottom": bottom, "height": bottom + 22}
    x = TimeAxis(first, last, frame)
    rows = [(*x.span(period), 6 + ROW * place) for place, period in enumerate(periods)]
    return {**frame, "x": x.ticks, "y": [], "rows": rows}
