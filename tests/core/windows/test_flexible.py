import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import naive
from support.maps import (
    TEST,
    Map,
    assert_same_clusters,
    assert_same_test,
    directions,
    grid,
    random_map,
    replicates,
    seeds,
)

from clusterscan.core import Flexible, InputError, MonteCarlo, Poisson, jit, scan
from clusterscan.core.run import Run
from clusterscan.core.windows.family import Restriction
from clusterscan.core.windows.flexible import bounds, centres, flexible_search, heaviest, hull


def check_against_enumeration(data, bernoulli, direction, max_areas, max_radius, restrict_alpha):
    model = data.model(bernoulli)
    flexible = Flexible(data.links, max_areas, max_radius, restrict_alpha)
    result = scan(data.areas, model, flexible, TEST, direction=direction, alpha=1)
    windows = list(naive.flexible_windows(data.points, data.links.tolist(), max_areas, max_radius))

    def score(cases):
        return naive.count_score(cases, data.population, bernoulli, restrict_alpha)

    assert_same_clusters(result, naive.clusters(windows, score(data.cases), direction))
    maxima = [naive.maximum(windows, score(drawn[:, 0]), direction) for drawn in replicates(model)]
    assert_same_test(result, maxima)


@pytest.mark.parametrize("bernoulli", [False, True])
@given(
    seeds,
    directions,
    st.integers(1, 11),
    st.sampled_from([None, None, 2.0]),
    st.sampled_from([None, None, 0.21, 0.61]),
)
def test_equals_enumeration(bernoulli, seed, direction, max_areas, max_radius, restrict_alpha):
    data = random_map(seed)
    check_against_enumeration(data, bernoulli, direction, max_areas, max_radius, restrict_alpha)


@pytest.mark.usefixtures("without_numba")
@pytest.mark.parametrize("seed", range(12))
def test_equals_enumeration_without_numba(seed):
    check_against_enumeration(
        random_map(seed), seed % 2, "both", 8, None, [None, 0.41][seed % 3 == 0]
    )


@given(seeds)
def test_heaviest_set_equals_enumeration(seed):
    random = np.random.default_rng(seed)
    _, pairs = grid(3, 4)
    pairs = random.permutation(12)[pairs[random.random(len(pairs)) < 0.85]].tolist()
    weights = np.round(random.normal(-0.3, 1, 12), random.integers(0, 3))
    engine = jit.engine()
    graph = heaviest.new_graph(12, engine, np.zeros(1, np.int64))
    graph.weight[:] = weights
    links = {*map(tuple, pairs), *(tuple(pair[::-1]) for pair in pairs)}
    for a, b in links:
        graph.links[a] |= 1 << b
    sets = ((0, *rest) for size in range(12) for rest in itertools.combinations(range(1, 12), size))
    best = max(weights[list(members)].sum() for members in sets if naive._connected(members, links))
    search = engine.entry(heaviest.heaviest)
    mask = search(graph, 12, best - 1e-9)
    members = [area for area in range(12) if mask >> area & 1]
    assert naive._connected(members, links)
    assert weights[members].sum() == pytest.approx(best)
    assert search(graph, 12, best + 1e-9) == 0


def plain_branch_and_bound(cases, population, near, pairs, sign, best):
    """With none of the kernels' rules: it prunes only by the best superset with links ignored."""
    score = naive.count_score(cases, population)
    around = {a: {b for b in near if [a, b] in pairs or [b, a] in pairs} for a in near}
    ranked = sorted(near, key=lambda area: -sign * cases[area] / population[area])

    def search(held, barred):
        nonlocal best
        best = max(best, score(held, sign))
        reach = set(held)
        while fresh := {b for a in reach for b in around[a]} - reach - barred:
            reach |= fresh
        rest = [area for area in ranked if area in reach and area not in held]
        if any(score(held + rest[: size + 1], sign) > best for size in range(len(rest))):
            area = next(area for area in rest if not around[area].isdisjoint(held))
            search([*held, area], barred)
            search(held, barred | {area})

    search([near[0]], set())
    return best


@pytest.mark.parametrize(("seed", "sign"), [(0, 1), (1, -1), (2, 1), (3, -1)])
def test_equals_a_plain_search_beyond_enumeration(seed, sign):
    random = np.random.default_rng(seed)
    points, links = grid(7)
    points += random.uniform(-0.3, 0.3, points.shape)
    population = random.integers(200, 2000, 49).astype(float)
    data = Map(points, links, random.poisson(population / 300).astype(float), population)
    direction = "high" if sign == 1 else "low"
    found = scan(data.areas, data.model(), Flexible(links, 26), TEST, direction=direction).clusters[
        0
    ]
    best = found.llr * 0.97
    for point in points:
        near = np.argsort(np.hypot(*(points - point).T))[:26].tolist()
        best = plain_branch_and_bound(data.cases, population, near, links.tolist(), sign, best)
    assert found.llr == pytest.approx(best, rel=1e-10)


def large_map(seed, side=9):
    random = np.random.default_rng(seed)
    points, links = grid(side)
    population = random.integers(200, 2000, len(points)).astype(float)
    return Map(points, links, random.poisson(population / 200).astype(float), population)


def switch_off_centre_bounds(monkeypatch):
    for module in (bounds, flexible_search):
        monkeypatch.setattr(
            module, "path_bounds", lambda *given: np.full(given[-1].shape, np.inf).tolist()
        )


