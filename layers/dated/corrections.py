"""Negative counts, which correct earlier ones. They are summed within each step."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.errors import Answer, Question, counted, examples
from ...core.time.steps import DAYS_IN, Steps, step_name
from ..tables.cells.column import firsts, groups
from ..tables.records import DATE, Records

ROUNDING = 1e-9


def corrected(
    table: Records, steps: Steps, from_earlier: bool, labels: Sequence[str]
) -> tuple[np.ndarray, float]:
    """The rows' counts with none below 0, and how much found no earlier cases to be taken from.

    In an area and stratum with a correction, one row of each step gets the whole step's count.
    Only rows of the study period play a part, so a replay knows no later correction.
    """
    if not np.any(table.counts < 0):
        return table.counts, 0.0
    step = steps.of(table.runs.day)
    series = groups(table.area, *(table.labels(name).codes for name in table.keys if name != DATE))
    affected = np.bincount(series, (table.counts < 0) & (step >= 0)) > 0
    rows = np.flatnonzero(affected[series] & (step >= 0) & (table.counts != 0))
    counts = np.maximum(table.counts, 0)
    if not len(rows):
        return counts, 0.0
    cell = groups(series[rows], step[rows])
    sums, first = np.bincount(cell, table.counts[rows]), rows[firsts(cell)]
    if (negative := sums < -ROUNDING).any() and not from_earlier:
        places = zip(table.area[first][negative], step[first][negative], sums[negative])
        listed = [f"{labels[area]}, {steps.first[own]}: {n:g}" for area, own, n in places]
        raise _question(table, steps, listed)
    settled = np.maximum(sums, 0)
    edges = np.flatnonzero(np.diff(series[first], prepend=-1, append=-1))
    for own in np.unique(np.searchsorted(edges, np.flatnonzero(negative), "right")).tolist():
        # Counted from the end, the cases so far may never fall.
        part = slice(edges[own - 1], edges[own])
        so_far = np.maximum.accumulate(np.maximum(np.cumsum(sums[part][::-1]), 0))
        settled[part] = np.diff(so_far, prepend=0)[::-1]
    counts[rows] = 0
    counts[first] = settled
    return counts, float(settled.sum() - sums.sum())


def _question(table: Records, steps: Steps, listed: list[str]) -> Question:
    name = step_name(steps)
    answers = [Answer("Take them from the area's earlier cases, latest first", "NEGATIVE", 1)]
    for number, (unit, days) in enumerate(DAYS_IN.items()):
        if days > steps.days and len(answers) == 1 and len(steps) * steps.days > 3 * days:
            answers.append(Answer(f"Sum them by {unit}s, which may be enough", "TIME_UNIT", number))
    return Question(
        f"The counts in {table.column.title} sum to less than 0 for an area in a {name}, "
        f"{counted(len(listed), 'time')} ({examples(listed, 5)}). Such a count usually corrects "
        "earlier ones. If it is a code for a missing value, make it blank.",
        *answers,
    )
