"""From columns of measurements, categories or survival times to their model."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core import assemble
from ...core.catalogue import MODELS
from ...core.errors import counted
from ...host.log import Log
from ...layers import survival
from ...layers.count_fields import naming
from ...layers.study import Study
from ...layers.tables.cells.numbers import Column, Role, read_numbers
from ...layers.values import place_rows, read_ordered, read_unordered, split_categories
from ...results.findings import ScanData
from ..run.job import Job
from . import region


class ObservedValues:
    """A column of values, and perhaps one of censoring or of weights, read as the model needs them.

    `read` holds each column with its numbers, which are NaN where a row has none.
    """

    def __init__(
        self, job: Job, value: Column, censored: Column | None, weight: Column | None = None
    ) -> None:
        self._job, self._entry, log = job, MODELS[job.analysis.model], job.log
        self._names = split_categories(job.analysis.data.get("CATEGORIES", ""))
        if self._entry.data == "measurements":
            numbers = read_numbers(value, Role.SIGNED, log)
        elif self._entry.data == "survival":
            numbers = survival.read_times(value, log)
        elif self._entry.data == "ordered" or self._names:
            numbers = read_ordered(value, self._names, log)
        else:
            numbers, self._names = read_unordered(value, log)
        self.read = [(value, numbers)]
        if censored is not None:
            self.read.append((censored, survival.read_censored(censored, log)))
        if weight is not None:
            self.read.append((weight, _read_weights(weight, log)))
        names = ("time", "censored") if self._entry.data == "survival" else ("value", "weight")
        self.fields = {name: column.field for name, (column, _) in zip(names, self.read)}
        """By the model's names for what they hold."""

    def keywords(self, used: np.ndarray, counts: np.ndarray) -> dict[str, np.ndarray]:
        """What the model's class takes of the rows that are `used`, apart from their areas."""
        given = {name: numbers for name, (_, numbers) in zip(self.fields, self.read)}
        if "time" in given:
            counts = np.where(used, counts, 0)
            times = given["time"] = np.where(counts > 0, given["time"], 1.0)
            survival.refuse_instant_events(self.read[0][0], times, given.get("censored", 0 * times))
        return {name: numbers[used] for name, numbers in {**given, "count": counts}.items()}

    def in_space(
        self, study: Study, area: np.ndarray, counts: np.ndarray, subject: str
    ) -> ScanData:
        """`area` is that of each row, and is negative for a row that was left out."""
        columns = self.keywords(area >= 0, counts)
        with naming(study, self.fields):
            model = assemble.model_of(
                self._job.analysis, area=area[area >= 0], n_areas=len(study.ids), **columns
            )
        self.note_censoring(model)
        return ScanData(study, model, subject, self.categories(model))

    def categories(self, model: Any) -> list[str]:
        """The names of those that a model of categories has, in its order."""
        values = model.values if self._entry.category_fields else ()
        return [self._names[int(one) - 1] if self._names else f"{one:.10g}" for one in values]

    def note_censoring(self, model: Any) -> None:
        if "time" not in self.fields:
            return
        events, log = counted(int(model.events), "time ends", "times end"), self._job.log
        if "censored" not in self.fields:
            log.note(f"No field of censoring is chosen, so all {events} in the event.")
            return
        censored = counted(int(model.censored), "time is", "times are")
        log.note(
            f'By field "{self.fields["censored"]}", {censored} censored and {events} in the '
            f"event, such as death. {survival.MEANING}"
        )


def _read_weights(column: Column, log: Log) -> np.ndarray:
    weights = read_numbers(column, Role.SIGNED, log)
    column.refuse(
        weights <= 0,
        "Field {field} has a weight of 0 or less in {rows}. A weight says how precise a value is, "
        "as the size of its sample does. Correct these, or leave their rows out.",
    )
    return weights


def scan_data(job: Job) -> ScanData:
    """Of the fields VALUE, COUNT, CENSORED and WEIGHT of the areas."""
    given, rows = job.arguments, region.rows(job)
    censored, weight = (
        rows.column(given.text(name)) if given.is_set(name) else None
        for name in ("CENSORED", "WEIGHT")
    )
    observed = ObservedValues(job, rows.column(given.text("VALUE")), censored, weight)
    study, counts = place_rows(
        rows, observed.read, given.text("COUNT"), region.centre_fields(job), region.missing(job)
    )
    return observed.in_space(study, study.area_of, counts, region.subject(job))
