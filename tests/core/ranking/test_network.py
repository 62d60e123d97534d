"""Distances along a network against all shortest ways, and its scans against enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra
from support import naive
from support.maps import TEST, assert_same_clusters, assert_same_test, random_map, replicates, seeds
from support.naive_ways import all_ways, floyd_warshall, random_roads, table_of

from clusterscan.core import (
    Areas,
    Cancelled,
    Circular,
    Elliptic,
    Flexible,
    InputError,
    Poisson,
    scan,
    sphere,
)
from clusterscan.core.ranking import dissection, ways
from clusterscan.core.ranking.network import Network
from clusterscan.core.run import Run

some = settings(max_examples=max(25, settings().max_examples // 2))


@some
@given(seeds)
def test_the_ranking_equals_all_shortest_ways(seed):
    roads, points = random_roads(seed), random_map(seed, 14).points
    assert table_of(Network(*roads), points) == pytest.approx(all_ways(roads, points), abs=1e-9)


@some
@given(seeds)
def test_the_order_and_direction_of_the_lines_change_nothing(seed):
    (lines, costs, tolerance), points = random_roads(seed), random_map(seed).points
    turned = [line[::-1] for line in lines[::-1]], None if costs is None else costs[::-1]
    one, other, areas = (
        Network(lines, costs, tolerance),
        Network(*turned, tolerance),
        Areas(*points.T),
    )
    assert table_of(one, points) == pytest.approx(table_of(other, points), abs=1e-12)
    assert one.links(areas).tolist() == other.links(areas).tolist()


@pytest.mark.parametrize("seed", range(12))
def test_distances_that_are_too_many_to_keep_are_the_same(seed, monkeypatch):
    roads, points = random_roads(seed), random_map(seed, 30, 10).points
    kept = table_of(Network(*roads), points, count=4)
    monkeypatch.setattr(ways, "MOST_TABULATED", 0)
    assert table_of(Network(*roads), points, count=4).tolist() == kept.tolist()


def random_graph(seed):
    """Mostly short links, some long and some free, between points that may coincide."""
    random = np.random.default_rng(seed)
    count = random.integers(2, 120)
    points = random.integers(0, random.choice([4, 1000]), (count, random.choice([2, 3])))
    one = random.integers(0, count, int(count * random.choice([0.6, 1.2, 3])))
    nearest = np.argsort(np.linalg.norm(points[one, None] - points, axis=2), axis=1)
    other = nearest[np.arange(len(one)), random.geometric(0.3, len(one)) % count]
    costs = random.random(len(one)) * (random.random(len(one)) < 0.9)
    places = np.unique(random.integers(0, count, 12))
    expected = floyd_warshall(count, zip(one, other, costs))[np.ix_(places, places)]
    return ways.graph_of(count, one, other, costs), points.astype(float), places, expected


@some
@given(seeds, st.booleans(), st.sampled_from([2, 5, 64]))
def test_dissection_equals_floyd_and_warshall(seed, compiled, smallest):
    graph, points, places, expected = random_graph(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dissection, "SMALLEST_REGION", smallest)
        run = Run(1).with_kernels() if compiled else Run(1)
        assert dissection.all_pairs(graph, points, places, run) == pytest.approx(expected)


@some
@given(seeds)
def test_thinning_keeps_the_distances(seed):
    graph, _, places, expected = random_graph(seed)
    thin, nodes = ways.thinned(graph, places)
    own = nodes.searchsorted(places)
    assert dijkstra(thin, indices=own)[:, own] == pytest.approx(expected)


def streets(side, seed=0):
    corners = (
        np.argwhere(np.ones((side, side))) + np.random.default_rng(seed).random((side**2, 2)) / 3
    )
    corners = corners.reshape(side, side, 2)
    return [*corners, *corners.transpose(1, 0, 2)]


@pytest.mark.parametrize("tangled", [False, True])
def test_a_town_is_the_same_by_dissection_and_by_dijkstra(tangled, monkeypatch):
    points, used = 40 * np.random.default_rng(1).random((220, 2)), []
    plain = table_of(Network(streets(40)), points)
    monkeypatch.setattr(ways, "MOST_FOR_DIJKSTRA", 0)
    monkeypatch.setattr(dissection, "MOST_ON_A_BORDER", 10 if tangled else 4000)
    monkeypatch.setattr(ways, "all_pairs", lambda *p: used.append(1) or dissection.all_pairs(*p))
    assert np.allclose(table_of(Network(streets(40)), points), plain, rtol=1e-12)
    assert used


@some
@given(seeds, st.booleans(), st.sampled_from([None, 2.5]))
def test_scans_equal_the_enumeration(seed, flexible, radius):
    roads, data = random_roads(seed), random_map(seed)
    network, table = Network(*roads), all_ways(roads, data.points).round(9)
    pairs, windows = network.links(data.areas).tolist(), []
    links = {(a, b) for a, b in pairs} | {(b, a) for a, b in pairs}
    for centre, row in enumerate(table):
        reached = np.flatnonzero(row <= (radius or 1e9)).tolist()
        if flexible:
            others = sorted(set(reached) - {centre}, key=lambda area: (row[area], area))[:4]
            subsets = (own for n in range(5) for own in itertools.combinations(others, n))
            sets = [tuple(sorted((centre, *own))) for own in subsets]
            windows += [(centre, s, 1.0, s[::-1]) for s in sets if naive._connected(s, links)]
        else:
            sets = [tuple(np.flatnonzero(row <= reach).tolist()) for reach in {*row[reached]}]
            small = (s for s in sets if 2 * data.population[[*s]].sum() <= data.population.sum())
            windows += [(centre, s, 1.0, (len(s), 0, centre)) for s in small]
    family = Circular(max_radius=radius, min_cases=0, secondary="remaining", ranking=network)
    if flexible:
        family = Flexible(pairs, 5, radius, ranking=network)

    def listed(cases):
        score = naive.count_score(cases, data.population)
        return naive.clusters(windows, score, "high", "remaining")

    result = scan(data.areas, data.model(), family, TEST, alpha=1)
    assert_same_clusters(result, listed(data.cases))
    drawn = [listed(one[:, 0]) for one in replicates(data.model())]
    assert_same_test(result, [own[0][1] if own else 0.0 for own in drawn])


def links_of(lines, points):
    return {tuple(pair) for pair in Network(lines).links(Areas(*np.transpose(points))).tolist()}


def test_places_are_neighbours_if_no_other_lies_between_them():
    river, tributary = [(0, 0), (5, 0), (20, 0)], [(5, 0), (5, 9)]
    villages = [(0, 1), (9, -1), (9, 1), (15, 1), (5.1, 1), (5.1, 8)]
    around_the_fork = {(0, 1), (0, 2), (0, 4), (1, 4), (2, 4)}
    assert links_of([river, tributary], villages) == {
        *around_the_fork,
        (1, 2),
        (1, 3),
        (2, 3),
        (4, 5),
    }


def test_in_a_mesh_of_streets_only_near_places_are_neighbours():
    points = np.argwhere(np.ones((5, 5))) * 4 + 1.5
    links = links_of(streets(20), points)
    gaps = [np.abs(points[a] - points[b]).max() for a, b in links]
    assert set(gaps) == {4}
    assert 40 <= len(links) <= 72


def test_lines_that_only_cross_do_not_connect_but_one_that_ends_on_another_does():
    points, street = [(0, 0), (2, 3)], [(0, 0), (4, 0)]
    assert table_of(Network([street, [(2, -1), (2, 3)]]), points)[0, 1] == np.inf
    assert table_of(Network([street, [(2, 0), (2, 3)]]), points)[0, 1] == 5
    assert table_of(Network([street, [(2, 0.5), (2, 3)]], None, 0.49), points)[0, 1] == np.inf
    assert table_of(Network([street, [(2, 0.5), (2, 3)]], None, 0.5), points)[0, 1] == 5


def test_degrees_are_measured_on_great_circles_across_the_antimeridian():
    equator = [[(170, 0), (180, 0)], [(-180, 0), (-160, 0)]]
    table = table_of(Network(equator), [(173, 1), (-165, -2)], degrees=True)
    assert table[0, 1] == pytest.approx(np.radians(1 + 22 + 2) * sphere.RADIUS, rel=1e-9)


def test_the_stretches_within_reach_stop_part_way_along_a_line():
    areas, ring = Areas([1, 9], [-1, 9]), [[(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)]]
    mesh = Network(ring).placing(areas, Run()).mesh(areas)
    for reach, length in ((0.5, 0), (3, 4), (8.5, 15), (9, 16), (50, 16)):
        found = mesh.within_reach(mesh.nodes[:1], reach)
        assert np.linalg.norm(found[:, 0] - found[:, 1], axis=1).sum() == pytest.approx(length)


def test_a_network_serves_one_map_after_another():
    roads, points = random_roads(4), random_map(4, 14, 12).points
    network = Network(*roads)
    for own in (points[:9], points[2:6], points):
        assert table_of(network, own) == pytest.approx(all_ways(roads, own))


LINE, AREAS, MODEL = [(0, 0), (1, 0)], Areas([0, 1], [0, 0]), Poisson([9, 1], [5, 5])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([],), "no lines"),
        (([(0, 0)],), "points or polygons"),
        (([[(0, 0), (np.nan, 1)]],), "Line 0 must be"),
        (([[(0, 0), (0, 0)]],), "no line of any length"),
        (([LINE, LINE], [1, -1]), "negative or missing for line 1"),
        (([LINE], [None]), "negative or missing for line 0"),
        (([LINE], [1, 2]), "2 values where 1"),
        (([LINE], None, -1), "tolerance"),
    ],
)
def test_bad_networks_are_refused_by_cause(arguments, words):
    with pytest.raises(InputError, match=words):
        scan(AREAS, MODEL, Circular(ranking=Network(*arguments)), TEST)


def test_ellipses_are_refused_and_cancel_is_heard():
    with pytest.raises(InputError, match="straight-line"):
        scan(AREAS, MODEL, Elliptic(ranking=Network([LINE])), TEST)
    graph, points, places, _ = random_graph(1)
    run = Run()
    run.stop[0] = 1
    with pytest.raises(Cancelled):
        dissection.all_pairs(graph, points, places, run)
