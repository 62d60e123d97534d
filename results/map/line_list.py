"""The rows of the case table that lie in a significant cluster, with all their fields."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsFeature, QgsFields, QgsGeometry, QgsProcessingUtils, QgsWkbTypes

from ...host.compat import new_field
from ...layers.geometry.shapes import to_qgis
from ...layers.study import Study
from ...layers.tables.files.reader import Table
from ..findings import Findings
from .features import Features, fields_of


def line_list_features(findings: Findings) -> Features:
    study, cases = findings.cases
    table, step = cases.records.table, findings.model.steps.of(cases.dates.day)
    position = {name: area for area, name in enumerate(study.ids)}
    ranks = np.zeros(len(table.lines), int)
    for rank, cluster in reversed(list(enumerate(findings.result.clusters, 1))):
        if (cluster.significant or not findings.tested) and cluster.period:
            areas = [position[findings.study.ids[area]] for area in cluster.areas]
            inside = np.isin(cases.records.area, areas) & (cases.records.counts > 0)
            inside &= (step >= cluster.period[0]) & (step <= cluster.period[1])
            ranks[cases.records.row[inside]] = rank
    rows = sorted(np.flatnonzero(ranks).tolist(), key=ranks.__getitem__)
    own = _as_text(table, rows) if table.layer is None else _as_features(study, table, rows)
    fields = QgsProcessingUtils.combineFields(own.fields, fields_of(["cluster"]))
    for feature, row in zip(own.features, rows):
        values = feature.attributes()
        feature.setFields(fields, False)
        feature.setAttributes([*values, int(ranks[row])])
    return Features(fields, own.wkb_type, own.features, {"cluster": fields.names()[-1]})


def _as_text(table: Table, rows: list[int]) -> Features:
    """A text file's cells stay text, so that no id loses its zeros."""
    fields = QgsFields()
    for number, column in enumerate(table.columns, 1):
        taken = not column.field or fields.lookupField(column.field) >= 0
        fields.append(
            new_field(f"{column.field or 'field'}_{number}" if taken else column.field, str)
        )
    features = [QgsFeature(fields) for _ in rows]
    for feature, row in zip(features, rows):
        cells = (column.values[row] for column in table.columns)
        feature.setAttributes([None if cell in (None, "") else str(cell) for cell in cells])
    return Features(fields, QgsWkbTypes.Type.NoGeometry, features)


def _as_features(study: Study, table: Table, rows: list[int]) -> Features:
    layer, numbers = table.layer, table.lines.numbers[rows].tolist()
    assert layer is not None  # nosec B101
    wanted = set(numbers)
    found = {f.id(): f for f in study.rows.log.each(layer.features()) if f.id() in wanted}
    features = [found[number] for number in numbers]
    if layer.wkb_type == QgsWkbTypes.Type.NoGeometry or layer.crs == study.frame.crs:
        return Features(layer.fields, layer.wkb_type, features)
    for feature, shape in zip(features, list(study.frame.brought_in(features, layer.crs))):
        feature.setGeometry(QgsGeometry() if shape is None else to_qgis(shape))
    return Features(
        layer.fields, QgsWkbTypes.linearType(QgsWkbTypes.flatType(layer.wkb_type)), features
    )
