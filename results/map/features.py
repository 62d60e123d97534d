"""Results as features, ready for a sink."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingUtils,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate

from ...core.models.counts import ratio
from ...host.compat import new_field
from ...layers.geometry.shapes import to_qgis
from ...layers.neighbours.links import ID_FIELDS
from ...layers.study import Study
from ..findings import DATE_FIELDS, Findings, finite
from .outlines import united
from .reaches import window_shape

_KINDS: dict[str, type] = {
    **dict.fromkeys(("direction", "centre", "site", "place", "area_id", "status", *ID_FIELDS), str),
    **dict.fromkeys((*DATE_FIELDS, "run_date"), datetime.date),
    **dict.fromkeys(("cluster", "n_areas", "signif", "flagged", "junction", "junctions"), int),
    **dict.fromkeys(("n_obs", "n_windows", "length", "hits", "hotspot", "signal", "gini"), int),
}


class Features(NamedTuple):
    """`names` gives each added field's name, which has a suffix if the input had it already."""

    fields: QgsFields
    wkb_type: Any
    features: list[QgsFeature]
    names: Mapping[str, str] = {}


def fields_of(names: Iterable[str]) -> QgsFields:
    fields = QgsFields()
    for name in names:
        fields.append(new_field(name, _KINDS.get(name, float)))
    return fields


def _typed(name: str, value: Any) -> Any:
    value = finite(value)
    if isinstance(value, datetime.date):
        return QDate(value.year, value.month, value.day)
    return None if value is None else _KINDS.get(name, float)(value)


def _attributes(name: str, values: np.ndarray) -> list[Any]:
    known = np.isfinite(values)
    if _KINDS.get(name) is datetime.date:
        return [
            _typed(name, datetime.date.fromordinal(int(day))) if day == day else None
            for day in values
        ]
    typed: np.ndarray = np.where(known, values, 0).astype(_KINDS.get(name, float))
    return np.where(known, typed.astype(object), np.array(None)).tolist()


def by_row(study: Study, values: np.ndarray) -> np.ndarray:
    """For each input row, the value of its area, or NaN if the row was left out."""
    return np.where(study.used, values[study.area_of], np.nan)


def with_columns(study: Study, columns: Mapping[str, np.ndarray]) -> Features:
    """Every input feature as it is, with a number from each column (NaN for NULL)."""
    layer = study.rows.layer
    fields = QgsProcessingUtils.combineFields(layer.fields, fields_of(columns))
    names = dict(zip(columns, fields.names()[layer.fields.count() :]))
    added = zip(*(_attributes(name, values) for name, values in columns.items()))
    features = []
    rows = zip(study.rows.features, study.rows.attributes, added)
    for source, own, values in study.rows.log.each(rows, len(study.area_of)):
        feature = QgsFeature(source)
        feature.setFields(fields, False)
        feature.setAttributes([*own, *values])
        features.append(feature)
    return Features(fields, layer.wkb_type, features, names)


def area_features(findings: Findings) -> Features:
    study = findings.study
    columns = {name: np.full(len(study.ids), np.nan) for name in findings.area_fields}
    # An area may be in several clusters, at different times. It gets the best.
    for cluster, record in reversed(list(zip(findings.result.clusters, findings.records))):
        for name, values in columns.items():
            value = record[name]
            values[list(cluster.areas)] = value.toordinal() if name in DATE_FIELDS else value
    columns.update(findings.result.area_figures)
    return with_columns(study, {name: by_row(study, values) for name, values in columns.items()})


def standardised_features(study: Study, counts: Mapping[str, np.ndarray]) -> Features:
    """An area of several rows has its counts on the first, so that a scan's sums are right."""
    first = np.zeros(len(study.area_of))
    first[np.unique(study.area_of, return_index=True)[1]] = 1
    columns = {name: by_row(study, values) * first for name, values in counts.items()}
    columns["obs_exp"] = by_row(study, ratio(counts["cases"], counts["expected"]))
    features = with_columns(study, columns)
    if renamed := [f'"{now}"' for name, now in features.names.items() if now != name]:
        study.rows.log.warn(
            f"The layer has fields of these names already, so the new ones are "
            f"{', '.join(renamed)}. Choose those in a scan."
        )
    return features


def table_features(names: Sequence[str], records: Iterable[Mapping[str, Any]]) -> Features:
    fields = fields_of(names)
    features = []
    for record in records:
        features.append(QgsFeature(fields))
        features[-1].setAttributes([_typed(name, record[name]) for name in names])
    return Features(fields, QgsWkbTypes.Type.NoGeometry, features)


def shaped(table: Features, study: Study, shapes: Iterable[Any]) -> Features:
    """Give each row of the table one of the shapes, which are made of the study's areas."""
    for feature, shape in zip(study.rows.log.each(table.features, every=10), shapes):
        feature.setGeometry(to_qgis(shape))
    kinds = QgsWkbTypes.Type
    return table._replace(wkb_type=kinds.MultiPoint if study.is_points else kinds.MultiPolygon)


def cluster_features(findings: Findings) -> Features:
    study, table = findings.study, table_features(findings.cluster_fields, findings.records)
    return shaped(table, study, (united(study, one.areas) for one in findings.result.clusters))


def window_features(findings: Findings) -> Features:
    study, table = findings.study, table_features(findings.cluster_fields, findings.records)
    clusters, kinds = study.rows.log.each(findings.result.clusters, every=1), QgsWkbTypes.Type
    outlines, kind = [window_shape(findings, cluster) for cluster in clusters], kinds.Polygon
    if findings.geography.mesh is not None:
        kind = kinds.MultiLineString
    elif any(isinstance(one, shapely.MultiPolygon) for one in outlines):  # Of a site in parts.
        outlines = [shapely.MultiPolygon(list(shapely.get_parts(one))) for one in outlines]
        kind = kinds.MultiPolygon
    return shaped(table, study, outlines)._replace(wkb_type=kind)


def _anchors(study: Study) -> np.ndarray:
    """Where an area's links are drawn to: its centre, or a point inside if that lies outside."""
    anchors = study.centres.copy()
    if not study.is_points:
        astray = ~shapely.intersects(study.shapes, shapely.points(anchors))
        anchors[astray] = shapely.get_coordinates(shapely.point_on_surface(study.shapes[astray]))
    return anchors


def link_features(study: Study, links: np.ndarray) -> Features:
    fields = fields_of(ID_FIELDS)
    ends = _anchors(study)[links]
    if study.frame.degrees:
        ends[:, 1, 0] -= 360 * np.round((ends[:, 1, 0] - ends[:, 0, 0]) / 360)
    features = []
    for pair, points in study.rows.log.each(zip(links.tolist(), ends.tolist()), len(links)):
        feature = QgsFeature(fields)
        feature.setAttributes([study.ids[area] for area in pair])
        feature.setGeometry(QgsGeometry.fromPolylineXY([QgsPointXY(*xy) for xy in points]))
        features.append(feature)
    return Features(fields, QgsWkbTypes.Type.LineString, features)
