"""A model's data as the rows of SaTScan's case, control and population files."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....core.time.dated_rows import DatedRows, place
from ....core.time.steps import DAY
from ..names import as_words
from ..words import MOST_COUNT
from .prm_settings import UNDATED_YEAR

Rows = list[tuple[Any, ...]]
"""Each starts with the position of its area."""


def tables_of(model: Any, kind: str) -> dict[str, Rows]:
    """By the names of the files' settings."""
    if kind in ("poisson", "permutation") and hasattr(model, "steps"):
        return _dated_counts(model)
    spatial = getattr(model, "spatial", model)
    cells = np.arange(len(spatial.sizes))
    if kind == "poisson":
        people = _rows(cells, [UNDATED_YEAR] * len(cells), spatial.sizes)
        return {"CaseFile": _counted(model, cells, spatial.cases), "PopulationFile": people}
    if kind == "bernoulli":
        return {
            "CaseFile": _counted(model, cells, spatial.cases),
            "ControlFile": _counted(model, cells, spatial.sizes - spatial.cases),
        }
    table = spatial.table.tocoo()
    values = spatial.values[table.col]
    if hasattr(spatial, "value_weights"):  # SaTScan takes one weighted observation a row.
        columns = table.row, np.ones(table.nnz), values, spatial.value_weights[table.col]
        each = (np.repeat(own, table.data.astype(np.int64)) for own in columns)
        return {"CaseFile": _counted(model, *each)}
    # The exponential model keeps a censored time with a minus sign.
    own = (np.abs(values), 1 * (values <= 0)) if kind == "exponential" else (values,)
    return {"CaseFile": _counted(model, table.row, table.data, *own)}


def lacking(tables: dict[str, Rows], kind: str) -> list[str]:
    """What SaTScan cannot take of these data."""
    counts = [row[1] for name in ("CaseFile", "ControlFile") for row in tables.get(name, ())]
    cases = tables["CaseFile"]
    faults = {
        "fractional numbers of cases": any(count % 1 for count in counts),
        f"more than {MOST_COUNT:,} cases": sum(counts) > MOST_COUNT,
        "survival times of 0": kind == "exponential" and not all(row[-2] for row in cases),
        "scan of fewer than 3 categories or 4 observations (for 2 categories, see Bernoulli)": (
            kind in ("ordinal", "multinomial")
            and (len({row[-1] for row in cases}) < 3 or sum(counts) < 4)
        ),
    }
    return [what for what, holds in faults.items() if holds]


def _rows(*columns: Any) -> Rows:
    return list(zip(*(np.asarray(column).tolist() for column in columns)))


def _counted(model: Any, cells: np.ndarray, counts: np.ndarray, *values: np.ndarray) -> Rows:
    """A cell is an area, or in a dated model an area in a step. It is dated by its first day."""
    columns = [cells, counts, *values]
    if hasattr(model, "steps"):
        columns = [
            model.cell_area[cells],
            counts,
            model.steps.first[model.cell_step[cells]],
            *values,
        ]
    return [row for row in _rows(*columns) if row[1]]


def _dated_counts(model: Any) -> dict[str, Rows]:
    cases, *people = model.rows
    labels = sorted(
        {str(s) for rows in model.rows if rows.stratum is not None for s in rows.stratum}
    )
    word_of = dict(zip(labels, as_words(labels)))

    def covariates(rows: DatedRows) -> list[tuple[str, ...]]:
        if rows.stratum is None:
            return [()] * len(rows.area)
        return [(word_of[str(label)],) for label in rows.stratum]

    tally: Counter[tuple[Any, ...]] = Counter()
    used = place(cases, model.steps).used
    for (area, date, count, own), more in zip(
        _rows(cases.area, cases.date, cases.count, used), covariates(cases)
    ):
        if own:
            tally[area, date, more] += count
    tables = {"CaseFile": [(a, n, date, *more) for (a, date, more), n in sorted(tally.items())]}
    if people:
        tables["PopulationFile"] = _censuses(people[0], covariates(people[0]), model.steps.start)
    return tables


def _censuses(people: DatedRows, covariates: Sequence[tuple[str, ...]], start: Any) -> Rows:
    """SaTScan takes an absent row for 0, so every population is written for every date."""
    days = np.full(len(people.area), start) if people.date is None else people.date
    own: dict[tuple[Any, ...], Counter[int]] = {}
    for (area, day, count), more in zip(
        _rows(people.area, _number(days), people.count), covariates
    ):
        own.setdefault((area, more), Counter())[day] += count
    labels, taken_at = _dates(np.unique(days))
    rows = []
    for (area, more), censuses in sorted(own.items()):
        dates = sorted(censuses)
        counts = np.interp(taken_at, dates, [censuses[date] for date in dates])
        rows += [(area, label, count, *more) for label, count in zip(labels, counts.tolist())]
    return rows


def _number(days: np.ndarray) -> np.ndarray:
    return days.astype(np.int64)


def _dates(days: np.ndarray) -> tuple[list[Any], np.ndarray]:
    """The dates to write, and the days whose populations to write with them.

    To SaTScan a year is its 1 July and a month its 15th, but a day lasts until its end, and only
    then does the line to the next census begin. So such a census is written twice: on its eve, to
    end one line, and on its day with the next day's population, to begin the other."""
    dates = days.tolist()
    if len(dates) == 1 or all((date.month, date.day) == (7, 1) for date in dates):
        return [date.year for date in dates], _number(days)
    if all(date.day == 15 for date in dates):
        return [f"{date.year}/{date.month}" for date in dates], _number(days)
    daily = np.isin(days + DAY, days)
    written = np.union1d(days, days[1:] - DAY)
    begins = np.isin(written, days[~daily]) & ~np.isin(written + DAY, written)
    return written.tolist(), _number(written) + begins
