"""The sample data, copied to memory: on Windows an open file would block the plugin's upgrade."""

from typing import Any, NamedTuple

from qgis.core import QgsFillSymbol, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QDate

from ...results import palette
from ..lasting import SAMPLE, sample_layer
from ..showing.project import add_on_top
from ..view import zoom_to

LOOK = {"color": palette.GROUND, "outline_color": "#888888", "outline_width": "0.1"}


class Sample(NamedTuple):
    description: str
    values: dict[str, Any]


def load(name: str, method: str, canvas: QgsMapCanvas) -> Sample:
    if name == "new_york":
        tracts = _add_map("ny_leukemia.gpkg", "New York leukaemia (sample)", canvas)
        return Sample(
            "Leukaemia cases in 281 census tracts of New York State.", {"INPUT": tracts.id()}
        )
    districts = _add_map("germany_districts.gpkg", "German districts (sample)", canvas)
    cases = _add("germany_meningococcal.csv", "meningococcal cases (sample)")
    values = {
        "INPUT": districts.id(),
        "CASE_TABLE": cases.id(),
        "POPULATION_TABLE": None,
    }
    if method == "spacetime":
        values.update(
            START_DATE=QDate(2002, 1, 1),
            END_DATE=QDate(2008, 12, 31),
            TIME_UNIT=2,
            MAX_DURATION=12,
            MAX_SHARE=10,
            BASELINE=None,
        )
    elif method == "replay":
        values.update(
            FIRST_RUN=QDate(2004, 1, 1),
            END_DATE=QDate(2005, 12, 31),
            TIME_UNIT=1,
            MAX_DURATION=8,
            MAX_SHARE=10,
            BASELINE=52,
        )
    return Sample("636 cases of meningococcal disease in Germany, 2002 to 2008.", values)


def _add(file: str, name: str) -> QgsVectorLayer:
    layer = sample_layer(file)
    layer.setName(name)
    layer.setCustomProperty(SAMPLE, file)
    if layer.isSpatial():
        layer.renderer().setSymbol(QgsFillSymbol.createSimple(LOOK))
    add_on_top([layer])
    return layer


def _add_map(file: str, name: str, canvas: QgsMapCanvas) -> QgsVectorLayer:
    layer = _add(file, name)
    zoom_to(canvas, layer)
    return layer
