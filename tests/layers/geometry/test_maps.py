"""Imperfect geometry, coordinate systems, and parts of layers."""

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
)
from scipy.spatial import Delaunay
from support.layers import (
    HOT,
    box,
    changed,
    make_layer,
    opened,
    records,
    refusal,
    run,
    sample,
    scan,
    squares,
)

from clusterscan.layers import rows as layer_rows
from clusterscan.layers.neighbours import contiguity

BOW_TIE = "POLYGON((401000 4601000,402000 4602000,402000 4601000,401000 4602000,401000 4601000))"


def links(shapes, kind="Polygon", crs="EPSG:32618", **parameters):
    layer = make_layer([{"id": str(n), "wkt": wkt} for n, wkt in enumerate(shapes)], kind, crs)
    found = run("neighbours", layer, ID_FIELD="id", **parameters)
    return {tuple(sorted(map(int, link))) for link in found.links}, found


@pytest.mark.parametrize("check", ["GeometryAbortOnInvalid", "GeometrySkipInvalid"])
def test_invalid_polygons_are_repaired_in_a_copy(check):
    layer = make_layer(changed(squares(), "wkt", {7: BOW_TIE}))
    before = [feature.geometry().asWkt() for feature in layer.getFeatures()], records(layer)
    context = QgsProcessingContext()
    context.setInvalidGeometryCheck(getattr(QgsFeatureRequest.InvalidGeometryCheck, check))
    found = scan(layer, context=context)
    assert found.members() == HOT
    assert "1 invalid polygon was repaired in a copy (007)" in found.warnings
    assert (
        [feature.geometry().asWkt() for feature in layer.getFeatures()],
        records(layer),
    ) == before


def test_an_unclosed_ring_is_repaired():
    open_ring = "POLYGON((401000 4601000,402000 4601000,402000 4602000,401000 4602000))"
    assert scan(changed(squares(), "wkt", {7: open_ring})).members() == HOT


@pytest.mark.parametrize("kind", ["MultiPolygonZM", "CurvePolygon", "PolygonM", "MultiSurfaceZ"])
def test_other_kinds_of_polygon(kind, tmp_path):
    plain_layer, layer = make_layer(squares()), make_layer(squares(), kind)
    for feature in plain_layer.getFeatures():
        (shape,) = feature.geometry().coerceToType(layer.wkbType())
        layer.dataProvider().changeGeometryValues({feature.id(): shape})
    found = scan(layer, OUTPUT=tmp_path / "out.gpkg")
    assert found["LLR"] == scan(plain_layer)["LLR"]
    assert opened(found["OUTPUT"]).wkbType() == layer.wkbType()


def test_a_shared_arc_is_a_shared_edge():
    left = "CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,30 50,0 100),(0 100,-99 100,-99 0,0 0)))"
    right = "CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 100,30 50,0 0),(0 0,99 0,99 100,0 100)))"
    assert links([left, right], "CurvePolygon", CONTIGUITY=1)[0] == {(0, 1)}


def test_a_feature_without_geometry_is_named():
    rows = changed(squares(), "wkt", {20: None})
    assert "1 feature has no geometry (020)" in refusal(scan, rows)
    found = scan(rows, MISSING=2)
    assert "no geometry (020). They were left out" in found.warnings
    assert len(records(found["OUTPUT"])) == 36


def test_selections_and_filters():
    expected = scan(squares()[:24])["LLR"]
    layer = QgsProject.instance().addMapLayer(make_layer(squares()))
    layer.selectByExpression("id < '024'")
    chosen = scan(QgsProcessingFeatureSourceDefinition(layer.id(), True))
    assert (chosen["LLR"], len(records(chosen["OUTPUT"]))) == (expected, 24)
    assert scan(QgsProcessingFeatureSourceDefinition(layer.id(), False, 24))["LLR"] == expected
    layer.removeSelection()
    assert "Select some" in refusal(scan, QgsProcessingFeatureSourceDefinition(layer.id(), True))
    layer.setSubsetString("id < '024'")
    assert scan(layer)["LLR"] == expected
    layer.setSubsetString("id = 'none'")
    assert "is empty" in refusal(scan, layer)


