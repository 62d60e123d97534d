"""A table with coordinates is a layer of points."""

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingContext, QgsProject, QgsVectorLayer
from support.dated import day
from support.layers import Feedback, changed, make_layer, records, refusal, run, scan, squares

from clusterscan.layers.field_names import coordinate_fields

pytestmark = pytest.mark.usefixtures("without_numba")

ROWS = [
    {**row, "Longitude": 7 + n % 6 / 100, "Latitude": 50 + n // 6 / 80, "wkt": None}
    for n, row in enumerate(squares())
]


def as_layer(rows=ROWS, crs="EPSG:4326"):
    placed = [{**row, "wkt": "POINT({Longitude} {Latitude})".format(**row)} for row in rows]
    return make_layer(placed, "Point", crs)


def as_file(path, rows=ROWS, separator=",", title="", encoding="utf-8"):
    names = [name for name in rows[0] if name != "wkt"]
    cells = [names, *([str(row[name]) for name in names] for row in rows)]
    text = "\n".join(map(separator.join, cells))
    path.write_text(title + (text.replace(".", ",") if separator == ";" else text), encoding)
    return path


def found(result):
    return [{k: v for k, v in one.items() if k != "fid"} for one in result.clusters]


@pytest.mark.parametrize("name", ["circular", "flexible", "elliptic", "connected", "twostage"])
def test_a_file_gives_what_its_points_give(name, tmp_path):
    own = {"MAX_AREAS": 5} if name == "flexible" else {}
    table, points = (scan(one, name, **own) for one in (as_file(tmp_path / "a.csv"), as_layer()))
    assert found(table) == found(points) != []
    assert table.members() == points.members()
    assert table["OUTPUT"].crs().authid() == "EPSG:4326"
    assert 'X in "Longitude" and Y in "Latitude"' in table.log


@pytest.mark.parametrize(
    ("file", "how"),
    [
        ("a.csv", {"separator": ";", "encoding": "cp1252"}),
        ("a.csv", {"title": "Cases by clinic\n\n"}),
        ("a.txt", {"separator": "\t"}),
    ],
)
def test_untidy_files_are_read(file, how, tmp_path):
    rows = changed(ROWS, "id", lambda name: f"Zoë {name}")
    path = as_file(tmp_path / file, rows, **how)
    table = scan(path, "circular", X_FIELD="Longitude", Y_FIELD="Latitude")
    assert found(table) == found(scan(as_layer(rows), "circular"))


def test_rows_with_no_place_are_counted(tmp_path):
    rows = changed(ROWS, "Latitude", {0: "", 35: "n/a"})
    table = scan(as_file(tmp_path / "a.csv", rows), "circular")
    assert "2 have no coordinates, and so no place on the map (line 2, line 37)" in table.warnings
    assert found(table) == found(scan(as_layer(ROWS[1:35]), "circular"))


def test_a_row_with_no_place_joins_the_place_of_its_id(tmp_path):
    more = {**ROWS[7], "Longitude": "", "Latitude": "", "cases": 5, "population": 17}
    table = scan(as_file(tmp_path / "a.csv", [*ROWS, more]), "circular")
    assert table.clusters[0]["cases"] == scan(as_layer(), "circular").clusters[0]["cases"] + 5


@pytest.mark.parametrize("crs", ["EPSG:32632", QgsCoordinateReferenceSystem("EPSG:32632")])
def test_projected_coordinates_need_their_crs(crs):
    rows = changed(changed(ROWS, "Longitude", lambda x: x * 7e4), "Latitude", lambda y: y * 1e5)
    table = make_layer(rows, "None")
    assert "(COORDINATES_CRS)" in refusal(scan, table, "circular")
    first = scan(table, "circular", COORDINATES_CRS=crs)
    assert found(first) == found(scan(as_layer(rows, "EPSG:32632"), "circular"))
    assert records(first["OUTPUT"])[0]["population"] == 2000
    assert "(COORDINATES_CRS) was not used" in scan(as_layer(), COORDINATES_CRS=crs).warnings


def test_the_project_is_asked_for_a_crs_before_the_worker_starts(plugin):
    """Asking from the worker's thread crashes QGIS if it is drawing the map just then."""
    rows = changed(changed(ROWS, "Longitude", lambda x: x * 7e4), "Latitude", lambda y: y * 1e5)
    project, context, feedback = QgsProject(), QgsProcessingContext(), Feedback()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    context.setProject(project)
    given = {"INPUT": make_layer(rows, "None"), "CASES": "cases", "POPULATION": "population"}
    given.update(COORDINATES_CRS="ProjectCrs", REPLICATES=9, OUTPUT="memory:")
    algorithm = plugin.provider.algorithm("circular").create()
    assert algorithm.prepare(given, context, feedback)
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    results = algorithm.runPrepared(given, context, feedback)
    algorithm.postProcess(context, feedback)
    assert context.getMapLayer(results["OUTPUT"]).crs().authid() == "EPSG:32632"


def test_faulty_coordinates_are_refused_by_cause():
    east = changed(ROWS, "Longitude", lambda x: x + 100)
    swapped = {"X_FIELD": "Latitude", "Y_FIELD": "Longitude"}
    assert "so swap" in refusal(scan, make_layer(east, "None"), **swapped)
    coded = make_layer(changed(ROWS, "Latitude", {3: -999.0}), "None")
    assert "row 4: -999.0). Correct them. If that is a code" in refusal(scan, coded)
    assert "as the case table" in refusal(scan, make_layer(squares(), "None"))


def test_dated_cases_alone_and_their_repetition(tmp_path):
    rows = [
        {"Longitude": row["Longitude"], "Latitude": row["Latitude"], "onset": str(day(n * 7 % 20))}
        for n, row in enumerate(ROWS * 2)
    ]
    rows += [{**rows[8], "onset": str(day(11))}] * 9
    path = as_file(tmp_path / "cases.csv", [{**rows[0], "Latitude": ""}, *rows])
    settings = {"CASE_DATE": "onset", "MODEL": 2, "REPLICATES": 19, "MAX_DURATION": 2}
    layer = QgsVectorLayer(str(path), "cases")
    table = run("spacetime", layer, CASE_TABLE=layer, OUTPUT=tmp_path / "out.gpkg", **settings)
    points = run("spacetime", as_layer(rows), **settings)
    assert table["LLR"] == points["LLR"] > 5
    assert run("repeat", None, RESULT=table["OUTPUT"])["LLR"] == table["LLR"]


def test_power_takes_its_hot_spot_from_a_file(tmp_path):
    settings = {"POPULATION": "population", "HOTSPOT": "id = '007'", "TOTAL_CASES": 90, "TRIALS": 9}
    table, points = (
        run("power", one, ID_FIELD="id", REPLICATES=19, METHOD=1, RELATIVE_RISK=9, **settings)
        for one in (as_file(tmp_path / "a.csv"), as_layer())
    )
    assert table["POWER"] == points["POWER"] > 0


@pytest.mark.parametrize(
    ("names", "wanted"),
    [
        (["LONG_", "Lat", "x"], ("LONG_", "Lat")),
        (["POINT_X", "POINT_Y", "sex"], ("POINT_X", "POINT_Y")),
        (["decimalLatitude", "decimalLongitude"], ("decimalLongitude", "decimalLatitude")),
        (["home_lon", "home_lat", "work_lon", "work_lat"], None),
        (["long_covid", "population"], None),
    ],
)
def test_names_of_coordinates(names, wanted):
    assert coordinate_fields(names) == wanted
