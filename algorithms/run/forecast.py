"""How long a run would take, as it is and with longer steps."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...core import assemble
from ...core.analysis import Analysis
from ...core.errors import InputError
from ...core.time.steps import DAYS_IN, Steps, period_name
from ..reading.dated import DatedData
from ..reading.imported import Imported
from . import replaying, searching
from .job import Job

PATIENCE_SECONDS = 60
FEWEST_STEPS = 8
LONGER_STEPS = {
    "day": (("week", 1), ("month", 1), ("month", 3), ("year", 1)),
    "week": (("week", 2), ("week", 4), ("week", 13), ("week", 52)),
    "month": (("month", 3), ("year", 1)),
    "year": (("year", 2), ("year", 5)),
}
"""Each is made of whole steps of the unit that it replaces."""


class Forecast(NamedTuple):
    """It `may_end_early` with automatic p-values. `changes` are the settings of the `Analysis` that
    differ from the user's."""

    seconds: float
    may_end_early: bool
    calendar: Steps | None
    changes: Mapping[str, Any] = {}

    @property
    def is_slow(self) -> bool:
        return self.seconds > PATIENCE_SECONDS

    @property
    def steps(self) -> str:
        """Their name, such as 'weeks'."""
        return period_name(self.calendar.unit, self.calendar.length, 2) if self.calendar else ""


def as_it_is(job: Job) -> Forecast:
    """Reading is timed by doing it, and the search by a short trial."""
    begun, runs = time.perf_counter(), 1
    algorithm: Any = job.arguments.algorithm
    if job.arguments.has("PARAMETER_FILE"):
        imported = Imported(job)
        job, data = imported.job, imported.read()
    elif job.analysis.task == "replay":
        tables = DatedData(job)
        days = replaying.run_days(job, tables)
        data, runs = tables.at(tables.calendar.steps(days[len(days) // 2])), len(days)
    else:
        data = algorithm.read(job)
    data, links = searching.placed(job, data)
    reading, threads = time.perf_counter() - begun, int(job.arguments.number("THREADS"))
    search = assemble.seconds_of(
        job.analysis,
        data.study.areas,
        data.model,
        links,
        threads,
        job.log.step,
        data.geography.ranking,
    )
    steps = data.model.steps if job.analysis.in_time else None
    return Forecast(reading + runs * search, job.analysis.p_method == "automatic", steps)


def with_longer_steps(job: Job, slow: Forecast) -> Forecast | None:
    """The shortest steps that end the wait, or else the quickest, if they at least halve it."""
    best = None
    for changes in _longer_steps(job.analysis, slow.calendar) if slow.calendar else ():
        try:
            found = as_it_is(job._replace(analysis=replace(job.analysis, **changes)))
        except InputError:  # These steps do not suit the table or the other settings.
            continue
        if found.seconds < (best.seconds if best else slow.seconds) / 2 or not found.is_slow:
            best = found._replace(changes=changes)
        if not found.is_slow:
            break
    return best


def _longer_steps(analysis: Analysis, steps: Steps) -> Iterator[dict[str, Any]]:
    """What is counted in steps is converted, so that it stays about as long as it was.

    Steps that are longer than the longest cluster would answer another question.
    """
    for unit, length in LONGER_STEPS[steps.unit]:
        ratio = DAYS_IN[unit] * length / steps.days
        if not 1 < ratio <= min(len(steps) / FEWEST_STEPS, analysis.max_duration or math.inf):
            continue
        changes: dict[str, Any] = {"time_unit": unit, "time_step": length}
        for name in ("baseline", "min_duration", "max_duration"):
            if count := getattr(analysis, name):
                changes[name] = max(round(count / ratio), 1)
        yield {**changes, "weekdays": False} if analysis.weekdays else changes
