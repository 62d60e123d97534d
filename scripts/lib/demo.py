"""The demo: a flexible scan of the New York sample, and a map of its styled layers."""

from __future__ import annotations

import sys
from pathlib import Path

from qgis.core import QgsProcessingFeedback, QgsProject, QgsVectorLayer

from ...host.resources import SAMPLES
from ...results.layout.exporting import export_layout
from ...results.layout.print_layout import map_layout
from .headless import run, run_in_qgis


class Printer(QgsProcessingFeedback):
    def pushInfo(self, info: str | None) -> None:
        if info and not info.startswith("Results:"):
            print(info, flush=True)

    def pushWarning(self, warning: str | None) -> None:
        print("Warning:", warning)


def draw(package: Path, picture: Path) -> None:
    """The layout that Make a map gives for the saved layers, with a title and a credit added."""
    project, tables = QgsProject.instance(), {"OUTPUT": "areas", "CLUSTERS": "clusters"}
    layers = {
        output: project.addMapLayer(QgsVectorLayer(f"{package}|layername={table}", table))
        for output, table in tables.items()
    }
    layout = map_layout(project, layers)
    layout.itemById("Title").setText("Leukaemia clusters in upstate New York")
    subtitle = layout.itemById("Subtitle")
    subtitle.setText(f"{subtitle.text()} Data: Waller and Gotway 2004, through spData.")
    export_layout(layout, picture)


def scan(folder: Path, feedback: QgsProcessingFeedback | None = None) -> Path:
    """Writes report.html, and the GeoPackage whose path it returns."""
    package = folder / "clusters.gpkg"
    quoted = str(package).replace("'", "\\'")
    run(
        "flexible",
        feedback,
        INPUT=str(SAMPLES / "ny_leukemia.gpkg"),
        ID_FIELD="id",
        NAME_FIELD="name",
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