def test_north_carolina_shrunk_by_a_millimetre():
    whole, shrunk = sample("nc_sids"), sample("nc_sids")
    smaller = {f.id(): f.geometry().buffer(-0.001, 2) for f in shrunk.getFeatures()}
    shrunk.dataProvider().changeGeometryValues(smaller)
    assert [run("neighbours", shrunk, CONTIGUITY=n)["LINK_COUNT"] for n in (0, 1)] == [245, 231]
    assert run("neighbours", shrunk, TOLERANCE=0)["LINK_COUNT"] == 0
    assert scan(shrunk).clusters == scan(whole).clusters


def test_rook_needs_no_shared_vertices_and_no_exact_fit():
    bricks = [
        box(0, 0),
        box(1000.0001, 300),
        box(-999.9999, -600),
        box(1000, -1000),
        box(0, 1000, 500),
    ]
    assert links(bricks, CONTIGUITY=1)[0] == {(0, 1), (0, 2), (0, 4)}
    assert links(bricks)[0] == {(0, 1), (0, 2), (0, 3), (0, 4)}


def test_a_sharp_corner_is_no_edge():
    wedge = "POLYGON((0 1000,1000 1020,1000 2000,0 1000))"
    assert links([box(0, 0), wedge], CONTIGUITY=1)[0] == set()


def test_pairs_that_just_miss_are_reported_and_can_be_joined():
    shapes = [box(0, 0), box(1000.4, 0)]
    found, outcome = links(shapes)
    assert (found, outcome["ISLAND_COUNT"]) == (set(), 2)
    assert "just misses, with gaps up to 0.4 m (0 and 1)" in outcome.warnings
    assert links(shapes, TOLERANCE=0.5, CONTIGUITY=1)[0] == {(0, 1)}
    assert links(shapes, crs="EPSG:2263", TOLERANCE=0.15)[0] == {(0, 1)}  # 0.4 feet are 0.12 m.


def points(places):
    return [f"POINT({x} {y})" for x, y in places]


def test_points_get_delaunay_links():
    places = np.random.default_rng(0).uniform(0, 9000, (40, 2))
    sides = Delaunay(places).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    assert links(points(places), "Point")[0] == set(map(tuple, np.sort(sides).tolist()))


@pytest.mark.parametrize(
    ("places", "expected"),
    [
        ([(0, 0), (20, 10), (10, 5), (30, 15)], {(0, 2), (1, 2), (1, 3)}),
        ([(0, 0), (0, 0), (9, 0), (20, 0)], {(0, 1), (0, 2), (1, 2), (2, 3)}),
        ([(5, 5), (5, 5), (5, 5)], {(0, 1), (0, 2), (1, 2)}),
        ([(0, 0), (9, 0), (0, 9), (0, 9)], {(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)}),
    ],
)
def test_collinear_and_coincident_points(places, expected):
    assert links(points(places), "Point")[0] == expected


def test_neighbours_across_the_antimeridian():
    split = "MULTIPOLYGON(((179 1,180 1,180 2,179 2,179 1)),((-180 1,-179 1,-179 2,-180 2,-180 1)))"
    shapes = [box(179, 0, 1), box(-180, 0, 1), box(-179, 1, 1), split, box(0, 0, 1)]
    found, outcome = links(shapes, "MultiPolygon", "EPSG:4326", CONTIGUITY=1)
    assert found == {(0, 1), (0, 3), (1, 3), (2, 3)}
    assert max(line.geometry().length() for line in outcome["OUTPUT"].getFeatures()) < 2


