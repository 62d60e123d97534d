"""The canvas shows the data that the dock is working on."""

import pytest
from qgis.core import QgsFeatureRequest, QgsProject, QgsRectangle
from support import own_files as own
from support.layers import squares
from support.satscan import write_analysis

ELSEWHERE = QgsRectangle(-9e6, -4e6, -8e6, -3e6)
WORLD = QgsRectangle(-2e7, -2e7, 2e7, 2e7)


def fills_the_view(user, layer):
    view = user.canvas.extent()
    extent = user.canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    share = max(extent.width() / view.width(), extent.height() / view.height())
    return view.contains(extent) and share > 0.9


def run(user, **values):
    user.start(**values)
    user.finish()
    return user.dock.results.run.layers()["OUTPUT"]


@pytest.mark.parametrize("view", [ELSEWHERE, WORLD], ids=["elsewhere", "the world"])
def test_a_map_that_is_opened_comes_into_view(user, tmp_path, view):
    user.canvas.setExtent(view)
    user.dock.setup.open([own.districts(tmp_path, "Deaths", "Pop_2020")])
    assert fills_the_view(user, user.dock.form.layer())


def test_each_run_brings_its_own_map_into_view(user, tmp_path):
    user.use(squares())
    user.canvas.setExtent(ELSEWHERE)
    first = run(user, REPLICATES=99)
    assert fills_the_view(user, first)
    user.dock.setup.open([str(write_analysis(tmp_path))])
    assert fills_the_view(user, run(user))
    user.dock.results.choose(
        next(n for n, one in enumerate(user.dock.results.runs) if first.id() in one.ids.values())
    )
    assert fills_the_view(user, first)


def test_a_view_of_a_part_of_the_map_stays(user):
    layer = user.use(squares())
    extent = user.canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    user.canvas.setExtent(extent.scaled(0.2))
    before = user.canvas.extent()
    run(user, REPLICATES=99)
    assert user.canvas.extent() == before


def test_a_second_map_that_surrounds_the_first_comes_into_view(user):
    whole = user.use(squares())
    part = whole.materialize(QgsFeatureRequest().setLimit(10))
    user.dock.form.set_values({"INPUT": QgsProject.instance().addMapLayer(part).id()})
    user.canvas.setExtent(ELSEWHERE)
    run(user, REPLICATES=99)
    user.dock.form.set_values({"INPUT": whole.id()})
    assert fills_the_view(user, run(user, REPLICATES=99))
