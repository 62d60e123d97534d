"""Scans of the made-up valley, for the pictures of a network and of a site."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsFeature, QgsVectorLayer

from ...layers.geometry.shapes import to_qgis
from .headless import run
from .valley import valley

ORIGIN = np.array([500_000, 5_000_000])


def _layer(kind: str, title: str, shapes: Any, **columns: list[Any]) -> QgsVectorLayer:
    types = {str: "string", int: "integer"}
    fields = "".join(f"&field={key}:{types[type(own[0])]}" for key, own in columns.items())
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:32632{fields}", title, "memory")
    for shape, *values in zip(shapes, *columns.values()):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(to_qgis(shapely.transform(shape, lambda xy: xy + ORIGIN)))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    return layer


def _report(folder: Path, risks: np.ndarray, **parameters: Any) -> str:
    """Each village expects 1 case in 100 people, times its risk."""
    villages, _, _, people, _ = valley()
    cases = np.random.default_rng(1).poisson(risks * people / 100)
    columns = {"cases": cases.tolist(), "people": people.tolist()}
    areas = _layer("Point", "villages", shapely.points(villages), **columns)
    given = {"CASES": "cases", "POPULATION": "people", "REPORT": str(folder / "report.html")}
    return str(run("circular", INPUT=areas, **given, **parameters)["REPORT"])


def along_the_roads(folder: Path) -> str:
    _, roads, _, _, hot = valley()
    lines = _layer("LineString", "roads", map(shapely.LineString, roads))
    return _report(folder, 1 + hot, NETWORK=lines)


def around_a_plant(folder: Path) -> str:
    villages, _, river, _, _ = valley()
    plant = river[len(river) * 2 // 3]
    risks = 1 + 1.8 * np.exp(-np.hypot(*(villages - plant).T) / 1500)
    sites = _layer("Point", "plants", [shapely.Point(plant)], name=["The plant"])
    return _report(folder, risks, CENTRES=sites)
