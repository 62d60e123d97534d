"""From a run's dated tables to the model of any study period."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import core
from ...core.errors import counted, examples
from ...core.time.dated_rows import NoCases
from ...host.log import Log
from ...layers import period
from ...layers.count_fields import naming
from ...layers.dated_tables import DatedTable, drop_rows, read_dated
from ...layers.study import Study
from ...layers.tables.cells.dates import Order
from ...layers.tables.cells.numbers import require_whole
from ...layers.tables.joining import DATE
from ...layers.values import read_unordered, split_categories
from ...results.findings import COUNT_FIELDS
from ...results.text import effects
from ..parameters.time import BERNOULLI, BY_THE_DATES, FIRST_OF_VALUES, PERMUTATION, POISSON
from ..run.job import Job
from . import dated_sources, region, table_sources
from .dated_sources import CENSORED, OF_VALUES, SERIES, VALUE
from .observed_values import ObservedValues, ValueModel

TRENDS = ("none", "steps", "loglinear")


class DatedData:
    """The tables, read once. `study` has every area, and `calendar` is settled."""

    def __init__(self, job: Job) -> None:
        given = job.arguments
        self._job, self._kind = job, given.choice("MODEL")
        dated_sources.check_choices(job)
        study = region.study(job)
        job.log.phase("Joining the tables", 12)
        sources = dated_sources.sources(job, study)
        settings = table_sources.rules(job), region.missing(job), Order(given.choice("DATE_ORDER"))
        self.study, self._tables = read_dated(study, sources, given.fields("STRATA"), *settings)
        self.cases = self._tables[0]
        self.own_points = (
            sources[0].table is study.rows.layer and study.is_points and self._kind != POISSON
        )
        """Whether the places are those of the cases themselves."""
        self._fields = dict(
            zip(
                ("cases", "population" if self._kind == POISSON else "controls"),
                (one.records.column.field for one in self._tables),
            )
        )
        self._observed = self._read_values() if self._kind in OF_VALUES else None
        self._series = self._read_series() if given.is_set("SERIES") else []
        unit = given.choice("TIME_UNIT")
        asked = period.Calendar(
            given.date("START_DATE"),
            given.date("END_DATE"),
            None if unit == BY_THE_DATES else period.UNITS[unit],
            given.number("TIME_STEP"),
            given.number("BASELINE"),
        )
        assert self.cases.dates is not None  # nosec B101
        self.days = self.cases.dates.day
        self.calendar = period.settled(
            asked, self.cases.dates, self.cases.records.keys[DATE], job.log
        )

    def _read_values(self) -> ObservedValues:
        job, records = self._job, self.cases.records
        require_whole(records.column, records.counts)
        order = split_categories(job.arguments.text("CATEGORIES"))
        columns = records.keys[VALUE], records.keys.get(CENSORED)
        observed = ObservedValues(
            ValueModel(self._kind - FIRST_OF_VALUES), *columns, order, job.log
        )
        for key, (_, numbers) in zip((VALUE, CENSORED), observed.read):
            drop_rows(records, key, np.isnan(numbers), region.missing(job), job.log)
            records.counts[np.isnan(numbers)] = 0
        return observed

    def _read_series(self) -> list[str]:
        job, records = self._job, self.cases.records
        numbers, names = read_unordered(records.keys[SERIES], job.log)
        drop_rows(records, SERIES, np.isnan(numbers), region.missing(job), job.log)
        records.counts[np.isnan(numbers)] = 0
        return names

    def at(self, steps: core.Steps) -> tuple[Study, Any]:
        """The study and the model of a period. A later case's place is no centre yet."""
        study = self.study
        number: np.ndarray = np.arange(len(study.ids))
        if self.own_points:
            known = np.bincount(self.cases.records.area, self.days <= steps.end, len(number)) > 0
            if known.sum() < 2:
                raise NoCases(
                    f"Up to {steps.end} there are no cases at two places. Check the dates."
                )
            if not known.all():
                study, number = study.without(~known), np.where(known, np.cumsum(known) - 1, 0)
        with naming(study, self._observed.sources if self._observed else self._fields):
            if not self._series:
                return study, self._model(steps, number, len(study.ids), None)
            each = {
                name: self._model(steps, number, len(study.ids), name)
                for name in self._series
                if self.cases.records.counts[
                    self._rows(self.cases, name) & (steps.of(self.days) >= 0)
                ].any()
            }
            if not each:
                raise NoCases(
                    f"There are no cases from {steps.start} to {steps.end}. Check the dates."
                )
            return study, core.Series(each)

    def _rows(self, table: DatedTable, series: str | None) -> np.ndarray:
        rows = (
            table.records.counts > 0 if table is self.cases else np.ones(len(table.stratum), bool)
        )
        if series is not None and SERIES in table.records.keys:
            rows = rows & table.records.texts(SERIES).array(series.__eq__)
        return rows

    def _model(
        self, steps: core.Steps, number: np.ndarray, n_areas: int, series: str | None
    ) -> Any:
        given, stratified = self._job.arguments, self._job.arguments.is_set("STRATA")

        def dated(table: DatedTable) -> core.DatedRows:
            rows = self._rows(table, series)
            return core.DatedRows(
                number[table.records.area[rows]],
                table.dates and table.dates.day[rows],
                table.records.counts[rows],
                table.stratum[rows] if stratified else None,
            )

        cases, *others = map(dated, self._tables)
        weekdays = given.switch("WEEKDAYS")
        if self._observed:
            rows = self._rows(self.cases, None)
            columns = self._observed.keywords(rows, self.cases.records.counts)
            kind = self._observed.model_class
            return core.DatedValues(
                kind, steps, cases.area, self.days[rows], n_areas=n_areas, **columns
            )
        if self._kind == PERMUTATION:
            return core.SpaceTimePermutation(steps, cases, n_areas=n_areas, weekdays=weekdays)
        if self._kind == BERNOULLI:
            return core.DatedBernoulli(steps, cases, others[0], n_areas=n_areas)
        trend = TRENDS[given.choice("TREND")]
        return core.DatedPoisson(
            steps, cases, others[0], n_areas=n_areas, trend=trend, weekdays=weekdays
        )

    def describe(self, model: Any, log: Log) -> tuple[tuple[str, ...], list[str]]:
        """A model's own CLUSTERS fields, and its categories or series, which the log explains."""
        if self._observed:
            return self._observed.describe(model.spatial, log)
        if not self._series:
            return COUNT_FIELDS, []
        if empty := [f'"{name}"' for name in self._series if name not in model.models]:
            log.note(
                f"{counted(len(empty), 'series has', 'series have')} no case in the study period "
                f"({examples(empty)})."
            )
        return effects.describe_outcomes(list(model.models), log)
