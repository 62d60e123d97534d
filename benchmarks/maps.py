"""Synthetic layers for the benchmark, and layers as the peers take them."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely
from qgis.core import QgsFeature, QgsProject, QgsVectorFileWriter, QgsVectorLayer
from scipy.spatial import Voronoi

from ..layers.geometry.shapes import to_qgis
from ..scripts.lib.headless import run
from .peers import Map


def save(path: Path, kind: str, shapes: np.ndarray, **columns: np.ndarray) -> str:
    types = {"i": "integer", "f": "double"}
    fields = "".join(f"&field={name}:{types[v.dtype.kind]}" for name, v in columns.items())
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:32618{fields}", "areas", "memory")
    features = []
    for shape, *values in zip(shapes, *(values.tolist() for values in columns.values())):
        features.append(QgsFeature(layer.fields()))
        features[-1].setGeometry(to_qgis(shape))
        features[-1].setAttributes(values)
    layer.dataProvider().addFeatures(features)
    options, transforms = (
        QgsVectorFileWriter.SaveVectorOptions(),
        QgsProject.instance().transformContext(),
    )
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), transforms, options)
    return str(path)


def random_areas(folder: Path, count: int, sparse: bool = False) -> str:
    """Voronoi cells of random points, with no cluster. They expect about 5 cases each, or if
    sparse have one population and expect 0.2."""
    path = folder / f"{count}{'-sparse' * sparse}.gpkg"
    if path.exists():
        return str(path)
    random, side = np.random.default_rng(count), 1000 * count**0.5
    far = side * np.array([[-9, -9], [-9, 9], [9, -9], [9, 9]])
    cells = Voronoi(np.concatenate([random.uniform(0, side, (count, 2)), far]))
    rings = [
        shapely.MultiPoint(cells.vertices[cells.regions[r]]) for r in cells.point_region[:count]
    ]
    shapes = shapely.convex_hull(rings) & shapely.box(0, 0, side, side)
    people = np.full(count, 100) if sparse else random.integers(500, 4500, count)
    cases = random.poisson(people / 500)
    return save(path, "Polygon", shapes, id=np.arange(count), cases=cases, population=people)


def as_map(source: str) -> Map:
    features = list(QgsVectorLayer(source).getFeatures())
    place = {str(feature["id"]): number for number, feature in enumerate(features)}
    lines = run("neighbours", INPUT=source, ID_FIELD="id")["OUTPUT"]
    centres = [feature.geometry().centroid().asPoint() for feature in features]
    return Map(
        np.array([[centre.x(), centre.y()] for centre in centres]),
        np.array([feature["cases"] for feature in features]),
        np.array([feature["population"] for feature in features]),
        np.array([[place[name] for name in line.attributes()] for line in lines.getFeatures()]),
    )
