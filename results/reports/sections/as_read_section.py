"""The data as read: what a row stands for, the whole map's cases, and each area's by time."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.time.steps import DAY, Steps, step_name
from ....layers.dated.as_read import AsRead
from ....layers.dated.reported_days import Runs
from ...findings import Findings
from .. import time_charts
from ..drawing import CHART

MOST_AREAS, ROW, LEFT, LONGEST_LABEL = 24, 11, 110, 17
MOST_COLUMNS = 255
SHADES = ("#f4f4f1", "#cfd8e3", "#9db0c7", "#5f7ea6", "#1f3a5f")
"""No cases, and then up to a half, one and a half and three times the area's mean, and more."""
TIMES_MEAN = (0, 0.5, 1.5, 3)
NO_ROW, NOT_AT_RISK = "#f0a441", "#c9a6d6"


def content(findings: Findings) -> dict[str, Any] | None:
    read: AsRead | None = findings.as_read
    if read is None:
        return None
    steps, cases = read.steps, np.ones(read.cases.shape[0]) @ read.cases
    figures = {"cases": cases, "expected": np.full(len(steps), np.nan)}
    course = time_charts.course_chart(steps.first, steps.end, figures, None, (640, 110), LEFT)
    course["title"] = course["title"].replace("Observations", "Cases") + ", on the whole map"
    return {
        "meaning": findings.row_meaning,
        "total": f"{cases.sum():,.10g}",
        "span": f"{len(steps):,} {step_name(steps, 2)}",
        "course": course,
        "grid": _grid(read, course) if read.labels else None,
    }


def _grid(read: AsRead, course: dict[str, Any]) -> dict[str, Any]:
    """A row for each area and a column for each step. Steps too thin to draw share a column."""
    steps, areas = read.steps, _shown(read)
    starts = np.arange(0, len(steps), -(-len(steps) // MOST_COLUMNS))
    edges = np.append(steps.first[starts], steps.end + DAY)
    days = np.diff(edges) // DAY
    absent, unobserved = (_days_in(runs, areas, edges, steps) for runs in read[3:5])
    cases = np.add.reduceat(read.cases[areas].toarray(), starts, axis=1)
    seen = days - np.maximum(absent, unobserved)
    mean, seen = cases.sum(axis=1) / np.maximum(seen.sum(axis=1), 1), np.maximum(seen, 1)
    shade = np.searchsorted(TIMES_MEAN, cases / seen / np.maximum(mean, 1e-300)[:, None])
    shade[2 * absent >= days] = len(SHADES)
    shade[2 * unobserved >= days] = len(SHADES) + 1
    frame = {**CHART, "left": LEFT, "right": course["right"], "top": 2}
    frame.update(bottom=2 + ROW * len(areas), height=22 + ROW * len(areas))
    axis = time_charts.TimeAxis(steps.start, steps.end, frame)
    x, paths = [axis.at(day) for day in edges], dict[str, str]()
    for row, own in enumerate(shade):
        cuts = np.flatnonzero(np.diff(own, prepend=-1, append=-1)).tolist()
        for start, end in zip(cuts, cuts[1:]):
            colour = (*SHADES, NO_ROW, NOT_AT_RISK)[own[start]]
            piece = f"M{x[start]} {2 + ROW * row + ROW // 2}H{x[end]}"
            paths[colour] = paths.get(colour, "") + piece
    names = [read.labels[area] for area in areas]
    short = [n if len(n) <= LONGEST_LABEL else n[: LONGEST_LABEL - 1] + "…" for n in names]
    key = {
        NO_ROW: "No row, which was read as no cases",
        NOT_AT_RISK: "Not observed, so not at risk",
    }
    return {
        **frame,
        "x": axis.ticks,
        "y": [],
        "paths": list(paths.items()),
        "thickness": ROW - 1,
        "names": [(ROW * (row + 1), *both) for row, both in enumerate(zip(short, names))],
        "shades": SHADES,
        "key": [(colour, text) for colour, text in key.items() if colour in paths],
        "of": f"{len(read.labels):,}" if len(areas) < len(read.labels) else "",
    }


def _shown(read: AsRead) -> np.ndarray:
    """The areas that drew a warning, then those with the longest gaps, then the largest."""
    count = len(read.labels)
    absent = np.bincount(read.absent.area, (read.absent.last - read.absent.first) // DAY + 1, count)
    cases = read.cases @ np.ones(len(read.steps))
    with_gaps = np.argsort(-absent * cases, kind="stable")[: min(np.count_nonzero(absent), 6)]
    order = [*read.odd[: MOST_AREAS - 10], *with_gaps, *np.argsort(-cases)[:MOST_AREAS]]
    chosen = np.array(list(dict.fromkeys(order))[:MOST_AREAS])
    return chosen if count > MOST_AREAS else np.argsort(read.labels)


def _days_in(runs: Runs, areas: np.ndarray, edges: np.ndarray, steps: Steps) -> np.ndarray:
    """How many days of each column these runs cover, for each of the areas."""
    marks = np.zeros((len(areas), (steps.end - steps.start) // DAY + 2), np.int64)
    for row, area in zip(marks, areas):
        own = runs.take((runs.area == area) | (runs.area < 0))
        np.add.at(row, (own.first - steps.start) // DAY, 1)
        np.subtract.at(row, (own.last - steps.start) // DAY + 1, 1)
    covered = (np.cumsum(marks, axis=1) > 0).astype(np.int64)
    return np.asarray(np.add.reduceat(covered, (edges[:-1] - steps.start) // DAY, axis=1))
