"""The Results page has the project's runs, from wherever they came."""

from pathlib import Path

import processing
import pytest
from qgis.core import (
    QgsLayerMetadata,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
)
from support import own_files as own
from support.dock import wait_until
from support.layers import COUNTS, changed, make_layer, opened, squares

from clusterscan.results.aside import aside_path
from clusterscan.ui.lasting import Archivist

TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture(autouse=True)
def _no_main_window(monkeypatch):
    """Later versions of QGIS ask the main window for its layer tree, unless there is none."""
    monkeypatch.setattr("processing.gui.Postprocessing.iface", None, raising=False)


@pytest.fixture
def reopen(user, tmp_path):
    """Save the project, lose what QGIS keeps only until it ends, and open the project again."""
    archivist, project = Archivist(), QgsProject.instance()

    def again(name="study.qgz"):
        assert project.write(str(tmp_path / name))
        for run in user.dock.results.runs:
            aside_path(run.key).unlink(missing_ok=True)
            Path(run.record.report["path"]).unlink(missing_ok=True)
        project.clear()
        assert project.read(str(tmp_path / name))
        user.reopen()

    yield again
    archivist.shut_down()


def from_toolbox(user, method, **values):
    count = len(user.dock.results.runs)
    outputs = {"OUTPUT": TEMPORARY, "CLUSTERS": TEMPORARY, "REPORT": TEMPORARY, "REPLICATES": 19}
    processing.runAndLoadResults(f"clusterscan:{method}", {**outputs, **values})
    wait_until(lambda: len(user.dock.results.runs) > count)
    return user.dock.results.run.record


def run_again(user):
    user.dock.results.edit.click()
    assert user.messages == ""
    user.start()
    user.finish()
    return user.dock.results.run.record


def dated(tmp_path):
    return {
        "INPUT": own.districts(tmp_path, "Pop_2020"),
        "CASE_TABLE": own.weekly_counts(tmp_path),
        "ID_FIELD": "AGS",
        "POPULATION": "Pop_2020",
        "CASE_ID": "district",
        "CASE_COUNT": "count",
        "CASE_DATE": "reported",
        "END_DATE": "2023-07-23",
    }


def shown(user):
    page = user.dock.results
    page.chart.resize(360, 100)
    texts = page.headline.text(), page.detail.text(), page.chart.picture()
    return *texts, user.column("LLR"), Path(user.dock.keeper.report).read_bytes()


@pytest.mark.parametrize("project", ["study.qgz", "study.qgs"])
def test_a_run_from_the_toolbox_comes_back_whole(user, reopen, tmp_path, project):
    first = from_toolbox(user, "spacetime", **dated(tmp_path))
    before = shown(user)
    assert "Cluster 1: cases per" in before[2]
    reopen(project)
    assert shown(user) == before
    assert not user.dock.results.map.isEnabled()
    second = run_again(user)
    assert second.parameters == first.parameters, "The dock's own trend and names stay out."
    assert (user.column("LLR"), user.dock.results.map.isEnabled()) == (before[3], True)


def test_choosing_a_run_restores_its_table_its_warnings_and_its_map(user):
    for rows in (changed(squares(), "cases", {3: None, 7: 90}), squares()):
        user.use(rows)
        user.start(MISSING=1, REPLICATES=19)
        user.finish()
    page, later = user.dock.results, shown(user)
    assert len({page.choice.itemText(row) for row in range(2)}) == 2
    assert (user.messages, page.difference.text()) == (
        "",
        "Changed from run 1: Areas (other data).",
    )
    page.choose(1)
    assert (user.column("Cases"), "counted as zero" in user.messages) == (["170"], True)
    groups = QgsProject.instance().layerTreeRoot().findGroups()
    assert [group.itemVisibilityChecked() for group in groups] == [False, True]
    page.choose(0)
    assert shown(user) == later


