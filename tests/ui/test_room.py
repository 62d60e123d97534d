"""What must be read stays in sight in a small dock."""

import gc

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QCoreApplication
from support.layers import make_layer

from clusterscan.host.resources import ROOT
from clusterscan.ui.asking.form_part import box_of_layers
from clusterscan.ui.long_names import shortened


def lay_out(user):
    user.dock.resize(380, 560)
    user.dock.show()
    for _ in range(10):
        QCoreApplication.processEvents()


def test_a_long_form_leaves_a_warning_in_sight(user):
    folder = ROOT / "tests" / "data" / "dated"
    user.dock.setup.open([str(folder / "areas.gpkg"), str(folder / "late_start.csv")])
    user.dock.form.data_part.more.setChecked(True)
    lay_out(user)
    page = user.read()
    lay_out(user)
    warnings = page.notices.warnings
    assert "no row" in warnings.text()
    assert warnings.visibleRegion().boundingRect().height() == warnings.height()


def test_long_names_of_layers_keep_their_ends(user):
    user.has("tables")
    name = "the_northern_health_districts_of_new_mexico_cases"
    layer = QgsProject.instance().addMapLayer(make_layer([{"id": "a"}], "None"))
    layer.setName(name)
    user.dock.form.set_values({"CASE_TABLE": layer.id()})
    lay_out(user)
    box = box_of_layers(user.dock.form.wrappers["CASE_TABLE"].wrappedWidget())
    start, end = shortened(box).currentText.split("…")
    assert (start[:3], end[-5:]) == ("the", "cases")
    gc.collect()
    drawn = box.grab().toImage()
    layer.setName(name.replace("cases", "population"))
    assert box.grab().toImage() != drawn
