"""Save results."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QMetaObject, QTimer
from qgis.PyQt.QtWidgets import QFileDialog, QLineEdit
from support.layers import changed, legend, make_layer, opened, records, squares


def scanned(user, rows=None, method="flexible"):
    user.choose(method)
    user.use(rows or squares())
    user.start()
    user.finish()
    group = QgsProject.instance().layerTreeRoot().findGroups()[0]
    return [node.layer() for node in group.findLayers()]


def without_key(layer, key="fid"):
    return [{name: value for name, value in row.items() if name != key} for row in records(layer)]


def test_the_button_saves_layers_styles_and_report_and_switches_the_project(user, tmp_path):
    assert not user.dock.results.save.isEnabled()
    layers = scanned(user)
    before = [(one.id(), one.name(), legend(one), records(one)) for one in layers]
    report = Path(user.dock.keeper.report).read_bytes()
    folder = tmp_path / "Zoë's files"
    folder.mkdir()

    def answer():
        dialog = user.dock.findChild(QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(folder / "study"))
        QMetaObject.invokeMethod(dialog, "accept")

    QTimer.singleShot(0, answer)
    user.dock.results.save.click()
    assert user.messages == ""
    assert "study.gpkg" in user.dock.status.text()
    assert [(one.id(), one.name(), legend(one), without_key(one)) for one in layers] == before
    assert {one.providerType() for one in layers} == {"ogr"}
    assert Path(user.dock.keeper.report) == folder / "study.html"
    assert (folder / "study.html").read_bytes() == report

    assert QgsProject.instance().write(str(folder / "study.qgs"))
    QgsProject.instance().clear()
    assert QgsProject.instance().read(str(folder / "study.qgs"))
    for table, (id_, _, labels, rows) in zip(("clusters", "areas"), before):
        assert without_key(QgsProject.instance().mapLayer(id_)) == rows
        afresh = opened(f"{folder / 'study.gpkg'}|layername={table}")
        assert (legend(afresh), afresh.crs().authid()) == (labels, "EPSG:32618")


def test_a_second_run_is_added_and_the_first_stays(user, tmp_path):
    first = scanned(user)
    user.dock.keeper.save_as(tmp_path / "all.gpkg")
    second = scanned(user, changed(squares(), "cases", {7: 90}))
    user.dock.keeper.save_as(tmp_path / "all.gpkg")
    assert [records(layers[0])[0]["cases"] for layers in (first, second)] == [120, 170]
    assert second[0].source().endswith("all.gpkg|layername=clusters_2")
    assert legend(opened(second[0].source())) == legend(second[0]) != legend(first[0])
    assert sorted(path.name for path in tmp_path.glob("*.html")) == ["all.html", "all_2.html"]
    assert user.messages == ""


def test_a_fid_that_is_no_key_and_a_missing_crs_are_kept(user, tmp_path):
    layer = make_layer([{"fid": 1, **row} for row in squares()], crs="")
    user.dock.form.set_values({"INPUT": QgsProject.instance().addMapLayer(layer).id()})
    user.start()
    user.finish()
    user.dock.keeper.save_as(tmp_path / "all.gpkg")
    (areas,) = QgsProject.instance().mapLayersByName("Areas: cases, flexible scan")
    assert areas.providerType() == "ogr"
    assert [row["fid"] for row in records(areas)] == [1] * 36
    assert not areas.crs().isValid()


def test_a_table_without_shapes_is_saved_too(user, tmp_path):
    user.use(squares()).selectByExpression("cases > 10")
    user.choose("power")
    user.start(RELATIVE_RISK=5, TRIALS=10, REPLICATES=19)
    user.finish()
    user.dock.keeper.save_as(tmp_path / "all.gpkg")
    rows = records(f"{tmp_path / 'all.gpkg'}|layername=table")
    assert sum(row["share"] for row in rows) == pytest.approx(1)


def test_what_is_left_is_saved_after_a_layer_is_removed(user, tmp_path):
    clusters, areas = scanned(user)
    QgsProject.instance().removeMapLayer(clusters)
    user.dock.keeper.save_as(tmp_path / "all.gpkg")
    assert areas.providerType() == "ogr"
    assert not QgsVectorLayer(f"{tmp_path / 'all.gpkg'}|layername=clusters").isValid()


@pytest.mark.parametrize(
    ("obstacle", "told"),
    [
        ("editing", "Stop editing"),
        ("filter", "has a filter"),
        ("text", "cannot be written"),
        ("locked", "cannot be written"),
    ],
)
def test_a_refusal_changes_nothing(user, tmp_path, obstacle, told):
    layers, package = scanned(user), tmp_path / "all.gpkg"
    with closing(sqlite3.connect(package if obstacle == "locked" else ":memory:")) as other:
        other.executescript("CREATE TABLE t (a); BEGIN EXCLUSIVE")
        if obstacle == "editing":
            layers[1].startEditing()
        elif obstacle == "filter":
            layers[1].setSubsetString("cases > 10")
        elif obstacle == "text":
            package.write_text("my notes")
        before = sorted(tmp_path.iterdir())
        user.dock.keeper.save_as(package)
        assert sorted(tmp_path.iterdir()) == before
    assert told in user.messages
    assert {layer.providerType() for layer in layers} == {"memory"}
