"""From a run's dated tables to the model of any study period."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core import DatedRows, Series, Steps, assemble
from ...core.catalogue import VALUE_MODELS
from ...core.errors import counted, examples
from ...core.time.dated_rows import NoCases
from ...layers import period
from ...layers.count_fields import naming
from ...layers.dated.as_read import AsRead, row_meaning
from ...layers.dated.running_totals import CountsAre
from ...layers.dated_tables import SERIES, DatedTable, read_dated
from ...layers.tables.cells.numbers import require_whole
from ...layers.tables.records import DATE
from ...layers.tables.rules.missing import drop_rows
from ...layers.values import read_unordered
from ...results.findings import ScanData
from ..run.job import Job
from . import dated_sources, doubts, region
from .dated_gaps import Observation
from .dated_sources import CENSORED, VALUE
from .observed_values import ObservedValues


class DatedData:
    """The tables, read once. `study` has every area, and nothing in `calendar` is left open."""

    def __init__(self, job: Job) -> None:
        self._job, analysis = job, job.analysis
        assemble.periods_of(analysis)  # A bad duration is refused before the slow part.
        dated_sources.require_inputs(job)
        study = region.study(job)
        job.log.phase("Joining the tables", 12)
        sources, reading = dated_sources.sources(job, study), dated_sources.reading(job)
        self.study, self._tables = read_dated(study, sources, analysis.strata, reading)
        self.cases, poisson = self._tables[0], analysis.model == "poisson"
        self._own_points = sources[0].table is study.rows.layer and study.is_points and not poisson
        names = "cases", "population" if poisson else "controls"
        doubts.check_stacked_points(job, self.study)
        self._fields = {name: one.records.column.field for name, one in zip(names, self._tables)}
        self._observed = self._read_values() if analysis.model in VALUE_MODELS else None
        self._series = self._read_series() if analysis.series else []
        records, totals = self.cases.records, reading.counts is CountsAre.RUNNING
        counting = bool(sources[0].counts) and not reading.of_values
        if poisson and counting and not totals:
            doubts.check_dated_counts(job, records, self._tables[1].records)
        self.days = records.runs.day
        # A total after a weekend holds the cases of three days, which can then be one step.
        may_stretch = totals and not analysis.weekdays
        self.calendar = period.settled(
            reading.calendar, records.runs, records.keys[DATE], job.log, may_stretch
        )
        self._observation = Observation(job, self.study, self._tables, counting)
        self._meaning = row_meaning(
            records.runs, bool(sources[0].counts), totals, bool(sources[0].across)
        )
        # That a row is one case or the count of one day goes without saying in the methods.
        self._method = self._meaning if totals or records.runs.days.max() > 1 else ""

    def _drop_blank(self, key: str, numbers: np.ndarray) -> None:
        records, blank = self.cases.records, np.isnan(numbers)
        drop_rows(records, key, blank, region.missing(self._job), self._job.log)
        records.counts[blank] = 0

    def _read_values(self) -> ObservedValues:
        records = self.cases.records
        require_whole(records.column, records.counts)
        observed = ObservedValues(self._job, records.keys[VALUE], records.keys.get(CENSORED))
        for key, (_, numbers) in zip((VALUE, CENSORED), observed.read):
            self._drop_blank(key, numbers)
        return observed

    def _read_series(self) -> list[str]:
        numbers, names = read_unordered(self.cases.records.keys[SERIES], self._job.log)
        self._drop_blank(SERIES, numbers)
        return names

    def at(self, steps: Steps) -> ScanData:
        """The data of one study period. The place of a later case is no centre yet."""
        study, records = self.study, self.cases.records
        number: np.ndarray = np.arange(len(study.ids))
        if self._own_points:
            known = np.bincount(records.area, self.days <= steps.end, len(number)) > 0
            if known.sum() < 2:
                raise NoCases(
                    f"Up to {steps.end} there are no cases at two places. Check the dates."
                )
            if not known.all():
                study, number = study.without(~known), np.where(known, np.cumsum(known) - 1, 0)
        during = steps.of(self.days) >= 0
        names = [one for one in self._series if (self._rows(self.cases, one) & during).any()]
        if self._series and not names:
            raise NoCases(f"There are no cases from {steps.start} to {steps.end}. Check the dates.")
        with naming(study, self._observed.fields if self._observed else self._fields):
            each = {
                name: self._model(steps, number, len(study.ids), name) for name in names or [""]
            }
            model: Any = Series(each) if names else each[""]
        if self._observed:
            names = self._observed.categories(model.spatial)
        subject, cases = region.subject(self._job), (self.study, self.cases)
        return ScanData(study, model, subject, names, cases, self._own_points, None, self._meaning)

    def review(self, steps: Steps) -> AsRead:
        """Tell the log what was read for these steps, with its corrections and gaps."""
        self._job.log.note(self._meaning)
        read = self._observation.review(steps, not self._own_points)
        return read._replace(method=f"{self._method} {read.method}".strip())

    def _rows(self, table: DatedTable, series: str) -> np.ndarray:
        rows = (table.records.counts != 0) | (table is not self.cases)
        if series and SERIES in table.records.keys:
            rows = rows & table.records.texts(SERIES).array(series.__eq__)
        return rows

    def _model(self, steps: Steps, number: np.ndarray, n_areas: int, series: str) -> Any:
        observation, analysis = self._observation, self._job.analysis

        def dated(table: DatedTable) -> DatedRows:
            rows, strata = self._rows(table, series), table.stratum if analysis.strata else None
            if table is self.cases:
                strata = observation.strata(steps, series)
            return DatedRows(
                number[table.records.area[rows]],
                table.dates and table.dates.day[rows],
                observation.counts(table, steps)[rows],
                None if strata is None else strata[rows],
            )

        values, others = {}, dated(self._tables[1]) if self._tables[1:] else None
        if self._observed:
            values = self._observed.keywords(self._rows(self.cases, ""), self.cases.records.counts)
        risks = observation.risks(steps, series)
        return assemble.dated_model_of(
            analysis, steps, n_areas, dated(self.cases), others, values, risks
        )

    def describe(self, model: Any) -> None:
        """Tell the log of censoring, and of series that played no part."""
        if self._observed:
            self._observed.note_censoring(model.spatial)
        if empty := [f'"{name}"' for name in self._series if name not in model.models]:
            self._job.log.note(
                f"{counted(len(empty), 'series has', 'series have')} no case in the study period "
                f"({examples(empty)})."
            )


def describe_period(job: Job, model: Any) -> None:
    period.describe(model.steps, model.left_out, job.log)
    if job.analysis.prospective or job.analysis.baseline:
        period.warn_of_late_reports(model.steps, model.by_step()["cases"], job.log)
