"""The data of an analysis as the layers and tables that our own algorithm takes."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
)

from ....core.adjust.person_time import expectation
from ....core.time.dated_rows import DatedRows, place
from ....core.time.steps import Steps
from ....host.compat import new_field
from ....host.log import Log
from ...snapshot import Snapshot
from ..prm.request import Request
from ..prm.settings import COUNTS, ModelType
from .case_files import Locations
from .data_sets import DataSet

Columns = Mapping[str, Sequence[Any]]


class Inputs(NamedTuple):
    """`layers` and `fields` are by the names of the algorithm's parameters. `points` has one
    feature for each location."""

    layers: dict[str, Snapshot]
    fields: dict[str, Any]
    points: Snapshot


class _Maker:
    def __init__(self, places: Locations, name: str, log: Log) -> None:
        self._places, self._name, self._log = places, name, log

    def points(self, columns: Columns, areas: Sequence[int] | None = None) -> Snapshot:
        areas = range(len(self._places.ids)) if areas is None else areas
        layer = QgsVectorLayer("Point", self._name, "memory")
        layer.setCrs(QgsCoordinateReferenceSystem("EPSG:4326" * self._places.degrees))
        shapes = [QgsGeometry.fromPointXY(QgsPointXY(*xy)) for xy in self._places.points.tolist()]
        return self._filled(layer, columns, areas, shapes)

    def table(self, name: str, columns: Columns, areas: Sequence[int]) -> Snapshot:
        return self._filled(QgsVectorLayer("None", name, "memory"), columns, areas, [])

    def _filled(
        self, layer: QgsVectorLayer, columns: Columns, areas: Sequence[int], shapes: list[Any]
    ) -> Snapshot:
        columns = {"id": [self._places.ids[area] for area in areas], **columns}
        kinds = (str if isinstance(own[0], str) else float for own in columns.values())
        layer.dataProvider().addAttributes(list(map(new_field, columns, kinds)))
        layer.updateFields()
        feature = QgsFeature(layer.fields())
        add = layer.dataProvider().addFeature
        for area, *attributes in self._log.each(zip(areas, *columns.values()), every=2000):
            feature.setAttributes(attributes)
            if shapes:
                feature.setGeometry(shapes[area])
            add(feature)
        return Snapshot(layer)


def make_inputs(analysis: Request, places: Locations, sets: list[DataSet]) -> Inputs:
    file = analysis.paths.get("CoordinatesFile", analysis.file.path)
    make, count = _Maker(places, file.name, analysis.file.log), len(places.ids)
    if analysis.kind.in_time:
        found = _in_time(analysis, sets, make, count)
    elif analysis.model in COUNTS:
        found = _counts(analysis, sets, make, count)
    else:
        found = _values(sets[0], make, count)
    return found._replace(fields={"ID_FIELD": "id", **found.fields})


def _counts(analysis: Request, sets: list[DataSet], make: _Maker, count: int) -> Inputs:
    columns: dict[str, np.ndarray] = {}
    for one in sets:
        cases = np.bincount(one.cases.area, one.cases.counts, count)
        if one.controls:
            parameter, at_risk = (
                "CONTROLS",
                np.bincount(one.controls.area, one.controls.counts, count),
            )
        else:
            parameter, at_risk = _at_risk(analysis, one, count)
        if len(sets) > 1:
            people = at_risk + cases * bool(one.controls)
            columns.update({f"cases_{one.number}": cases, f"at_risk_{one.number}": people})
        else:
            name = "adjusted" if parameter == "EXPECTED" else parameter.lower()
            columns.update({"cases": cases, name: at_risk})
    names = list(columns)
    fields: dict[str, Any] = {"OUTCOMES": names[::2], "POPULATIONS": names[1::2]}
    if len(sets) == 1:
        fields = dict(zip(("CASES", parameter), names))
    points = make.points({name: numbers.tolist() for name, numbers in columns.items()})
    return Inputs({"INPUT": points}, fields, points)


def _at_risk(analysis: Request, one: DataSet, count: int) -> tuple[str, np.ndarray]:
    """Each area's mean population in the study period, or with covariates its expected cases."""
    assert one.people is not None  # nosec B101
    start = analysis.period.start
    end = max(analysis.period.end, start + datetime.timedelta(1))
    halves = Steps(start, end, "day", min(((end - start).days + 1) // 2, 10**6))
    cases = DatedRows(one.cases.area, [str(start)] * len(one.strata), one.cases.counts, one.strata)
    weights, profiles, people = expectation(halves, cases, place(cases, halves), one.people, count)
    if not one.has_covariates:
        return "POPULATION", np.array([float(f"{number:.13g}") for number in people])
    analysis.file.log.note(
        f'The expected cases for "{one.cases.sheet.name}" allow for its covariates, as Expected '
        "counts does for strata."
    )
    return "EXPECTED", weights @ (profiles @ np.ones(len(halves)))


def _values(one: DataSet, make: _Maker, count: int) -> Inputs:
    """A location without observations is still a centre, so it gets a row that counts none."""
    own = one.cases.columns
    tally: Counter[tuple[Any, ...]] = Counter()
    for number, *key in zip(one.cases.counts, one.cases.area, *own.values()):
        tally[tuple(key)] += number
    for area in set(range(count)) - set(one.cases.area):
        tally[(area, *(values[0] for values in own.values()))] = 0
    keys = sorted(tally)
    areas, *values = zip(*keys)
    columns = {**dict(zip(own, values)), "count": [tally[key] for key in keys]}
    fields = {name.upper(): name for name in columns}
    return Inputs({"INPUT": make.points(columns, areas)}, fields, make.points({}))


def _in_time(analysis: Request, sets: list[DataSet], make: _Maker, count: int) -> Inputs:
    constant = analysis.model is ModelType.POISSON and sets[0].people is None
    points = make.points({"population": [1.0] * count} if constant else {})
    # Data sets share the table of people, in which each has strata of its own.
    stratified = any(one.has_covariates or (one.people and len(sets) > 1) for one in sets)
    table, fields = _case_table(sets, stratified, make)
    layers = {"INPUT": points, "CASE_TABLE": table}
    if constant:
        fields["POPULATION"] = "population"
    elif analysis.model is ModelType.POISSON:
        name = analysis.paths["PopulationFile"].name
        layers["POPULATION_TABLE"] = _population_table(name, sets, stratified, make)
        fields.update(POPULATION_ID="id", POPULATION_DATE="date", POPULATION_COUNT="population")
    return Inputs(layers, fields, points)


def _stratum(one: DataSet, number: int) -> str:
    return f"set {one.number} group {number + 1}"


def _case_table(
    sets: list[DataSet], stratified: bool, make: _Maker
) -> tuple[Snapshot, dict[str, Any]]:
    tally: dict[tuple[Any, ...], list[int]] = {}
    for one in sets:
        for side, rows in enumerate(filter(None, (one.cases, one.controls))):
            strata = [0] * len(rows.counts) if side else one.strata
            own = zip(rows.counts, rows.area, rows.date, strata, *rows.columns.values())
            for number, area, date, stratum, *values in own:
                key = (
                    area,
                    date.isoformat(),
                    _stratum(one, stratum),
                    f"set {one.number:02}",
                    *values,
                )
                tally.setdefault(key, [0, 0])[side] += number
    areas, dates, strata_of, series, *values_of = zip(*tally)
    cases, controls = zip(*tally.values())
    columns = {"date": dates, "count": cases, **dict(zip(sets[0].cases.columns, values_of))}
    if sets[0].controls:
        columns["controls"] = controls
    fields: dict[str, Any] = {f"CASE_{name.upper()}": name for name in ("id", *columns)}
    if stratified:
        columns["covariates"], fields["STRATA"] = strata_of, ["covariates"]
    if len(sets) > 1:
        columns["data_set"], fields["SERIES"] = series, "data_set"
    return make.table(sets[0].cases.sheet.name, columns, areas), fields


def _population_table(name: str, sets: list[DataSet], stratified: bool, make: _Maker) -> Snapshot:
    areas: list[int] = []
    columns: dict[str, list[Any]] = {"date": [], "population": [], "covariates": []}
    for one in sets:
        people: Any = one.people
        areas += people.area.tolist()
        columns["date"] += people.date.astype(str).tolist()
        columns["population"] += people.count.tolist()
        columns["covariates"] += [_stratum(one, number) for number in people.stratum.tolist()]
    if not stratified:
        del columns["covariates"]
    return make.table(name, columns, areas)
