"""The demo: a flexible scan of the New York sample, and a map of its styled layers."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProcessingFeedback,
    QgsProject,
    QgsRectangle,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from ...host.resources import SAMPLES
from .headless import run, run_in_qgis


class Printer(QgsProcessingFeedback):
    def pushInfo(self, info: str | None) -> None:
        if info and not info.startswith("Results:"):
            print(info, flush=True)

    def pushWarning(self, warning: str | None) -> None:
        print("Warning:", warning)


def _text(size: float) -> QgsTextFormat:
    text = QgsTextFormat()
    text.setFont(QFont("DejaVu Sans"))
    text.setSize(size)
    return text


def _place(layout: QgsPrintLayout, item: Any, *box: float) -> None:
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(QRectF(*box))


def _caption(layout: QgsPrintLayout, words: str, size: int, x: float, y: float) -> None:
    label = QgsLayoutItemLabel(layout)
    label.setText(words)
    label.setFont(QFont("DejaVu Sans", size))
    _place(layout, label, x, y, 200, 9)


def _map(
    layout: QgsPrintLayout, layers: list[QgsVectorLayer], extent: QgsRectangle, km: int, *box: float
) -> QgsLayoutItemMap:
    view = QgsLayoutItemMap(layout)
    _place(layout, view, *box)
    view.setCrs(layers[0].crs())
    view.setLayers(layers)
    view.zoomToExtent(extent.buffered(0.04 * extent.width()))
    bar = QgsLayoutItemScaleBar(layout)
    bar.setStyle("Line Ticks Up")
    bar.setLinkedMap(view)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceKilometers)
    bar.setUnitLabel("km")
    bar.setUnitsPerSegment(km)
    bar.setNumberOfSegments(1)
    bar.setHeight(1.2)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(_text(7))
    _place(layout, bar, box[0] + 1, box[1] + box[3] - 8, 30, 7)
    return view


def draw(package: Path, picture: Path) -> None:
    """The layers are opened afresh, so their looks are those stored in the GeoPackage."""
    areas, clusters = (QgsVectorLayer(f"{package}|layername={n}", n) for n in ("areas", "clusters"))
    project = QgsProject.instance()
    project.addMapLayers([areas, clusters])
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(215, 165))
    whole = _map(layout, [clusters, areas], areas.extent(), 10, 4, 20, 115, 136)
    first = next(iter(clusters.getFeatures())).geometry().boundingBox()
    close = _map(layout, [areas], first.buffered(0.2 * first.width()), 2, 124, 72, 85, 80)
    close.setFrameEnabled(True)
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(whole)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeLayer(clusters)
    hidden = QgsLegendStyle.Style.Hidden
    QgsLegendRenderer.setNodeLegendStyle(legend.model().rootGroup().findLayer(areas), hidden)
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, QFont("DejaVu Sans", 10))
    _place(layout, legend, 122, 31, 85, 30)
    _caption(layout, "Leukaemia clusters in upstate New York", 15, 6, 5)
    _caption(
        layout, "552 cases in 281 census tracts. Flexible scan, K = 15, 999 replicates.", 9, 6, 13
    )
    _caption(layout, "Cluster: relative risk (RR) and p-value", 10, 124, 26)
    _caption(layout, "Cluster 1, Binghamton", 10, 124, 66)
    _caption(layout, "Data: Waller and Gotway 2004, through spData.", 7, 6, 158)
    if not QgsLayoutExporter(layout).renderPageToImage(0, dpi=140).save(str(picture)):
        raise OSError(f"{picture} could not be written.")


def scan(folder: Path, feedback: QgsProcessingFeedback | None = None) -> Path:
    """Writes report.html, and the GeoPackage whose path it returns."""
    package = folder / "clusters.gpkg"
    quoted = str(package).replace("'", "\\'")
    run(
        "flexible",
        feedback,
        INPUT=str(SAMPLES / "ny_leukemia.gpkg"),
        ID_FIELD="id",
        CASES="cases",
        POPULATION="population",
        OUTPUT=f"ogr:dbname='{quoted}' table=\"areas\" (geom)",
        CLUSTERS=f"ogr:dbname='{quoted}' table=\"clusters\" (geom)",
        REPORT=str(folder / "report.html"),
    )
    return package


def main() -> None:
    folder = Path(sys.argv[1]).resolve()
    package, picture, report = scan(folder, Printer()), folder / "map.png", folder / "report.html"
    draw(package, picture)
    print("Wrote", package, picture, report, sep="\n  ")


if __name__ == "__main__":
    run_in_qgis(main)
