"""Every search takes its centres and distances from a ranking, here a table with awkward rows."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import naive, naive_time
from support.maps import (
    TEST,
    assert_same_clusters,
    assert_same_test,
    directions,
    random_map,
    replicates,
    seeds,
)

from clusterscan.core import (
    Areas,
    Circular,
    Elliptic,
    Flexible,
    InputError,
    Periods,
    Poisson,
    scan,
    simulate_power,
)
from clusterscan.core.draws import Held
from clusterscan.core.ranking.interface import SITE, Ranker, Ranking
from clusterscan.core.run import Run

kinds = st.sampled_from(["centres", "remaining", "flexible"])
some = settings(max_examples=max(20, settings().max_examples // 2))


class Table(Ranking, Ranker):
    """Distances as centres by areas, and the area that each centre is."""

    def __init__(self, distances, centres):
        self.distances, self.centres = np.array(distances, float), np.array(centres)

    def ranker(self, areas, order, run):
        centres = np.where(self.centres == SITE, SITE, np.argsort(order)[self.centres])
        return Table(self.distances[:, order], centres)

    def rank(self, centres, count):
        near = np.argsort(self.distances[centres], axis=1)[:, :count]
        distances = np.take_along_axis(self.distances[centres], near, axis=1)
        return np.where(distances < np.inf, near, 0), distances


def random_table(seed, n_areas):
    """Fewer or more centres than areas, with ties, and with areas that cannot be reached."""
    random = np.random.default_rng(seed)
    count = random.choice([1, 3, n_areas + 4])
    distances = random.integers(0, random.choice([4, 50]), (count, n_areas)).astype(float)
    distances[random.random(distances.shape) < random.choice([0, 0.3, 0.9], (count, 1))] = np.inf
    centres = np.where(random.random(count) < 0.7, SITE, random.integers(0, n_areas, count))
    distances[centres != SITE, centres[centres != SITE]] = 0
    return Table(distances, centres)


def circles(table, sizes, radius):
    for centre, row in enumerate(table.distances):
        for reach in np.unique(row[row <= (radius or 1e9)]):
            members = tuple(np.flatnonzero(row <= reach).tolist())
            if sizes[row <= reach].sum() <= sizes.sum() * 0.6 * (1 + 1e-12):
                yield centre, members, 1.0, (len(members), 0, centre)


def connected_sets(table, pairs, radius):
    links = {(a, b) for a, b in pairs} | {(b, a) for a, b in pairs}
    for centre, (row, own) in enumerate(zip(table.distances, table.centres)):
        reached = np.flatnonzero(row <= (radius or 1e9)).tolist()
        near = [area for *_, area in sorted((a != own, row[a], a) for a in reached)][:5]
        for size in range(len(near)):
            for others in itertools.combinations(near[1:], size):
                members = tuple(sorted((near[0], *others)))
                if naive._connected(members, links):
                    yield centre, members, 1.0, members[::-1]


def family_and_windows(kind, seed, data, sizes):
    table, radius = random_table(seed, len(sizes)), [None, None, 2, 30][seed % 4]
    if kind == "flexible":
        windows = connected_sets(table, data.links.tolist(), radius)
        return Flexible(data.links, 5, radius, ranking=table), list(windows)
    family = Circular(60, max_radius=radius, min_cases=0, secondary=kind, ranking=table)
    return family, list(circles(table, sizes, radius))


def check_in_space(kind, seed, direction, most=20):
    data = random_map(seed, most)
    model, rule = data.model(), "centres" if kind == "centres" else "remaining"
    family, windows = family_and_windows(kind, seed, data, data.population)

    def listed(cases):
        return naive.clusters(windows, naive.count_score(cases, data.population), direction, rule)

    result = scan(data.areas, model, family, TEST, direction=direction, alpha=1)
    assert_same_clusters(result, listed(data.cases))
    assert all(cluster.centre in cluster.areas for cluster in result.clusters)
    drawn = replicates(model)
    expected = [listed(one[:, 0]) for one in drawn]
    assert_same_test(result, [own[0][1] if own else 0.0 for own in expected])

    # Power, the border and the joint test ask for the clusters of many data sets.
    run, sign = Run().with_kernels(), {"high": 1, "low": -1, "both": 0}[direction]
    search = family.search(data.areas, np.arange(len(data.cases)), model, sign, run)
    members = [[list(areas) for areas, _ in own] for own in expected]
    winners = search.winners(model, Held(drawn), 0.0)
    assert [[one.members.tolist()] if one else [] for one in winners] == [m[:1] for m in members]
    found = search.best_clusters(model, drawn, lambda *_: True, run)
    assert [[sorted(one) for one in own] for own in found] == members


def check_in_time(kind, seed, direction, prospective):
    data, periods = random_map(seed, 9), Periods(prospective=prospective)
    study = naive_time.STUDIES["poisson"](np.random.default_rng(seed), len(data.points), 7)
    family, windows = family_and_windows(kind, seed, data, study.sizes.sum(axis=1))
    listed = naive_time.periods_of(periods, 7)

    def scores(one):
        return naive_time.scores(study, one, windows, listed, direction, 0)

    options = {"direction": direction, "alpha": 1, "periods": periods}
    result = scan(data.areas, study.model, family, TEST, **options)
    expected = naive_time.clusters(scores(study.data), windows, listed, kind, kind == "flexible")
    found = [cluster for cluster in result.clusters if cluster.statistic > 1e-10]
    assert [(one.areas, one.period) for one in found] == [one[:2] for one in expected]
    assert [one.statistic for one in found] == pytest.approx([one[2] for one in expected])
    drawn = naive_time.replicates(study, periods, TEST)
    assert_same_test(result, [scores(one).max(initial=0) for one in drawn])


@some
@given(kinds, seeds, directions)
def test_windows_in_space_equal_the_listing(kind, seed, direction):
    check_in_space(kind, seed, direction)


@some
@given(kinds, seeds, directions, st.booleans())
def test_cylinders_equal_the_listing(kind, seed, direction, prospective):
    check_in_time(kind, seed, direction, prospective)


@pytest.mark.usefixtures("without_numba")
@pytest.mark.parametrize("kind", ["centres", "remaining", "flexible"])
@pytest.mark.parametrize("seed", range(6))
def test_without_numba(kind, seed):
    check_in_space(kind, seed, "both", 60 if seed == 5 else 20)
    check_in_time(kind, seed, "both", seed % 2 == 0)


# The areas are not in their fixed order. The second site reaches all but area 2.
AREAS, LINKS = Areas([4, 3, 2, 1, 0], [0] * 5), [(0, 3), (3, 2)]
MODEL = Poisson([30, 1, 30, 30, 1], [1, 5, 1, 1, 5])
SITES = Table([[np.inf] * 5, [7, 9, np.inf, 5, 9]], [SITE, SITE])


@pytest.mark.parametrize("family", [Circular(ranking=SITES), Flexible(LINKS, ranking=SITES)])
def test_a_cluster_names_its_site_and_power_finds_it(family):
    (cluster,) = scan(AREAS, MODEL, family, TEST).clusters
    assert (cluster.areas, cluster.centre, cluster.figures["site"]) == ((0, 3), 3, 1)
    assert cluster.figures.get("radius") == (7 if isinstance(family, Circular) else None)
    hot, options = [1, 0, 1, 1, 0], {"relative_risk": 50, "total_cases": 500, "trials": 10}
    power = simulate_power(AREAS, MODEL.sizes, hot, family, **options)
    assert power.detected.tolist() == [1, 0, 0, 1, 0]


def test_ellipses_are_refused_unless_the_ranking_can_be_stretched():
    with pytest.raises(InputError, match="straight-line distances"):
        scan(AREAS, MODEL, Elliptic(ranking=SITES), TEST)
