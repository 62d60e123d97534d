"""clusterscan:satscan as a whole: SaTScan's own samples, and results on the user's map."""

import codecs
import json
import re
import shutil

import pytest
from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext
from support.dock import wait_until
from support.layers import Feedback, box, changed, legend, make_layer, records, refusal
from support.satscan import (
    HOT,
    IDS,
    IN_TIME,
    POINTS,
    clusters_of,
    dated_cases,
    imported,
    write_analysis,
)

TOO_FEW = ["The Gumbel approximation needs at least 99 replicates"]
SAMPLES = {
    "FakeSpaceTimeExponential": ["Equal distances changed cluster 5"],
    "FakeSpatialNormal": [],
    "MarylandSpatialOrdinal": TOO_FEW,
    "NHumbersideSpatialBernoulli": TOO_FEW,
    "NYCSpaceTimePermutation": TOO_FEW,
    "NewMexicoSpaceTimePoisson": TOO_FEW,
}
"""How each sample's warnings begin, when 9 replicates meet SaTScan's default p-value."""
ALL = dict.fromkeys(("WINDOWS", "REPORT"), "TEMPORARY_OUTPUT")


@pytest.mark.parametrize("from_windows", [False, True])
@pytest.mark.parametrize("name", SAMPLES)
def test_satscans_samples_give_its_clusters(name, from_windows, shared, tmp_path):
    entries = json.loads((shared / "reference" / "satscan.json").read_text("utf-8"))
    (wanted,) = (entry["clusters"] for entry in entries if entry["file"] == f"{name}.prm")
    folder = shared / "data" / "as_found" / "satscan"
    if from_windows:
        folder = shutil.copytree(folder, tmp_path / "copy", copy_function=shutil.copyfile)
        for path in folder.iterdir():
            content = re.sub(rb"(File=)(\w+\.)", rb"\1C:\\My data\\\2", path.read_bytes())
            path.write_bytes(codecs.BOM_UTF8 + b"\r\n".join(content.splitlines()))
    found = imported(folder / f"{name}.prm", ALPHA=1, REPLICATES=9)
    ours = {frozenset(ids): rest for ids, *rest in clusters_of(found)[: len(wanted)]}
    for cluster in wanted:
        *period, llr = ours[frozenset(cluster["ids"])]
        assert period == [cluster[key] for key in ("start", "end") if key in cluster]
        assert llr == pytest.approx(cluster["llr"], abs=1e-4)
    assert [one.split(". ")[0] for one in found.warnings.splitlines()] == SAMPLES[name]
    assert ("is not on this computer" in found.log) == from_windows


def polygons(shift=0):
    """Squares about the locations, in another order, and one more."""
    rows = [{"code": n, "wkt": box(x + shift, y, 0.2)} for n, (x, y) in zip(IDS, POINTS)]
    return [{"code": "lake", "wkt": box(30 + shift, 30, 1)}, *reversed(rows)]


def test_without_a_map_the_result_is_styled_points_with_no_crs(tmp_path):
    found = imported(write_analysis(tmp_path), **ALL)
    assert found.members() == HOT
    assert not found["OUTPUT"].crs().isValid()
    assert legend(found["OUTPUT"])[0].startswith("1: RR")
    assert "Circular scan of a" in found.report


def test_a_map_shows_the_result_and_does_not_change_it(tmp_path):
    file = write_analysis(tmp_path)
    row_of_squares = [{**row, "wkt": box(900 * n, 0, 900)} for n, row in enumerate(polygons())]
    found = imported(file, row_of_squares, ID_FIELD="code", **ALL)
    assert clusters_of(found) == clusters_of(imported(file))
    assert found.members(id_field="code") == HOT
    assert [row["code"] for row in records(found["OUTPUT"])] == ["lake", *reversed(IDS)]
    assert found["OUTPUT"].crs().authid() == "EPSG:32618"
    assert next(found["CLUSTERS"].getFeatures()).geometry().area() == 3 * 900**2
    assert next(found["WINDOWS"].getFeatures()).geometry().isEmpty()
    assert "1 area is not in the coordinates file (lake)" in found.warnings
    assert "the windows have no shapes" in found.warnings


