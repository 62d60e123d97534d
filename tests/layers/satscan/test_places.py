"""SaTScan's network, grid and neighbours files, opened and written."""

import pytest
from support.layers import make_layer, refusal, run
from support.places import shapes_of
from support.satscan import CASES, HOT, IDS, PEOPLE, POINTS, clusters_of, imported, write_analysis

pytestmark = pytest.mark.usefixtures("without_numba")

NETWORK = {"UseLocationsNetworkFile": "y", "LocationsNetworkFilename": "a.nwk"}
GRID = {"UseGridFile": "y", "GridFile": "a.grd"}
LISTS = {"UseNeighborsFile": "y", "NeighborsFilename": "a.nbr"}
META = {**LISTS, "UseMetaLocationsFile": "y", "MetaLocationsFilename": "a.meta"}
CHAIN = [(one, other, 1 + n**2 / 7) for n, (one, other) in enumerate(zip(IDS, IDS[1:]))]
DRAWN = dict.fromkeys(("WINDOWS", "REPORT"), "TEMPORARY_OUTPUT")


def opened(folder, files, changes):
    return imported(write_analysis(folder, files, **changes), REPLICATES=19, **DRAWN)


def test_a_network_is_measured_by_its_own_distances_and_drawn_as_lines(tmp_path):
    found = opened(tmp_path, {"nwk": CHAIN}, NETWORK)
    assert found.members() == HOT
    assert found.clusters[0]["radius"] == pytest.approx(1 + 8 / 7)
    assert shapes_of(found["WINDOWS"])[0].geom_type == "MultiLineString"
    assert "along the links in a.nwk" in found.report
    assert "loops" not in found.warnings
    assert "equally far" not in found.warnings


def test_loops_parts_equal_distances_and_absent_coordinates_are_told(tmp_path):
    def warnings(rows, **changes):
        return opened(tmp_path, {"nwk": rows}, {**NETWORK, **changes}).warnings

    assert "The network has loops" in warnings([*CHAIN, ("p0", "p13", 90)])
    assert "2 separate parts" in warnings(CHAIN[:6] + CHAIN[7:])
    assert "equally far from a centre" in warnings([(*row[:2], 1) for row in CHAIN])
    assert "which is no map" in warnings(CHAIN, CoordinatesFile="")


def test_a_grid_gives_sites_that_are_each_answered(tmp_path):
    found = opened(tmp_path, {"grd": "19 19\n0.3 0.4"}, GRID)
    assert found.members() == HOT
    assert found.clusters[0]["site"] == "Site 2"
    assert "Site 1: No " in found.report


def test_a_neighbours_file_gives_the_order_and_no_radius(tmp_path):
    lists = [["p0", "p9", "p1", "p2"], IDS[3:]]
    found = opened(tmp_path, {"nbr": lists}, LISTS)
    assert found.members() == {*HOT, "p9"}
    assert found.clusters[0]["radius"] is None
    files = {"nbr": [["p0", "pair", "p9"], IDS[3:]], "meta": "pair p1 p2"}
    assert opened(tmp_path, files, META).members() == HOT


@pytest.mark.parametrize(
    ("files", "changes", "words"),
    [
        ({"nwk": [*CHAIN, ("p1", "p5", -2)]}, NETWORK, '"a.nwk", line 14: the distance cannot be'),
        ({"nwk": [*CHAIN, ("p1", "p1", 2)]}, NETWORK, "line 14: a location is linked to itself"),
        ({"nwk": [*CHAIN, ("p1", "q")]}, NETWORK, "line 14: the link has no distance"),
        ({"nwk": CHAIN[:-1]}, NETWORK, '1 id is not in "a.nwk" ("p13")'),
        ({"nwk": CHAIN}, {**NETWORK, "SpatialWindowShapeType": 1}, "a network has no ellipses"),
        ({}, NETWORK, "the file was not found"),
        ({"grd": "1 2\n7 3 4"}, GRID, '"a.grd", line 2: a centre has two coordinates'),
        ({"nbr": [IDS, ["p1", "p2", "p1"]]}, LISTS, '"a.nbr", line 2: "p1" is in it twice'),
        ({"nbr": [IDS]}, {**LISTS, "UseDistanceFromCenterOption": "y"}, "has no distances"),
        ({"nbr": [IDS], "meta": "a b\nb a"}, META, "stands for itself"),
    ],
)
def test_faults_name_the_file_and_the_line(files, changes, words, tmp_path):
    assert words in refusal(opened, tmp_path, files, changes)


def placed(x, y):
    return f"{10 + x / 100} {50 + y / 100}"


def exported(folder, crs, algorithm="circular", **parameters):
    rows = [
        {"id": name, "n": cases, "people": people, "wkt": f"POINT({placed(*xy)})"}
        for name, cases, people, xy in zip(IDS, CASES, PEOPLE, POINTS)
    ]
    usual = {"ID_FIELD": "id", "CASES": "n", "POPULATION": "people", "REPLICATES": 9, "ALPHA": 1}
    usual.update(SATSCAN_FOLDER=folder, **parameters)
    return run(algorithm, make_layer(rows, "Point", crs), **usual)


def assert_comes_back(ours, folder):
    back = imported(folder / "analysis.prm", ALPHA=1)
    ranks = range(1, len(ours.clusters) + 1)
    own = [(ours.members(n), round(one["llr"], 6)) for n, one in zip(ranks, ours.clusters)]
    assert clusters_of(back) == own


def streets(crs):
    """A ring, and a street across it."""
    paths = [[(0, 0), (0, 21), (9, 20), (22, 19), (20, 1), (11, 0), (0, 0)], [(9, 20), (11, 0)]]
    rows = [
        {"cost": 7.0 + n, "wkt": f"LINESTRING({','.join(placed(*xy) for xy in path)})"}
        for n, path in enumerate(paths)
    ]
    return make_layer(rows, "LineString", crs)


@pytest.mark.parametrize(
    ("crs", "settings"),
    [
        ("EPSG:32618", {}),
        ("EPSG:4326", {"MAX_RADIUS": 9000}),
        ("EPSG:4326", {"NETWORK_COST": "cost", "MAX_RADIUS": 1.2}),
    ],
)
def test_a_network_is_exported_and_comes_back(crs, settings, tmp_path):
    assert_comes_back(exported(tmp_path, crs, NETWORK=streets(crs), **settings), tmp_path)
    assert "UseLocationsNetworkFile=y" in (tmp_path / "analysis.prm").read_text()


@pytest.mark.parametrize("crs", ["EPSG:32618", "EPSG:4326"])
@pytest.mark.parametrize("algorithm", ["circular", "elliptic"])
def test_sites_are_exported_as_a_grid_and_come_back(crs, algorithm, tmp_path):
    sites = make_layer(
        [{"wkt": f"POINT({placed(*xy)})"} for xy in ((0.3, 0.2), (15, 9))], "Point", crs
    )
    assert_comes_back(exported(tmp_path, crs, algorithm, CENTRES=sites), tmp_path)
    assert len((tmp_path / "analysis.grd").read_text().splitlines()) == 2


def test_sites_that_satscan_lacks_are_refused(tmp_path):
    lines = streets("EPSG:4326")
    message = refusal(exported, tmp_path, "EPSG:4326", CENTRES=lines, NETWORK=lines)
    assert "on a network" in message
    assert "not single points" in message
