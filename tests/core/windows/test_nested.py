import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import naive
from support.maps import (
    TEST,
    assert_same_clusters,
    assert_same_test,
    directions,
    random_map,
    replicates,
    seeds,
)

from clusterscan.core import Areas, Circular, Elliptic, MonteCarlo, Poisson, scan
from clusterscan.core.ranking.straight import Straight
from clusterscan.core.run import Run
from clusterscan.core.windows.nested import replicates as batches
from clusterscan.core.windows.nested import window_rows

limits = st.fixed_dictionaries(
    {
        "max_share": st.sampled_from([25, 50, 100]),
        "max_areas": st.sampled_from([None, None, 1, 4]),
        "max_radius": st.sampled_from([None, None, 2.0]),
    }
)
rules = st.fixed_dictionaries(
    {
        "min_cases": st.sampled_from([0, 2, 4]),
        "secondary": st.sampled_from(["centres", "remaining"]),
        "restrict_alpha": st.sampled_from([None, None, 0.21, 0.61]),
    }
)


def check_against_listing(data, bernoulli, direction, limits, rules, penalty=None):
    model = data.model(bernoulli)
    settings = {**limits, **rules}
    family = Circular(**settings) if penalty is None else Elliptic(**settings, penalty=penalty)
    result = scan(data.areas, model, family, TEST, direction=direction, alpha=1)
    windows = list(naive.nested_windows(data.points, data.population, **limits, penalty=penalty))

    def score(cases):
        return naive.count_score(
            cases, data.population, bernoulli, family.restrict_alpha, family.min_cases
        )

    expected = naive.clusters(windows, score(data.cases), direction, family.secondary)
    assert_same_clusters(result, expected)
    maxima = [naive.maximum(windows, score(drawn[:, 0]), direction) for drawn in replicates(model)]
    assert_same_test(result, maxima)


@pytest.mark.parametrize("bernoulli", [False, True])
@given(seeds, directions, limits, rules)
def test_circles_equal_the_listing(bernoulli, seed, direction, limits, rules):
    check_against_listing(random_map(seed, 24), bernoulli, direction, limits, rules)


@given(seeds, st.booleans(), directions, limits, rules, st.sampled_from([0, 0.5, 1]))
def test_ellipses_equal_the_listing(seed, bernoulli, direction, limits, rules, penalty):
    check_against_listing(random_map(seed, 9), bernoulli, direction, limits, rules, penalty)


@pytest.mark.usefixtures("without_numba")
@pytest.mark.parametrize("seed", range(12))
def test_equals_the_listing_without_numba(seed):
    rules = {"restrict_alpha": 0.41} if seed % 3 == 0 else {}
    direction = ["high", "low", "both", "both"][seed % 4]
    check_against_listing(random_map(seed, 20), seed % 2, direction, {}, rules)


@pytest.mark.parametrize("limits", [{"max_areas": 5}, {"max_share": 2}, {"max_radius": 0.3}])
@pytest.mark.parametrize("seed", range(4))
def test_small_windows_on_a_larger_map(limits, seed):
    """Here a tree finds the nearest areas, and must look further where they tie."""
    check_against_listing(random_map(seed, 220, 200), False, "both", limits, {})


@pytest.mark.parametrize("numba", [True, False])
@pytest.mark.parametrize("scale", [2e4, 1e9])
def test_large_counts_lose_nothing_to_the_screen(scale, numba, request):
    if not numba:
        request.getfixturevalue("without_numba")
    data = random_map(8, 30, 25)
    population = (data.population + 1) / (data.population + 1).mean() * scale
    cases = np.random.default_rng(0).poisson(population).astype(float)
    model, windows = (
        Poisson(cases, population),
        list(naive.nested_windows(data.points, population, 97)),
    )
    result = scan(data.areas, model, Circular(97), TEST, direction="both")
    scores = (naive.count_score(drawn[:, 0], population) for drawn in replicates(model))
    maxima = [naive.maximum(windows, score, "both") for score in scores]
    # The textbook formula itself loses digits at this size.
    assert result.replicates == pytest.approx(maxima, abs=scale * 1e-13)


def test_batches_and_rows_made_again_change_nothing(monkeypatch):
    data = random_map(1, 40, 30)
    arguments = data.areas, data.model(), Elliptic(), MonteCarlo(600)
    whole = scan(*arguments, alpha=1)
    monkeypatch.setattr(batches, "BATCH_BYTES", 1)
    monkeypatch.setattr(window_rows, "KEPT_CELLS", 0)
    monkeypatch.setattr(window_rows, "CELLS_AT_ONCE", 100)
    monkeypatch.setattr(window_rows, "RANKED_AT_ONCE", 100)
    monkeypatch.setattr(window_rows, "CACHED_AREAS", 0)
    again = scan(*arguments, alpha=1)
    assert np.array_equal(again.replicates, whole.replicates)
    assert_same_clusters(again, [(one.areas, one.statistic) for one in whole.clusters])


def straight(points):
    return Straight(Areas(*points.T), points, Run().with_kernels())


@given(seeds)
def test_the_radix_sort_equals_numpy_s(seed):
    random = np.random.default_rng(seed)
    points = random.normal(size=(70, 2)) * 10.0 ** random.integers(-9, 6, (70, 1))
    points[::3] += 1e5
    points[0] = 0  # The ranker measures from the first point.
    order, ranked = straight(points).rank(np.arange(70), 70)
    distances = np.sqrt(((points[:, None] - points) ** 2).sum(axis=2))
    assert np.allclose(ranked, np.sort(distances), rtol=1e-14, atol=0)
    assert np.allclose(np.take_along_axis(distances, order, axis=1), ranked, rtol=1e-14, atol=0)
    assert np.array_equal(np.sort(order), np.tile(np.arange(70), (70, 1)))


@pytest.mark.parametrize("family", [Circular, Elliptic])
def test_degrees_give_great_circle_metres_across_the_antimeridian(family):
    areas = Areas([179.5, -179.5, 170, -170], [60, 60, 60, 60], degrees=True)
    model = Poisson([20, 20, 1, 1], [1, 1, 1, 1])
    apart = 55_597.0  # The haversine distance of the first two.
    assert len(scan(areas, model, family(max_radius=apart - 2), TEST).clusters[0].areas) == 1
    cluster = scan(areas, model, family(max_radius=apart + 2), TEST).clusters[0]
    assert cluster.areas == (0, 1)
    radius = cluster.figures["radius" if family is Circular else "semi_major"]
    assert radius == pytest.approx(apart, abs=2)


@given(seeds, st.integers(7, 70))
def test_a_trimmed_ranking_is_the_start_of_the_whole_one(seed, count):
    random = np.random.default_rng(seed)
    points = random.integers(0, 5, (70, 2)) + random.choice([0, 1e-7, 1]) * random.random((70, 2))
    ranker, centres = straight(points), np.arange(70)
    for trimmed, whole in zip(ranker.rank(centres, count), ranker.rank(centres, 70)):
        assert np.array_equal(trimmed, whole[:, :count])
