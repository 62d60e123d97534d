"""The prospective scan of a run's settings, once for each step."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core import assemble
from ...core.errors import counted, require
from ...core.time.dated_rows import NoCases
from ...core.time.steps import DAY, DAYS_IN, MONTH
from ...host.log import Log
from ...layers.neighbours.delaunay import delaunay_links
from ...layers.period import Calendar
from ...layers.study import Study
from ...results.findings import Findings
from ...results.replayed import Replayed
from ...results.text.effects import numbering
from ..reading import centring
from ..reading.dated import DatedData
from . import searching
from .job import Job


def replay(job: Job) -> Replayed:
    analysis, log, tables = job.analysis, job.log, DatedData(job)
    calendar = tables.calendar
    days = run_days(job, tables)
    step = DAYS_IN[str(calendar.unit)] * calendar.length
    longest = step * (analysis.replicates + 1)
    require(
        analysis.p_method != "rank" or longest >= analysis.min_recurrence,
        f"With {analysis.replicates:,} replicates no recurrence can exceed {longest:,.0f} days, so "
        "nothing could be a signal. Use more replicates, automatic p-values (P_METHOD), or a lower "
        "recurrence (MIN_RECURRENCE).",
    )
    start, first_case = calendar.steps(days[0]).start, tables.days.min()
    if calendar.baseline and start < first_case - int(step + 6) * DAY:
        log.warn(
            f"The baseline of the first run starts on {start}, before the first case on "
            f"{first_case}. If the data do not reach back so far, their start looks like an "
            "outbreak. Choose a later first run, or a shorter baseline."
        )
    as_read = tables.review(calendar._replace(start=start, baseline=None).steps(days[-1]))
    analysis = replace(analysis, alpha=min(1.0, step / max(analysis.min_recurrence, step)))
    geography = centring.geography(job, tables.study)
    links, ranking = searching.links_of(job, tables.study, geography), geography.ranking
    threads = searching.start_search(job, tables.study, "Replaying")
    found, warnings = Replayed(days), dict[str, None]()
    for number, day in enumerate(days):
        log.step(number / len(days))
        try:
            data = tables.at(calendar.steps(day))._replace(as_read=as_read, geography=geography)
        except NoCases:
            continue
        own, progress = (
            _relinked(job, links, tables.study, data.study, ranking),
            _within(log, number, len(days)),
        )
        result = assemble.scan_of(
            analysis, data.study.areas, data.model, own, threads, progress, ranking
        )
        warnings.update(dict.fromkeys(result.warnings))
        found.add(day, Findings(analysis, result, *data))
    require(found.scanned, "No run has a case in its study period. Check the dates.")
    if idle := len(days) - found.scanned:
        log.note(f"{counted(idle, 'run')} had no case in the study period, and so no signal.")
    for warning in list(warnings)[:5]:
        log.warn(warning)
    if found.categories:
        log.note(numbering(analysis, found.categories))
    tables.describe(found.last.model)
    return found


def _within(log: Log, number: int, runs: int) -> Any:
    return lambda share, note: log.step((number + share) / runs, "" if number else note)


def _relinked(job: Job, links: np.ndarray, whole: Study, part: Study, ranking: Any) -> np.ndarray:
    """The links among the points that are known so far."""
    if part is whole or job.analysis.window != "flexible":
        return links
    if "NEIGHBOURS" not in job.analysis.data:
        return delaunay_links(part.areas) if ranking is None else ranking.links(part.areas)
    place = {name: area for area, name in enumerate(part.ids)}
    links = np.array([place.get(name, -1) for name in whole.ids])[links]
    return links[(links >= 0).all(axis=1)]


def run_days(job: Job, data: DatedData) -> np.ndarray:
    """The last day of each step, from the first run on."""
    calendar, first = data.calendar, np.datetime64(job.analysis.first_run)
    require(
        first <= calendar.end,
        f"The first run (FIRST_RUN) must be a date up to the last day, {calendar.end}.",
    )
    end = calendar.end
    if job.analysis.end_date is None and data.cases.records.runs.days.max() == 1:
        end = _whole_steps_on(calendar, first)
    margin = 3 * int(DAYS_IN[str(calendar.unit)] * calendar.length + 1)
    days = calendar._replace(start=first - margin * DAY, baseline=None).steps(end).last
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