def test_windows_are_drawn_where_the_coordinates_are_the_maps(tmp_path):
    found = imported(write_analysis(tmp_path), polygons(), ID_FIELD="code", **ALL)
    assert (
        next(found["WINDOWS"].getFeatures())
        .geometry()
        .contains(next(found["CLUSTERS"].getFeatures()).geometry().centroid())
    )


def test_windows_in_degrees_are_brought_into_the_maps_crs(tmp_path):
    geo = [(name, y / 100, x / 100) for name, (x, y) in zip(IDS, POINTS)]
    rows = [{"id": n, "wkt": f"POINT({x * 111_319.5} {y * 111_319.5})"} for n, y, x in geo]
    file = write_analysis(tmp_path, {"geo": geo}, CoordinatesType=1)
    found = imported(file, make_layer(rows, "Point", "EPSG:3857"), ID_FIELD="id", **ALL)
    window = next(found["WINDOWS"].getFeatures()).geometry().buffer(1, 4)
    assert {f["id"] for f in found["OUTPUT"].getFeatures() if window.contains(f.geometry())} == HOT


def test_a_maps_ids_may_have_the_spaces_that_satscans_cannot(tmp_path):
    rows = changed(polygons(), "code", lambda name: name.replace("p", "P "))
    found = imported(write_analysis(tmp_path), rows, ID_FIELD="code")
    assert found.members(id_field="code") == {"P 0", "P 1", "P 2"}


def test_a_map_must_have_every_location(tmp_path):
    file = write_analysis(tmp_path)
    message = refusal(imported, file, polygons()[:-1], ID_FIELD="code")
    assert '1 location has no area of its own in layer "areas" (p0)' in message
    assert "ID_FIELD" in refusal(imported, file, polygons())


def test_no_output_replaces_a_file_of_the_analysis(tmp_path):
    file = write_analysis(tmp_path, {"csv": "p0 9\np1 1"}, CaseFile="a.csv")
    for name, path in (("CLUSTERS", tmp_path / "a.csv"), ("REPORT", file)):
        assert "would overwrite" in refusal(imported, file, **{name: path})
    assert (tmp_path / "a.csv").read_text() == "p0 9\np1 1"


@pytest.mark.parametrize(
    ("changes", "members"),
    [({}, HOT), ({"AnalysisType": 2, "CoordinatesFile": ""}, {"lake", *IDS})],
)
def test_clusters_in_time_are_shown_on_a_map_too(changes, members, tmp_path):
    file = write_analysis(tmp_path, {"cas": dated_cases()}, **{**IN_TIME, **changes})
    found = imported(file, polygons(), ID_FIELD="code", TIMELINE="TEMPORARY_OUTPUT", **ALL)
    assert found.members(id_field="code") == members
    assert next(found["MEMBERS"].getFeatures()).geometry().area() > 0
    assert len(records(found["TIMELINE"])) == 20 * len(found.clusters)
    assert "2020-01-11" in found.report


def test_locations_at_one_point_give_no_cluster(tmp_path):
    found = imported(write_analysis(tmp_path, {"geo": [(name, 1, 1) for name in IDS]}), **ALL)
    assert found.clusters == []
    assert "No cluster was found" in found.report


def test_it_runs_in_the_background(plugin, tmp_path):
    parameters = {"PARAMETER_FILE": str(write_analysis(tmp_path)), "OUTPUT": "TEMPORARY_OUTPUT"}
    context, feedback, ended = QgsProcessingContext(), Feedback(), []
    algorithm = plugin.provider.algorithm("satscan")
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda well, results: ended.append(results))
    QgsApplication.taskManager().addTask(task)
    wait_until(lambda: ended)
    rows = records(context.getMapLayer(ended[0]["OUTPUT"]))
    assert {row["id"] for row in rows if row["cluster"] == 1} == HOT
