"""The prospective scan of a run's settings, once for each step."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsProcessingFeedback

from ... import core
from ...core.errors import counted, require
from ...core.time.dated_rows import NoCases
from ...core.time.steps import DAY, DAYS_IN, MONTH
from ...host.log import Log
from ...layers.neighbours.delaunay import delaunay_links
from ...layers.period import Calendar
from ...layers.study import Study
from ...results.replayed import Replayed
from ..reading.dated import DatedData
from . import cylinders, searching
from .job import Job


def replay(job: Job) -> Replayed:
    given, log = job.arguments, job.log
    periods, test = cylinders.periods(job, True), searching.monte_carlo(job)
    data = DatedData(job)
    days = _run_days(data, given.date("FIRST_RUN"), given.is_set("END_DATE"))
    step = DAYS_IN[str(data.calendar.unit)] * data.calendar.length
    least = given.number("MIN_RECURRENCE")
    require(
        isinstance(test, core.Gumbel) or step * (test.replicates + 1) >= least,
        f"With {test.replicates:,} replicates no recurrence can exceed "
        f"{step * (test.replicates + 1):,.0f} days, so nothing could be a signal. Use more "
        "replicates, Gumbel p-values (P_METHOD), or a lower recurrence (MIN_RECURRENCE).",
    )
    earliest = data.days.min() - int(step + 6) * DAY
    if data.calendar.baseline and data.calendar.steps(days[0]).start < earliest:
        log.warn(
            f"The baseline of the first run starts on {data.calendar.steps(days[0]).start}, before "
            f"the first case on {data.days.min()}. If the data do not reach back so far, their "
            "start looks like an outbreak. Choose a later first run, or a shorter baseline."
        )
    family, extent = cylinders.windows(job, data.study)
    options = {
        **searching.test(job),
        "alpha": min(1.0, step / max(least, step)),
        "periods": periods,
    }
    options["threads"] = searching.start_search(job, data.study, "Replaying")
    found, warnings = Replayed(days, least), dict[str, None]()
    unheard = Log(QgsProcessingFeedback(False))
    for number, day in enumerate(days):
        log.step(number / len(days))
        options["progress"] = _within(log, number, len(days))
        try:
            study, model = data.at(data.calendar.steps(day))
        except NoCases:
            continue
        own = _relinked(job, family, data.study, study)
        result = core.scan(study.areas, model, own, test, **options)
        warnings.update(dict.fromkeys(result.warnings))
        findings = searching.findings_of(
            job, study, result, extent, (model, own, test), options["alpha"]
        )
        found.add(
            day,
            replace(findings, periods=periods, own_points=data.own_points),
            data.describe(model, unheard),
        )
    require(found.scanned, "No run has a case in its study period. Check the dates.")
    if idle := len(days) - found.scanned:
        log.note(f"{counted(idle, 'run')} had no case in the study period, and so no signal.")
    for warning in list(warnings)[:5]:
        log.warn(warning)
    if found.categories:
        legend = ", ".join(f'N = {n} is "{name}"' for n, name in enumerate(found.categories, 1))
        log.note(f"In the fields that end in _N, {legend}.")
    else:
        data.describe(found.last.model, log)
    return found


def _within(log: Log, number: int, runs: int) -> Any:
    return lambda share, note: log.step((number + share) / runs, "" if number else note)


def _relinked(job: Job, family: Any, whole: Study, part: Study) -> Any:
    """The family among the points that are known so far."""
    if part is whole or not isinstance(family, core.Flexible):
        return family
    if not job.arguments.is_set("NEIGHBOURS"):
        return replace(family, links=delaunay_links(part.areas))
    place = {name: area for area, name in enumerate(part.ids)}
    links = np.array([place.get(name, -1) for name in whole.ids])[np.asarray(family.links)]
    return replace(family, links=links[(links >= 0).all(axis=1)])


def _run_days(data: DatedData, first: Any, has_end: bool) -> np.ndarray:
    """The last day of each step from `first` on."""
    calendar = data.calendar
    require(
        first is not None and first <= calendar.end,
        f"The first run (FIRST_RUN) must be a date up to the last day, {calendar.end}.",
    )
    assert data.cases.dates is not None  # nosec B101
    end = calendar.end
    if not has_end and data.cases.dates.days.max() == 1:
        end = _whole_steps_on(calendar, first)
    margin = 3 * int(DAYS_IN[str(calendar.unit)] * calendar.length + 1)
    days = core.Steps(first - margin * DAY, end, str(calendar.unit), calendar.length).last
    return np.asarray(days[days >= first])


def _whole_steps_on(calendar: Calendar, first: Any) -> Any:
    """The last day that is whole steps after `first`, so that a later case moves no run."""
    if calendar.unit in ("day", "week"):
        return calendar.end - (calendar.end - first) % (
            int(DAYS_IN[calendar.unit]) * calendar.length * DAY
        )
    month, step = (
        first.astype("datetime64[M]"),
        calendar.length * (12 if calendar.unit == "year" else 1),
    )
    later: np.ndarray = np.arange(month, np.datetime64(calendar.end, "M") + MONTH, step * MONTH)
    month_ends = (later + MONTH).astype("datetime64[D]") - DAY
    return month_ends[month_ends <= max(calendar.end, month_ends[0])][-1]
