"""Where outputs go, and what becomes of the files that were there."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import processing
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFolderDestination,
    QgsProcessingUtils,
    QgsProject,
    QgsProperty,
    QgsWkbTypes,
)
from support.layers import (
    Feedback,
    changed,
    legend,
    make_layer,
    opened,
    records,
    refusal,
    run,
    scan,
    squares,
)

from clusterscan.algorithms.algorithm import Algorithm
from clusterscan.algorithms.parameters import define
from clusterscan.algorithms.writing.writer import Outputs
from clusterscan.host import geopackage
from clusterscan.host.staging import Staging
from clusterscan.results.map.features import Features


class Daily(Algorithm):
    """Has no INPUT. Each run writes one row more than PREVIOUS had, and a field more."""

    ID = TITLE = SUMMARY = "daily"
    BASIC = "PREVIOUS"
    HELP = ()

    def parameters(self):
        anything = define.Source.TypeVectorAnyGeometry
        return [
            define.layer("PREVIOUS", "Previous", "", optional=True),
            define.sink("OUTPUT", "Output", anything, ""),
            define.sink("CLUSTERS", "Clusters", anything, ""),
            define.file_output("REPORT", "Report", "HTML files (*.html)", "", True),
            QgsProcessingParameterFolderDestination("FOLDER", "Folder", None, True),
        ]

    def execute(self, job):
        previous = job.arguments.layers.get("PREVIOUS")
        day = len(list(previous.features())) + 1 if previous else 1
        layer = make_layer([{f"day_{day}": day, **row} for row in squares()[:day]])
        features = Features(layer.fields(), QgsWkbTypes.Type.Polygon, list(layer.getFeatures()))
        job.outputs.crs = QgsCoordinateReferenceSystem("EPSG:32618")
        for name in ("OUTPUT", "CLUSTERS"):
            job.outputs.add_layer(name, features, name)
        if job.outputs.wants("REPORT"):
            job.outputs.add_file("REPORT", f"day {day}")
        if job.outputs.wants("FOLDER"):
            job.outputs.add_folder("FOLDER", {"a.prm": f"é {day}\r\n", "b.cas": b"\xe9"})
        return job.outputs.write()


def daily(**parameters):
    return run(Daily().create(), None, **parameters)


def table(path, name):
    quoted = str(path).replace("'", "\\'")
    return f"ogr:dbname='{quoted}' table=\"{name}\" (geom)"


def places(kind, folder):
    folder = folder / "Zoë's files"
    layers = {name: folder / f"{name}.{kind}" for name in ("OUTPUT", "CLUSTERS")}
    if kind == "tables":
        layers = {name: table(folder / "all.gpkg", name.lower()) for name in layers}
    return {**layers, "REPORT": folder / "r.html", "FOLDER": folder / "exported"}


def state(results):
    folder = Path(results["REPORT"]).parent
    files = {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
    texts = results.report, (folder / "exported" / "a.prm").read_bytes()
    rows = [records(results[name]) for name in ("OUTPUT", "CLUSTERS")]
    return rows, texts, files


KINDS = ["gpkg", "shp", "csv", "geojson", "tables"]


@pytest.mark.parametrize("kind", KINDS)
def test_yesterday_s_output_is_today_s_previous_and_is_replaced(kind, tmp_path):
    results = daily(**places(kind, tmp_path))
    for day in (2, 3):
        context = QgsProcessingContext()
        results = daily(PREVIOUS=results["OUTPUT"], context=context, **places(kind, tmp_path))
        loaded = QgsProcessingUtils.mapLayerFromString(results["OUTPUT"], context)
        assert [int(row[f"day_{day}"]) for row in records(loaded)] == [day] * day
        assert kind == "csv" or loaded.crs().authid() == "EPSG:32618"
    assert state(results)[1] == ("day 3", "é 3\r\n".encode())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fault", ["second layer", "cancelled", "last move"])
def test_a_failure_while_writing_leaves_yesterday_whole(kind, fault, tmp_path, monkeypatch):
    yesterday, feedback = daily(**places(kind, tmp_path)), Feedback()
    before, fill, replace = state(yesterday), Outputs._fill, Staging._replace

    def faulty_fill(self, layer, values):
        if layer.name == "CLUSTERS" and fault == "second layer":
            raise MemoryError
        if layer.name == "CLUSTERS" and fault == "cancelled":
            feedback.cancel()
        return fill(self, layer, values)

    def faulty_replace(self, path, *rest):
        replace(self, path, *rest)
        if path == list(self._files)[-1]:
            raise MemoryError

    monkeypatch.setattr(Outputs, "_fill", faulty_fill)
    monkeypatch.setattr(Staging, "_replace", faulty_replace)
    told = refusal(daily, PREVIOUS=yesterday["OUTPUT"], feedback=feedback, **places(kind, tmp_path))
    assert ("Cancelled" if fault == "cancelled" else "memory") in told
    assert state(yesterday) == before


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("kind", KINDS)
def test_the_run_holds_no_file_open_that_windows_would_have_to_move(kind, tmp_path, monkeypatch):
    commit, held = Staging.commit, []

    def looking(staging):
        files = (os.path.realpath(link) for link in Path("/proc/self/fd").iterdir())
        held.append([file for file in files if file.startswith(str(tmp_path))])
        commit(staging)

    monkeypatch.setattr(Staging, "commit", looking)
    styled = scan(squares(), OUTPUT=places(kind, tmp_path)["OUTPUT"])
    daily(PREVIOUS=styled["OUTPUT"], **places(kind, tmp_path))
    assert held == [[], []]


def test_what_is_no_geopackage_is_replaced_by_a_file_but_not_by_a_table(tmp_path):
    path = tmp_path / "a.gpkg"
    path.write_text("something else")
    (tmp_path / "a.gpkg-wal").write_text("left by a crash")
    assert "is not a GeoPackage" in refusal(daily, OUTPUT=table(path, "members"))
    daily(OUTPUT=path)
    assert (list(tmp_path.iterdir()), len(records(path))) == ([path], 1)


def test_other_tables_stay_even_while_the_project_has_them_open(tmp_path):
    package = tmp_path / "all.gpkg"
    areas = scan(squares(), OUTPUT=table(package, "areas"))["OUTPUT"]
    shown = QgsProject.instance().addMapLayer(opened(areas))
    first = daily(OUTPUT=table(package, "members"))
    second = daily(PREVIOUS=opened(first["OUTPUT"]), OUTPUT=package)
    assert second["OUTPUT"] == f"{package}|layername=all"
    assert "keeps its others" in second.log
    assert geopackage.tables(package) == ["all", "areas", "members"]
    assert [len(records(one)) for one in (shown, first["OUTPUT"], second["OUTPUT"])] == [36, 1, 2]
    assert legend(opened(areas))[0].startswith("1: RR")


def test_a_table_in_an_old_file_is_as_in_a_new_one_and_the_old_rows_are_gone(tmp_path):
    scan(changed(squares(), "id", lambda id_: f"patient {id_}"), OUTPUT=tmp_path / "first.gpkg")
    (tmp_path / "first.gpkg").rename(tmp_path / "old.gpkg")
    rows = [{"fid": 5 * n + 1, **row} for n, row in enumerate(squares()[:20])]
    old, new = (opened(scan(rows, OUTPUT=tmp_path / f"{n}.gpkg")["OUTPUT"]) for n in ("old", "new"))
    assert (old.fields(), old.crs(), records(old)) == (new.fields(), new.crs(), records(new))
    assert (old.extent(), old.hasSpatialIndex()) == (new.extent(), new.hasSpatialIndex())
    assert len(list(old.getFeatures(old.extent()))) == 20
    assert geopackage.tables(tmp_path / "old.gpkg") == ["old"]
    assert b"patient" not in (tmp_path / "old.gpkg").read_bytes()


@contextmanager
def another_program(package, statements):
    script = (
        f"import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.executescript({statements!r})"
    )
    command = [sys.executable, "-c", f"{script}; print(flush=True); sys.stdin.read()", package]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        yield


@pytest.mark.parametrize(
    "doing",
    [
        "PRAGMA journal_mode = WAL; BEGIN IMMEDIATE",
        "PRAGMA journal_mode = DELETE; BEGIN; SELECT * FROM areas",
    ],
    ids=["writing", "reading"],
)
def test_an_output_that_another_program_holds_is_refused_before_the_scan(doing, tmp_path):
    path, feedback = scan(squares(), OUTPUT=tmp_path / "areas.gpkg")["OUTPUT"], Feedback()
    with another_program(path, doing):
        told = refusal(scan, squares(), OUTPUT=path, feedback=feedback)
    assert "Close it in other programs" in told
    assert feedback.progress() == 0
    assert len(records(path)) == 36


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_a_style_that_cannot_be_stored_gives_a_warning(suffix, tmp_path):
    path = tmp_path / f"areas.{suffix}"
    assert scan(squares(), OUTPUT=path).warnings == ""
    if suffix == "shp":
        path.with_suffix(".qml").unlink()
        path.with_suffix(".qml").mkdir()
    else:
        with closing(sqlite3.connect(path)) as database:
            database.execute(
                "CREATE TRIGGER no BEFORE INSERT ON layer_styles BEGIN SELECT RAISE(FAIL, ''); END"
            )
    found = scan(squares(), OUTPUT=path)
    assert "could not be stored" in found.warnings
    assert len(records(found["OUTPUT"])) == 36


def test_a_layer_written_as_a_table_gets_no_style(tmp_path):
    assert scan(squares(), OUTPUT=tmp_path / "areas.csv").warnings == ""
    assert {path.name for path in tmp_path.iterdir()} == {"areas.csv", "areas.qmd"}


def test_no_crs_stays_none_even_over_a_file_that_had_one(tmp_path):
    scan(squares(), OUTPUT=tmp_path / "areas.shp")
    found = scan(make_layer(squares(), crs=""), OUTPUT=tmp_path / "areas.shp")
    assert [opened(found[name]).crs().isValid() for name in ("OUTPUT", "CLUSTERS")] == [False] * 2


@pytest.mark.parametrize(
    "name", ["plain", "a.b", "a.GPKG", "a.sqlite", "a.gml", "a.xlsx", "a.tab", "a.fgb"]
)
def test_a_destination_means_what_it_does_to_qgis(name, tmp_path):
    def written(folder, results):
        files = {path.name for path in folder.iterdir() if path.suffix not in (".qml", ".qmd")}
        return str(results["OUTPUT"]).replace(str(folder), ""), files

    theirs, ours = tmp_path / "theirs", tmp_path / "ours"
    theirs.mkdir()
    given = {"INPUT": make_layer(squares()), "OUTPUT": str(theirs / name)}
    wanted = written(theirs, processing.run("native:fixgeometries", given))
    for _ in range(2):
        assert written(ours, daily(OUTPUT=ours / name)) == wanted


def test_an_expression_an_encoding_and_loading_are_heeded(tmp_path):
    path, context = tmp_path / "areas.shp", QgsProcessingContext()
    target = QgsProcessingOutputLayerDefinition(
        QgsProperty.fromExpression(f"'{tmp_path}/' || 'areas.shp'"), QgsProject.instance()
    )
    target.createOptions, target.destinationName = {"fileEncoding": "windows-1251"}, "Mine"
    scan(changed(squares(), "id", {0: "Київ"}), OUTPUT=target, context=context)
    assert "Київ".encode("cp1251") in path.with_suffix(".dbf").read_bytes()
    assert {k: v.name for k, v in context.layersToLoadOnCompletion().items()} == {str(path): "Mine"}


def test_only_previous_may_be_overwritten(tmp_path):
    path = scan(squares(), OUTPUT=tmp_path / "areas.shp")["OUTPUT"]
    assert "would overwrite the input" in refusal(scan, path, OUTPUT=tmp_path / "areas.dbf")
    clash = {"REPORT": tmp_path / "a.prm", "FOLDER": tmp_path}
    assert "FOLDER would overwrite output REPORT" in refusal(daily, **clash)


def test_a_temporary_folder_is_made():
    folder = Path(daily(FOLDER="TEMPORARY_OUTPUT")["FOLDER"])
    assert (folder / "b.cas").read_bytes() == b"\xe9"
