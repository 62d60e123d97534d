"""The signals of a replay, followed from run to run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..layers.signals import Extent
from .findings import Findings
from .map.features import Features, shaped, table_features
from .map.outlines import united
from .text.effects import effect


class Sighting(NamedTuple):
    """One signal in one run."""

    record: dict[str, Any]
    extent: Extent
    shape: Any
    effect: str


class Replayed:
    """It keeps each run's signals, and of the runs themselves only the `last`."""

    last: Findings

    def __init__(self, days: np.ndarray) -> None:
        self.days = days
        self.scanned = 0
        self.categories: list[str] = []
        self.histories: list[list[Sighting]] = []
        """The sightings of each signal, in order of its number."""
        self._fields = dict.fromkeys(("run_date", "signal"))
        self._latest: list[Sighting] = []

    def add(self, day: np.datetime64, findings: Findings) -> None:
        """A signal is ongoing if it continues one of the run just before."""
        place = int(np.searchsorted(self.days, day))
        before = [one for one in self._latest if one.extent.end == self.days[place - 1]]
        self.last = findings = replace(findings, previous=[one.extent for one in before])
        names = findings.categories
        self.scanned += 1
        self.categories += [name for name in names if name not in self.categories]
        renamed = {name: self._renumbered(name, names) for name in findings.cluster_fields}
        self._fields.update(dict.fromkeys(renamed.values()))
        self._latest = []
        for cluster, record in zip(findings.result.clusters, findings.records):
            if not cluster.significant:
                continue
            extent = findings.extent(cluster)
            numbers = [one.record["signal"] for one in before if extent.continues(one.extent)]
            if not numbers:
                self.histories.append([])
            number = min(numbers, default=len(self.histories))
            dated = {renamed[name]: value for name, value in record.items()}
            dated.update(run_date=day.item(), signal=number)
            shape = united(findings.study, cluster.areas)
            self._latest.append(Sighting(dated, extent, shape, effect(findings, record)))
            self.histories[number - 1].append(self._latest[-1])

    def _renumbered(self, field: str, categories: Sequence[str]) -> str:
        """A category keeps one number, though some runs do not have them all."""
        name, _, number = field.rpartition("_")
        if not number.isdecimal():
            return field
        return f"{name}_{self.categories.index(categories[int(number) - 1]) + 1}"

    @property
    def sightings(self) -> list[Sighting]:
        every = (one for history in self.histories for one in history)
        return sorted(every, key=lambda one: (one.record["run_date"], one.record["cluster"]))

    def features(self) -> Features:
        found = self.sightings
        table = table_features(
            list(self._fields), ({**self._fields, **one.record} for one in found)
        )
        return shaped(table, self.last.study, (one.shape for one in found))