@pytest.mark.parametrize("algorithm", ["flexible", "circular", "elliptic"])
def test_the_antimeridian_changes_nothing(algorithm):
    def placed(west):
        corners = [((west + n % 6 + 180) % 360 - 180, -20 + n // 6) for n in range(36)]
        shapes = {n: box(x, y, 1) for n, (x, y) in enumerate(corners)}
        return make_layer(changed(squares(), "wkt", shapes), crs="EPSG:4326")

    across, beside = (scan(placed(west), algorithm, MAX_RADIUS=2e5) for west in (178, 20))
    assert across["LLR"] == pytest.approx(beside["LLR"])
    assert across.members() == beside.members() >= HOT


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2264"])
def test_a_radius_is_in_metres_for_degrees_and_feet(crs):
    metres = sample("nc_sids")
    target = QgsCoordinateReferenceSystem(crs)
    other = metres.materialize(
        QgsFeatureRequest().setDestinationCrs(target, QgsProject.instance().transformContext())
    )
    theirs, ours = (scan(one, "circular", MAX_RADIUS=60_000) for one in (metres, other))
    assert ours.members() == theirs.members()
    assert ours.clusters[0]["radius"] == pytest.approx(theirs.clusters[0]["radius"], rel=0.005)


def test_doubtful_coordinate_systems():
    assert "in its own units" in scan(make_layer(squares(), crs=None)).warnings
    in_degrees = squares(width=1, origin=(10, 40))
    assert "look like degrees" in scan(make_layer(in_degrees, crs=None)).warnings
    assert "is in degrees, but" in refusal(scan, make_layer(squares(), crs="EPSG:4326"))
    assert "on the ground" in scan(make_layer(squares(), crs="EPSG:3857"), MAX_RADIUS=2000).warnings
    assert scan(squares(), MAX_RADIUS=2000).warnings == ""


def test_given_centres_decide_the_circles_and_may_be_shared():
    rows = [
        {**row, "x": 400_000.0 + (0 if row["id"] in HOT else 100 * (n + 1)), "y": 4_600_000.0}
        for n, row in enumerate(squares())
    ]
    found = scan(rows, "circular", X_FIELD="x", Y_FIELD="y")
    assert (found.members(), found.clusters[0]["radius"]) == (HOT, 0)
    assert "both the X and the Y" in refusal(scan, rows, X_FIELD="x")
    assert "003: NULL" in refusal(scan, changed(rows, "y", {3: None}), X_FIELD="x", Y_FIELD="y")
    assert "not swapped" in scan(rows, X_FIELD="y", Y_FIELD="x").warnings


def test_limits_on_size_are_refused(monkeypatch):
    monkeypatch.setattr(contiguity, "MOST_LINKS", 50)
    assert "over 50 links" in refusal(scan, squares())
    monkeypatch.setattr(layer_rows, "MOST_AREAS", 30)
    assert "has 36 features, and the limit is 30" in refusal(scan, squares())


def test_lines_are_refused():
    rows = changed(squares(), "wkt", dict.fromkeys(range(36), "LINESTRING(0 0,1 1)"))
    assert "holds lines" in refusal(scan, make_layer(rows, "LineString"))


@pytest.mark.parametrize("seed", range(4))
def test_a_wider_tolerance_loses_no_rook_link(seed):
    rng = np.random.default_rng(seed)
    shapes = [
        box(
            1000 * x + rng.choice([0, 0, 0.01, 3]),
            1000 * y + x * 330 + rng.choice([0, 2]),
            rng.choice([1000, 990]),
        )
        for x in range(4)
        for y in range(3)
    ]
    found = [
        links(shapes, CONTIGUITY=1, TOLERANCE=t)[0]
        for t in (0, 1e-4, None, 0.5, 3, 14, 40, 125, 900)
    ]
    assert all(narrow <= wide for narrow, wide in zip(found, found[1:]))
    assert found[0] < found[5]


@pytest.mark.parametrize("kind", ["Polygon", "Point"])
def test_distant_places_of_one_name_are_pointed_out(kind):
    rows = squares()
    if kind == "Point":
        rows = changed(rows, "wkt", dict(enumerate(points(np.argwhere(np.ones((6, 6))) * 1000))))
    for other, warned in ((35, True), (1, False)):
        named = make_layer(changed(rows, "id", {0: "Adams", other: "Adams"}), kind)
        assert ("far apart (Adams)" in scan(named, "circular").warnings) == warned
