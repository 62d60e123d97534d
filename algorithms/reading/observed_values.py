"""From columns of observed values to their model, with its fields and its categories' names."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import core
from ...core.errors import counted, require
from ...host.log import Log
from ...layers import survival
from ...layers.tables.cells.numbers import Column, Role, read_numbers
from ...layers.values import read_ordered, read_unordered
from ...results.findings import MEAN_FIELDS, SPREAD_FIELDS
from ...results.text import effects


class ValueModel(enum.IntEnum):
    NORMAL = 0
    ORDINAL = 1
    EXPONENTIAL = 2
    MULTINOMIAL = 3


class ObservedValues:
    """A column of values, and perhaps one of censoring, as a model reads them.

    `read` holds each column with its numbers, which are NaN where a row has none.
    """

    def __init__(
        self,
        kind: ValueModel,
        value: Column,
        censored: Column | None,
        order: Sequence[str],
        log: Log,
    ) -> None:
        require(
            censored is None or kind is ValueModel.EXPONENTIAL,
            "A field of censoring is chosen, and only the exponential model uses one. Choose that "
            "model for survival times, or clear the field.",
        )
        self.kind, self._names = kind, list(order)
        self.model_class = (core.Normal, core.Ordinal, core.Exponential, core.Multinomial)[kind]
        if kind is ValueModel.NORMAL:
            numbers = read_numbers(value, Role.SIGNED, log)
        elif kind is ValueModel.EXPONENTIAL:
            numbers = survival.read_times(value, log)
        elif kind is ValueModel.ORDINAL or order:
            numbers = read_ordered(value, order, log)
        else:
            numbers, self._names = read_unordered(value, log)
        self.read = [(value, numbers)]
        if censored is not None:
            self.read.append((censored, survival.read_censored(censored, log)))

    @property
    def sources(self) -> dict[str, str]:
        """The fields, by the model's names for what they hold."""
        names = ("time", "censored") if self.kind is ValueModel.EXPONENTIAL else ("value",)
        return {name: column.field for name, (column, _) in zip(names, self.read)}

    def keywords(self, used: np.ndarray, counts: np.ndarray) -> dict[str, np.ndarray]:
        """What the model's class takes of the rows that are `used`, but for their areas."""
        given = {name: numbers for name, (_, numbers) in zip(self.sources, self.read)}
        if self.kind is ValueModel.EXPONENTIAL:
            counts = np.where(used, counts, 0)
            times = np.where(counts > 0, given["time"], 1.0)
            survival.refuse_instant_events(self.read[0][0], times, given.get("censored", 0 * times))
            given["time"] = times
        return {name: numbers[used] for name, numbers in {**given, "count": counts}.items()}

    def describe(self, model: Any, log: Log) -> tuple[tuple[str, ...], list[str]]:
        """A model's own CLUSTERS fields and its categories. The log gets their meaning."""
        if self.kind is ValueModel.NORMAL:
            return SPREAD_FIELDS, []
        if self.kind is ValueModel.EXPONENTIAL:
            self._note_censoring(model, log)
            return effects.SURVIVAL_FIELDS, []
        labels = [self._names[int(v) - 1] if self._names else f"{v:.10g}" for v in model.values]
        numbers = range(1, len(labels) + 1)
        legend = ", ".join(f'N = {number} is "{label}"' for number, label in zip(numbers, labels))
        if self.kind is ValueModel.MULTINOMIAL:
            log.note(f"In cases_N and the other fields of each category, {legend}.")
            return effects.category_fields(len(labels)), labels
        log.note(f"In the fields in_N and out_N, which hold the categories' shares, {legend}.")
        return (*MEAN_FIELDS, *(f"{side}_{n}" for side in ("in", "out") for n in numbers)), labels

    def _note_censoring(self, model: core.Exponential, log: Log) -> None:
        events = counted(int(model.events), "time ends", "times end")
        if "censored" not in self.sources:
            log.note(f"No field of censoring is chosen, so all {events} in the event.")
            return
        censored = counted(int(model.censored), "time is", "times are")
        log.note(
            f'By field "{self.sources["censored"]}", {censored} censored and {events} in the '
            f"event, such as death. {survival.MEANING}"
        )