def test_a_selection_and_a_mix_of_fields_and_tables_are_restored(user):
    project = QgsProject.instance()
    areas = project.addMapLayer(make_layer(squares()))
    people = project.addMapLayer(make_layer(squares(), "None", name="people"))
    areas.selectByExpression("id < '024'")
    first = from_toolbox(
        user,
        "circular",
        INPUT=QgsProcessingFeatureSourceDefinition(areas.id(), True),
        ID_FIELD="id",
        CASES="cases",
        POPULATION_TABLE=people.id(),
        POPULATION_ID="id",
        POPULATION_COUNT="population",
        OUTSIDE=1,
        BORDER=20,
    )
    areas.removeSelection()
    second = run_again(user)
    assert (second.parameters, second.inputs) == (first.parameters, first.inputs)
    user.reopen()
    assert user.dock.form.values()["REPLICATES"] == 999, "It was for that run alone."


def test_a_restored_model_follows_the_data(user, tmp_path):
    from_toolbox(user, "spacetime", **dated(tmp_path))
    user.dock.results.edit.click()
    assert user.dock.form.analysis().model == "poisson"
    user.dock.form.set_values({"POPULATION": None})
    assert user.dock.form.analysis().model == "permutation"


def test_what_cannot_be_restored_is_said(user):
    areas = QgsProject.instance().addMapLayer(make_layer(squares()))
    from_toolbox(user, "circular", INPUT=areas.id(), **COUNTS)
    areas.dataProvider().renameAttributes({1: "other"})
    areas.updateFields()
    user.dock.results.edit.click()
    assert '"Cases" was "cases"' in user.messages
    QgsProject.instance().removeMapLayer(areas)
    user.dock.results.edit.click()
    assert "was a temporary layer" in user.messages


def test_a_report_that_a_later_run_replaced_is_not_shown_as_this_one_s(user, tmp_path):
    areas = QgsProject.instance().addMapLayer(make_layer(squares())).id()
    for share in (50, 10):
        report = str(tmp_path / "report.html")
        from_toolbox(user, "circular", INPUT=areas, MAX_SHARE=share, REPORT=report, **COUNTS)
    assert user.dock.results.report.isEnabled()
    user.dock.results.choose(1)
    assert not user.dock.results.report.isEnabled()


def test_a_sample_is_there_again_when_its_project_is(user, reopen):
    user.dock.sample.click()
    user.start(REPLICATES=19, MAX_AREAS=3)
    user.finish()
    before = user.column("LLR")
    reopen()
    assert user.dock.form.layer().name() == "New York leukaemia (sample)"
    run_again(user)
    assert user.column("LLR") == before


def test_results_with_no_record_open_as_the_first_versions_saved_them(user, tmp_path):
    user.dock.setup.open([dated(tmp_path)[name] for name in ("INPUT", "CASE_TABLE")])
    user.start(REPLICATES=19)
    user.finish()
    before, project = shown(user), QgsProject.instance()
    layers = user.dock.results.run.layers()
    for layer in layers.values():
        layer.setMetadata(QgsLayerMetadata())
    user.dock.keeper.save_as(tmp_path / "old.gpkg")
    sources = [layer.source() for layer in layers.values()]
    project.clear()
    project.addMapLayers([opened(source) for source in sources])
    wait_until(lambda: user.dock.results.runs)
    page = user.dock.results
    assert [page.choice.itemText(row) for row in range(page.choice.count())] == ["1. Undated: old"]
    assert shown(user) == ("1 cluster significant.", *before[1:])
    assert (page.edit.isEnabled(), page.map.isEnabled()) == (False, True)


def test_results_in_the_first_stored_format_open(user):
    folder = Path(__file__).parents[1] / "algorithms" / "stored_v1"
    QgsProject.instance().addMapLayer(opened(folder / "clusters.csv"))
    wait_until(lambda: user.dock.results.runs)
    assert user.column("No.") == ["1"]
    run_again(user)
    assert len(user.dock.results.runs) == 2