def switch_off_path_costs(monkeypatch):
    pay = heaviest._charge_path

    def free_way(graph, patch, border, open_areas):
        weight = graph.patch_weight[patch]
        charged = list(graph.cost)
        graph.patch_weight[patch] = 1e9
        left, arrivals = pay(graph, patch, border, open_areas)
        graph.patch_weight[patch], graph.cost[:] = weight, charged
        return (weight if left else 0.0), arrivals

    monkeypatch.setattr(heaviest, "_charge_path", free_way)


def switch_off_lifting(monkeypatch):
    monkeypatch.setattr(hull, "_lifted", lambda terms, sign, reached, expected, gain, *_: gain)


def switch_off_barring(monkeypatch):
    gather = centres._gather
    monkeypatch.setattr(centres, "_gather", lambda *arguments: (gather(*arguments)[0], False))


@pytest.mark.parametrize(
    ("switch_off", "max_areas", "restrict_alpha"),
    [
        (switch_off_centre_bounds, 64, None),
        (switch_off_path_costs, 26, None),
        (switch_off_lifting, 40, None),
        (switch_off_barring, 70, 0.5),
    ],
)
def test_a_pruning_rule_changes_nothing(switch_off, max_areas, restrict_alpha, monkeypatch):
    """The rule is switched off in the interpreter, whose masks have no 64th bit to get wrong."""
    data = large_map(max_areas)
    arguments = (
        data.areas,
        data.model(),
        Flexible(data.links, max_areas, None, restrict_alpha),
        TEST,
    )
    compiled = scan(*arguments)
    monkeypatch.setenv("CLUSTERSCAN_NO_NUMBA", "1")
    switch_off(monkeypatch)
    unpruned = scan(*arguments)
    assert compiled.replicates == pytest.approx(unpruned.replicates, rel=1e-10)
    assert compiled.clusters[0].areas == unpruned.clusters[0].areas


@given(seeds, st.booleans(), st.sampled_from([1, -1]), st.sampled_from([None, 0.61]))
def test_the_interpreter_s_bounds_hold_for_every_centre(seed, bernoulli, sign, restrict_alpha):
    data = random_map(seed)
    model, order = data.model(bernoulli), np.arange(len(data.points))
    search = Flexible(data.links, 7, 2.5).search(data.areas, order, model, sign, Run())
    searcher = flexible_search.Searcher(search, model, [Restriction(model, sign, restrict_alpha)])
    searcher.load(model.observed(), 1e300)  # No centre is searched, so its first bound stays.
    score = naive.count_score(data.cases, data.population, bernoulli, restrict_alpha)
    for centre, members, *_ in naive.flexible_windows(data.points, data.links.tolist(), 7, 2.5):
        assert searcher._bounds[sign][centre] >= score(members, sign) - 1e-9


def test_a_cluster_may_fill_the_widest_unrestricted_neighbourhood():
    points, links = grid(260, 1)
    cases = np.where(np.arange(260) < 128, 20.0, 10.0)
    data = Map(points, links, cases, np.ones(260))
    assert scan(data.areas, data.model(), Flexible(links, 128), TEST).clusters[0].areas == (
        *range(128),
    )


def test_a_restricted_cluster_may_have_more_than_64_areas():
    points, links = grid(20)
    hot = (points < 10).all(axis=1)
    cases = np.where(hot, 40.0, 10.0)
    cases[[0, 45, 108]] = 19  # High enough to pass, and too low to help.
    data = Map(points, links, cases, np.ones(400))
    flexible = Flexible(links, 200, restrict_alpha=0.38)
    (cluster,) = scan(data.areas, data.model(), flexible, TEST).clusters
    assert set(cluster.areas) == set(np.flatnonzero(hot)) - {0, 45, 108}


@pytest.mark.parametrize("widest", [4, 64])
def test_centres_too_wide_for_the_masks_are_searched_all_the_same(widest, monkeypatch):
    monkeypatch.setattr(jit.engine(), "mask_bits", 4)
    monkeypatch.setattr(flexible_search, "WIDEST", widest)
    for seed in range(8):
        check_against_enumeration(random_map(seed), False, "both", 9, None, 0.91)


def test_an_empty_area_is_carried_only_as_a_bridge():
    points, links = grid(7, 1)
    data = Map(points, links, np.array([0, 9, 0, 9, 0, 1, 1]), np.array([0, 5, 0, 5, 0, 50, 50]))
    assert scan(data.areas, data.model(), Flexible(links, 5), TEST).clusters[0].areas == (1, 2, 3)


@pytest.mark.parametrize(("cases", "expected", "llr"), [(35, 10.077, 20.09), (51, 14.948, 29.67)])
def test_tango_and_takahashi_s_table_1(cases, expected, llr):
    data = Map(*grid(2, 1), None, None)
    model = Poisson([cases, 235 - cases], expected=[expected, 235 - expected])
    result = scan(data.areas, model, Flexible([], 1), MonteCarlo(9))
    assert result.clusters[0].llr == pytest.approx(llr, abs=0.005)


def test_more_than_128_areas_need_a_restriction():
    with pytest.raises(InputError, match=r"at most 128 areas .* restriction level"):
        Flexible([], 129)
