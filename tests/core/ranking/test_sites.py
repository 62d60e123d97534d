"""Distances from sites, against shapely and against all shortest ways."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from support.maps import TEST, random_map, seeds
from support.naive_ways import all_ways, random_roads, table_of

from clusterscan.core import (
    Areas,
    Circular,
    Elliptic,
    InputError,
    Poisson,
    scan,
    sphere,
)
from clusterscan.core.ranking.by_rows import Listed
from clusterscan.core.ranking.network import Network
from clusterscan.core.ranking.sites import Sites
from clusterscan.core.run import Run

some = settings(max_examples=max(25, settings().max_examples // 2))


def random_shapes(seed):
    xy = 3 * np.random.default_rng(seed).random((12, 2))
    ring = shapely.Point(xy[0]).buffer(1.2, 2) - shapely.Point(xy[0]).buffer(0.5, 1)
    both = shapely.GeometryCollection([shapely.Point(xy[9]), shapely.box(*xy[10], *xy[11])])
    return [
        shapely.Point(xy[1]),
        shapely.LineString(xy[2:6]),
        shapely.MultiPoint(xy[6:9]),
        ring,
        both,
    ]


@some
@given(seeds)
def test_distance_is_to_the_shape(seed):
    shapes, points = random_shapes(seed), random_map(seed, 40).points
    expected = shapely.distance(np.array(shapes)[:, None], shapely.points(points))
    assert table_of(Sites(shapes), points) == pytest.approx(expected, abs=1e-12)
    matrix = np.array([[0.3, -0.8], [0.2, 0.6]])
    ranker = Sites(shapes).ranker(Areas(*points.T), np.arange(len(points)), Run())
    assert ranker.apart(0, 1) == pytest.approx(shapes[0].distance(shapes[1]))
    stretched = shapely.transform(np.array(shapes), lambda xy: xy @ matrix)
    expected = shapely.distance(stretched[:, None], shapely.points(points @ matrix))
    assert ranker.stretched(matrix).distances(np.arange(5), 1) == pytest.approx(expected, abs=1e-12)


def test_degrees_are_measured_on_great_circles():
    square = shapely.box(179, -1, 181, 1)
    table = table_of(
        Sites([(178, 0), [(170, 0), (-170, 0)], square]), [(-179.5, 0), (178, 3)], True
    )
    degrees = np.degrees(table / sphere.RADIUS)
    assert degrees[:2] == pytest.approx(np.array([[2.5, 3], [0, 3]]), abs=1e-7)
    assert degrees[2, 0] == 0


@pytest.mark.parametrize("family", [Circular, Elliptic])
@pytest.mark.parametrize("radius", [None, 1.3])
def test_sites_at_all_the_areas_give_the_usual_scan(family, radius):
    random = np.random.default_rng(5)
    areas = Areas(*3 * random.random((2, 25)))
    model, sites = Poisson(random.poisson(6, 25), [9] * 25), Sites(zip(areas.x, areas.y))
    usual, focused = (
        scan(areas, model, family(max_radius=radius, ranking=one), TEST, alpha=1)
        for one in (None, sites)
    )
    assert [one.areas for one in focused.clusters] == [one.areas for one in usual.clusters]
    assert focused.replicates == pytest.approx(usual.replicates)


@some
@given(seeds)
def test_points_on_a_network_join_it_as_areas_do(seed):
    roads, points = random_roads(seed), random_map(seed).points
    sites = np.vstack([3 * np.random.default_rng(seed).random((3, 2)), points[:1]])
    table = all_ways(roads, np.vstack([sites, points]))[:4, 4:]
    found = table_of(Sites([*sites, shapely.MultiPoint(sites[:2])], Network(*roads)), points)
    assert found == pytest.approx(np.vstack([table, table[:2].min(axis=0)]), abs=1e-9)


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        ([(33.3, -50), (33.3, 70)], [24.3, 8.7, 97.7]),  # It crosses the road.
        ([(5, 0), (45, 0)], [1, 2, 86]),  # It runs along the road.
        ([(120, -7), (103, 0), (120, 9)], [94, 65, 34]),  # It only comes near.
        (shapely.box(20, -5, 61.7, 5), [11, 0, 69.3]),
    ],
)
def test_a_shape_is_left_by_the_best_way(site, expected):
    road, points = Network([[(0, 0), (100, 0), (100, 40)]]), [(10, 1), (40, 2), (99, 30)]
    assert table_of(Sites([site], road), points)[0] == pytest.approx(expected)


def test_no_way_leads_through_a_site():
    banks = Network([[(0, 0), (9, 0)], [(0, 2), (9, 2)]])
    table = table_of(Sites([[(1, 0), (1, 2)], (5, 0)], banks), [(3, 0), (3, 2)])
    assert table.tolist() == [[2, 2], [2, np.inf]]


def test_lists_give_their_own_order_and_end_where_they_end():
    areas, model = Areas([3, 2, 1, 0], [0] * 4), Poisson([30, 1, 30, 30], [5, 50, 5, 5])
    (cluster,) = scan(areas, model, Circular(ranking=Listed([[[3], [0]]])), TEST).clusters
    assert (cluster.areas, cluster.centre) == ((0, 3), 3)


@pytest.mark.parametrize(
    ("shapes", "words"),
    [([], "no sites"), (["here"], "Site 0 must be"), ([(0, 0), (1, np.inf)], "Site 1 must be")],
)
def test_bad_sites_are_refused_by_cause(shapes, words):
    with pytest.raises(InputError, match=words):
        Sites(shapes)
