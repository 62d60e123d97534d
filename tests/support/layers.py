"""Layers to test with, and a way to run an algorithm and read all that it gave."""

from pathlib import Path

import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRenderContext,
    QgsVectorLayer,
)

from clusterscan.host.compat import new_field, plain
from clusterscan.host.resources import SAMPLES

COUNTS = {"ID_FIELD": "id", "CASES": "cases", "POPULATION": "population"}
HOT = {"007", "008", "014"}


def sample(name):
    return opened(SAMPLES / f"{name}.gpkg").materialize(QgsFeatureRequest())


def opened(source):
    layer = source if isinstance(source, QgsVectorLayer) else QgsVectorLayer(str(source), "layer")
    assert layer.isValid()
    return layer


def records(source):
    layer = opened(source)
    names = layer.fields().names()
    return [dict(zip(names, map(plain, f.attributes()))) for f in layer.getFeatures()]


def make_layer(rows, kind="Polygon", crs="EPSG:32618", name="areas"):
    """Rows are dictionaries. `wkt` is the geometry, and the first value decides a field's type."""
    layer = QgsVectorLayer(f"{kind}?crs={crs}" if crs else kind, name, "memory")
    if not crs:
        layer.setCrs(type(layer.crs())())
    names = [name for name in rows[0] if name != "wkt"]
    kinds = [next((type(r[name]) for r in rows if r[name] is not None), str) for name in names]
    layer.dataProvider().addAttributes([new_field(*pair) for pair in zip(names, kinds)])
    layer.updateFields()
    features = [QgsFeature(layer.fields()) for _ in rows]
    for feature, row in zip(features, rows):
        feature.setAttributes([row[name] for name in names])
        feature.setGeometry(QgsGeometry.fromWkt(row.get("wkt") or ""))
    assert layer.dataProvider().addFeatures(features)[0]
    layer.updateExtents()
    return layer


def box(x, y, width=1000, height=None):
    right, top = x + width, y + (height or width)
    return f"POLYGON(({x} {y},{right} {y},{right} {top},{x} {top},{x} {y}))"


def squares(side=6, width=1000, origin=(400_000, 4_600_000)):
    """A grid whose three HOT areas have four times the risk."""
    return [
        {
            "id": f"{n:03}",
            "cases": 40 if f"{n:03}" in HOT else 10,
            "population": 2000 + 10 * n,
            "wkt": box(origin[0] + n % side * width, origin[1] + n // side * width, width),
        }
        for n in range(side * side)
    ]


def changed(rows, field, values):
    """The rows, with other values of a field at some positions, or with a function of each."""
    change = values if callable(values) else None
    return [
        {**row, field: change(row[field]) if change else values.get(n, row[field])}
        for n, row in enumerate(rows)
    ]


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__(False)
        self.lines, self.warnings = [], []

    def pushInfo(self, text):
        if not text.startswith("Results:"):
            self.lines.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatal=False):
        self.lines.append(text)


class Outcome(dict):
    def __init__(self, results, feedback):
        super().__init__(results)
        self.warnings = "\n".join(feedback.warnings)
        self.log = "\n".join(feedback.lines)

    def members(self, rank=1, id_field="id", cluster_field="cluster"):
        return {row[id_field] for row in records(self["OUTPUT"]) if row[cluster_field] == rank}

    @property
    def clusters(self):
        return records(self["CLUSTERS"])

    @property
    def links(self):
        return {frozenset((row["from_id"], row["to_id"])) for row in records(self["OUTPUT"])}

    @property
    def report(self):
        return Path(self["REPORT"]).read_text("utf-8")


def offered(algorithm, values):
    """Those of the values that the algorithm has a parameter for."""
    if isinstance(algorithm, str):
        algorithm = QgsApplication.processingRegistry().algorithmById(f"clusterscan:{algorithm}")
    return {name: value for name, value in values.items() if algorithm.parameterDefinition(name)}


def run(algorithm, layer, feedback=None, context=None, **parameters):
    given = {"INPUT": make_layer(layer) if isinstance(layer, list) else layer, **parameters}
    given = {name: str(v) if isinstance(v, Path) else v for name, v in given.items()}
    feedback = feedback or Feedback()
    outputs = offered(algorithm, dict.fromkeys(("OUTPUT", "CLUSTERS"), "TEMPORARY_OUTPUT"))
    name = algorithm if not isinstance(algorithm, str) else f"clusterscan:{algorithm}"
    results = processing.run(name, {**outputs, **given}, feedback=feedback, context=context)
    return Outcome(results, feedback)


def scan(layer, algorithm="flexible", **parameters):
    usual = offered(algorithm, {**COUNTS, "REPLICATES": 99})
    if algorithm == "twostage" and not parameters.get("METHOD"):
        del usual["REPLICATES"]
    if algorithm == "semiparametric" and parameters.get("CORRECTION") != 2:
        del usual["REPLICATES"]
    return run(algorithm, layer, **{**usual, **parameters})


def refusal(action, *arguments, **parameters):
    with pytest.raises(QgsProcessingException) as caught:
        action(*arguments, **parameters)
    assert "Traceback" not in str(caught.value)
    return str(caught.value)


def fills(layer, field="id"):
    """The symbol that each feature is drawn with, by a field's value."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    context.expressionContext().appendScope(layer.createExpressionContextScope())
    renderer.startRender(context, layer.fields())
    symbols = {}
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbols[feature[field]] = [
            one.clone() for one in renderer.symbolsForFeature(feature, context)
        ]
    renderer.stopRender(context)
    return symbols


def legend(layer):
    return [item.label() for item in layer.renderer().legendSymbolItems()]
