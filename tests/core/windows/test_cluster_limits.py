"""Limits on a cluster's cases, risk, second size and minor axis, and further cylinders."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import naive, naive_adjust, naive_time
from support.cylinders import check, check_nested, fewer, random_study, rules, times
from support.maps import TEST, directions, random_map, seeds
from support.naive_adjust import limited, limits, passes
from support.spatial import check as check_in_space

from clusterscan.core import (
    Areas,
    Circular,
    Elliptic,
    Flexible,
    InputError,
    Periods,
    Poisson,
    WholeMap,
    scan,
)

ONE_SERIES = [*naive_time.COUNTS, "adjusted", "bernoulli_steps"]


def check_counts(data, family, direction, bernoulli=False, limits=None, windows=None):
    def score(cases):
        plain = naive.count_score(cases, data.population, bernoulli, min_cases=family.min_cases)
        expected = data.population * cases.sum() / data.population.sum()

        def within(members, sign):
            own = cases[list(members)].sum(), expected[list(members)].sum(), cases.sum()
            return plain(members, sign) * (not limits or passes(limits, *own, sign))

        return within

    model = data.model(bernoulli)
    observed = score(data.cases)
    check_in_space(data, model, family, direction, observed, lambda one: score(one[:, 0]), windows)


@given(seeds, directions, st.booleans(), limits)
def test_limits_in_space(seed, direction, bernoulli, limits):
    check_counts(random_map(seed, 8), Circular(**limits), direction, bernoulli, limits)


def check_in_time(kind, seed, periods, direction, rules, limits):
    data, study = random_study(kind, seed, 7, 10)
    check_nested(data, limited(study, limits), periods, direction, {**rules, **limits})


@given(st.sampled_from(ONE_SERIES), seeds, times, directions, rules, limits)
def test_limits_in_time(kind, seed, periods, direction, rules, limits):
    check_in_time(kind, seed, periods, direction, rules, limits)


@fewer
@given(seeds, times, directions, limits)
def test_limits_in_time_alone(seed, periods, direction, limits):
    data, study = random_study("poisson", seed, 4, 20, trend="none")
    windows = [(0, tuple(range(len(data.points))), 1.0, ())]
    check(data, limited(study, limits), WholeMap(**limits), windows, periods, direction)


@given(st.sampled_from([*ONE_SERIES, "series"]), seeds, times, directions, rules)
def test_purely_spatial_clusters_among_the_cylinders(kind, seed, periods, direction, rules):
    check_nested(
        *random_study(kind, seed, 7, 10), replace(periods, whole_period=True), direction, rules
    )


@pytest.mark.usefixtures("without_numba")
@pytest.mark.parametrize("seed", range(15))
def test_without_numba(seed):
    limits = {"min_risk": 1.5, "max_risk": [0.8, None][seed % 2], "min_low_cases": seed % 4}
    direction = ["both", "high", "low"][seed % 3]
    check_counts(random_map(seed, 8), Circular(**limits), direction, seed % 2, limits)
    periods = Periods(prospective=seed % 4 < 2, whole_period=seed % 2 == 0)
    check_in_time(ONE_SERIES[seed % 5], seed, periods, direction, {}, limits)


@fewer
@given(st.sampled_from(["poisson", "bernoulli"]), seeds, times, directions)
def test_a_purely_temporal_cluster_takes_its_rank_and_bars_no_other(kind, seed, periods, direction):
    data, study = random_study(kind, seed, 7, 10)
    both = replace(periods, whole_map=True)
    found = scan(
        data.areas, study.model, Circular(), TEST, direction=direction, alpha=1, periods=both
    )
    listed = naive_time.periods_of(periods, study.data.shape[1])
    circles = list(naive.nested_windows(data.points, study.sizes.sum(axis=1), 50 * (1 + 1e-12)))
    whole = [(0, tuple(range(len(data.points))), 1.0, ())]

    def ranked(windows):
        scores = naive_time.scores(study, study.data, windows, listed, direction, 2)
        return naive_time.clusters(scores, windows, listed, "centres")

    expected = {one[:2]: one[2] for one in [*ranked(circles), *ranked(whole)[:1]]}
    statistics = {(one.areas, one.period): one.llr for one in found.clusters if one.llr > 1e-10}
    assert statistics == pytest.approx(expected, rel=1e-8, abs=1e-9)
    assert list(statistics.values()) == pytest.approx(sorted(expected.values(), reverse=True))
    maxima = [
        naive_time.scores(study, one, circles + whole, listed, direction, 2).max(initial=0)
        for one in naive_time.replicates(study, periods)
    ]
    assert found.replicates == pytest.approx(maxima, rel=1e-8, abs=1e-9)


def within_other_sizes(windows, sizes, share):
    return [one for one in windows if 100 * sizes[list(one[1])].sum() <= share * sizes.sum()]


@fewer
@given(seeds, directions, st.sampled_from([20, 50, 100]))
def test_a_second_size_limits_the_windows_too(seed, direction, share):
    data, study = random_study("poisson", seed, 8, 5)
    sizes = np.random.default_rng(seed).integers(0, 5, len(data.points)) + (data.population > 5)
    family = Circular(other_sizes=sizes, max_other_share=share)
    windows = within_other_sizes(naive.nested_windows(data.points, data.population), sizes, share)
    check_counts(data, family, direction, windows=windows)
    windows = naive.nested_windows(data.points, study.sizes.sum(axis=1), 50 * (1 + 1e-12))
    check(data, study, family, within_other_sizes(windows, sizes, share), Periods(), direction)


def test_the_second_sizes_are_in_the_caller_s_order():
    areas, model = Areas([7, 3, 1, 0], [0] * 4), Poisson([6, 5, 28, 30], [900] * 4)
    family = Circular(other_sizes=[1, 1, 9, 1], max_other_share=50)
    assert scan(areas, model, family, TEST).clusters[0].areas == (3,)


@fewer
@given(
    seeds, directions, st.sampled_from([None, 0.6, 1]), st.sampled_from([{3: 5}, {1.2: 1, 8: 4}])
)
def test_other_ellipses_within_a_minor_axis(seed, direction, reach, ellipses):
    data = random_map(seed, 8)
    shapes = [(1, 0), *((s, math.pi * n / k) for s, k in ellipses.items() for n in range(k))]

    def semi_minor(centre, members, _, tie):
        ratio, angle = shapes[tie[1]]
        offsets = (data.points[list(members)] - data.points[centre]) @ [1, 1j] * np.exp(-1j * angle)
        return np.hypot(offsets.real / ratio, offsets.imag).max()

    windows = naive.nested_windows(data.points, data.population, penalty=0.5, ellipses=ellipses)
    windows = [one for one in windows if semi_minor(*one) <= (reach or np.inf) * (1 + 1e-9)]
    family = Elliptic(max_semi_minor=reach, ellipses=list(ellipses.items()))
    check_counts(data, family, direction, windows=windows)


def scanned(family, **periods):
    study = naive_adjust.adjusted_study(np.random.default_rng(0), 3, 4, "none")
    return scan(Areas([0, 1, 2], [0] * 3), study.model, family, TEST, periods=Periods(**periods))


REFUSALS = {
    "from 0 to 1": lambda: Circular(max_risk=1.5),
    "must not be negative": lambda: WholeMap(min_low_cases=-1),
    "are all 0": lambda: Circular(other_sizes=[0, 0]),
    "other_sizes": lambda: scanned(Circular(other_sizes=[1, 2])),
    "semi-minor axis": lambda: Elliptic(max_semi_minor=0),
    "axis ratio from 1": lambda: Elliptic(ellipses=[(0.5, 3)]),
    "circles or ellipses": lambda: scanned(Flexible([(0, 1)]), whole_period=True),
}


@pytest.mark.parametrize("words", REFUSALS)
def test_refusals_name_their_cause(words):
    with pytest.raises(InputError, match=words):
        REFUSALS[words]()
