"""The weighted statistic and its replicates, against a listing of all windows."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats
from support import naive, naive_connected, naive_time
from support.cylinders import compiled_if, fewer, random_study, times
from support.maps import (
    TEST,
    assert_same_clusters,
    directions,
    grid,
    random_map,
    replicates,
    seeds,
)
from support.naive_time import days, rows_of
from support.naive_variation import area_score, fitted, varied_counts, weighted

from clusterscan.core import (
    Areas,
    Circular,
    Connected,
    DatedPoisson,
    Elliptic,
    Flexible,
    MonteCarlo,
    Periods,
    Poisson,
    SpaceTimePermutation,
    scan,
)
from clusterscan.core.variation.weighted_areas import WeightedAreas
from clusterscan.core.variation.weighted_cells import WeightedCells
from clusterscan.core.windows.connected.connected_search import METHODS


def varied_map(seed):
    data = random_map(seed, least=5)
    cases = varied_counts(np.random.default_rng(seed), data.cases, 0.7).astype(float)
    assume(cases.any())
    data = data._replace(cases=cases)
    assume(dispersion := fitted(data.model()))
    return data, dispersion


def scanned(data, dispersion, family, direction):
    """The result, and the weighted cases of its replicates."""
    result = scan(
        data.areas, data.model(), family, TEST, direction=direction, alpha=1, variation=True
    )
    assert result.extra_variation == pytest.approx(dispersion**0.5)
    for cluster in result.clusters:
        members = list(cluster.areas)
        assert cluster.figures["cases"] == data.cases[members].sum()
        assert cluster.figures["expected"] == pytest.approx(data.model().expected[members].sum())
    return result, replicates(WeightedAreas(data.model(), dispersion))[:, :, 0]


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("shape", ["circles", "ellipses", "flexible"])
@fewer
@given(seeds, directions, st.sampled_from([None, None, 0.3]), st.sampled_from([25, 50]))
def test_windows_in_space(shape, compiled, seed, direction, restrict_alpha, share):
    data, dispersion = varied_map(seed)
    if shape == "flexible":
        family, secondary = Flexible(data.links, 5, restrict_alpha=restrict_alpha), "remaining"
        windows = list(naive.flexible_windows(data.points, data.links.tolist(), 5))
    else:
        penalty, secondary = 0.5 if shape == "ellipses" else None, "centres"
        family = (Elliptic if penalty else Circular)(share, restrict_alpha=restrict_alpha)
        windows = list(naive.nested_windows(data.points, data.population, share, penalty=penalty))
    rules = restrict_alpha, 0 if shape == "flexible" else 1.5
    with compiled_if(compiled):
        result, drawn = scanned(data, dispersion, family, direction)
    score = area_score(data, dispersion, None, *rules)
    assert_same_clusters(result, naive.clusters(windows, score, direction, secondary))
    scores = (area_score(data, dispersion, values, *rules) for values in drawn)
    maxima = [naive.maximum(windows, one, direction) for one in scores]
    assert result.replicates == pytest.approx(maxima, rel=1e-8, abs=1e-9)


@pytest.mark.usefixtures("without_numba")
@pytest.mark.parametrize("method", METHODS)
@fewer
@given(seeds, directions)
def test_connected_windows_are_limited_by_their_real_population(method, seed, direction):
    data, dispersion = varied_map(seed)
    data = data._replace(
        population=data.population + np.random.default_rng(seed).random(len(data.cases))
    )
    assume(dispersion := fitted(data.model()))
    country = naive_connected.Country(data, 40)
    result, drawn = scanned(data, dispersion, Connected(data.links, method, 40), direction)

    def listed(values):
        score = area_score(data, dispersion, values)
        rates = data.cases if values is None else values * (1 + dispersion * data.model().expected)
        return list(naive_connected.windows(country, method, rates, score, direction))

    assert_same_clusters(result, naive_connected.clusters(country, listed(None)))
    maxima = [max((one[0] for one in listed(values)), default=0) for values in drawn[:2]]
    assert result.replicates[:2] == pytest.approx(maxima, rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("kind", ["poisson", "permutation"])
@fewer
@given(seeds, times, directions, st.booleans())
def test_cylinders(kind, compiled, seed, periods, direction, flexible):
    data, study = random_study(kind, seed, 7, 7)
    assume(dispersion := fitted(study.model))
    stepwise = study.model.terms.stepwise[0]
    cases, sizes = weighted(study.data[..., 0], study.sizes, dispersion)
    if stepwise:
        sizes *= cases.sum(axis=0) / np.maximum(sizes.sum(axis=0), 1e-300)
    twin = naive_time.Study(
        WeightedCells(study.model, dispersion),
        cases[..., None],
        sizes,
        naive_time.count_llrs(sizes, cases.sum(), stepwise=stepwise),
    )
    family, limit = (Flexible(data.links, 4), 4) if flexible else (Circular(), 50 * (1 + 1e-12))
    windows = list(
        naive.flexible_windows(data.points, data.links.tolist(), limit)
        if flexible
        else naive.nested_windows(data.points, study.sizes.sum(axis=1), limit)
    )
    options = {"direction": direction, "alpha": 1, "periods": periods, "variation": True}
    with compiled_if(compiled):
        result = scan(data.areas, study.model, family, TEST, **options)
    listed = naive_time.periods_of(periods, cases.shape[1])

    def scores(one):
        return naive_time.scores(twin, one, windows, listed, direction, 0 if flexible else 1.5)

    secondary = "remaining" if flexible else "centres"
    expected = naive_time.clusters(scores(twin.data), windows, listed, secondary, flexible)
    found = [cluster for cluster in result.clusters if cluster.statistic > 1e-10]
    assert [(one.areas, one.period) for one in found] == [one[:2] for one in expected]
    assert [one.llr for one in found] == pytest.approx([one[2] for one in expected], 1e-8, 1e-9)
    for one in found:
        inside = study.data[list(one.areas), one.period[0] : one.period[1] + 1]
        assert one.figures["cases"] == inside.sum()
    maxima = [scores(one).max(initial=0) for one in naive_time.replicates(twin, periods)]
    assert result.replicates == pytest.approx(maxima, rel=1e-7, abs=1e-8)


def assert_like_negative_binomial(drawn, expected, dispersion, axis=None):
    """Against plain draws of each cell that are weighted and scaled in the same way. The draws keep
    some totals, so the cells are many."""
    random = np.random.default_rng(0)
    shape = 10 * len(drawn), *expected.shape
    plain = random.negative_binomial(1 / dispersion, 1 / (1 + dispersion * expected), shape)
    plain = plain / (1 + dispersion * expected)
    plain *= drawn[0].sum() / plain.reshape(len(plain), -1).sum(axis=1).mean()
    for part in (expected < np.median(expected), expected >= np.median(expected)):
        own, other = drawn[:, part], plain[:, part]
        assert own.mean() == pytest.approx(other.mean(), rel=0.03)
        assert own.var(axis=0).sum() == pytest.approx(other.var(axis=0).sum(), rel=0.07)
        assert stats.skew(own.ravel()) == pytest.approx(stats.skew(other.ravel()), rel=0.15)


@pytest.mark.parametrize("mean", [0.5, 40])
def test_replicates_in_space_are_negative_binomial(mean):
    people = np.linspace(1, 5, 400)
    model = Poisson(varied_counts(np.random.default_rng(1), people * mean / 3, 0.6), people)
    drawn = replicates(WeightedAreas(model, 0.36), MonteCarlo(99))[:, :, 0]
    assert np.ptp(drawn.sum(axis=1)) == 0
    assert_like_negative_binomial(drawn, model.expected, 0.36)


@pytest.mark.parametrize("mean", [0.6, 30])
@pytest.mark.parametrize("kind", ["none", "steps", "area_rates", "permutation"])
def test_replicates_in_time_are_negative_binomial(kind, mean):
    people = np.linspace(1, 5, 60)
    cases = varied_counts(np.random.default_rng(1), np.outer(people, [mean / 3] * 60), 0.8)
    if kind == "permutation":
        model = SpaceTimePermutation(days(60), rows_of(cases))
    else:
        options = {"area_rates": True} if kind == "area_rates" else {"trend": kind}
        model = DatedPoisson(days(60), rows_of(cases), people, **options)
    twin = naive_time.Study(WeightedCells(model, 0.64), cases[..., None], None, None)
    drawn = naive_time.replicates(twin, Periods(), MonteCarlo(30))[..., 0]
    assert drawn.sum(axis=(1, 2)) == pytest.approx(twin.model.total)
    assert_like_negative_binomial(drawn, (model.weights @ model.profiles).toarray(), 0.64)
    latest = naive_time.replicates(twin, Periods(1, 20, True), MonteCarlo(30))[:, :, 40:]
    assert latest.sum() == pytest.approx(drawn[:, :, 40:].sum(), rel=0.02)


@pytest.mark.usefixtures("without_numba")
def test_without_extra_variation_it_is_the_plain_scan():
    areas, model = Areas(*grid(4)[0].T), Poisson([13, 12] + [10, 9] * 7, [100] * 16)
    plain, allowing = (scan(areas, model, Circular(), TEST, variation=one) for one in (False, True))
    assert allowing.extra_variation == 0
    assert allowing.replicates.tolist() == plain.replicates.tolist()
    assert allowing.clusters[0].llr == plain.clusters[0].llr
