"""Every search against a listing of all cylinders, in the data and in each replicate."""

import os
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import naive, naive_time
from support.maps import TEST, assert_same_test, directions, random_map, seeds

from clusterscan.core import Circular, Elliptic, Flexible, MonteCarlo, scan
from clusterscan.core.time import layout
from clusterscan.core.time.nested import array_sweep, sweeper, tasks
from clusterscan.core.time.periods import Periods, WholeMap

times = st.builds(
    lambda least, more, prospective: Periods(least, more and least + more - 1, prospective),
    st.sampled_from([1, 1, 2, 3]),
    st.sampled_from([None, 1, 3, 99]),
    st.booleans(),
)
rules = st.fixed_dictionaries(
    {
        "max_share": st.sampled_from([25, 50, 100]),
        "max_areas": st.sampled_from([None, None, 3]),
        "min_cases": st.sampled_from([0, 2, 4]),
        "secondary": st.sampled_from(["centres", "remaining"]),
    }
)
fewer = settings(max_examples=max(10, settings().max_examples // 5))


def compiled_if(wanted):
    """The kernels are one source for all models, and each model takes seconds to compile."""
    return patch.dict(os.environ, {} if wanted else {"CLUSTERSCAN_NO_NUMBA": "1"})


def random_study(kind, seed, most_areas=9, most_steps=12, **options):
    data, random = random_map(seed, most_areas), np.random.default_rng(seed)
    steps = random.integers(3, most_steps + 1)
    return data, naive_time.STUDIES[kind](random, len(data.points), steps, **options)


def check(data, study, family, windows, periods, direction, test=TEST):
    result = scan(
        data.areas, study.model, family, test, direction=direction, alpha=1, periods=periods
    )
    listed = naive_time.periods_of(periods, study.data.shape[1])

    def scores(one):
        way = direction if study.model.directed else "high"
        return naive_time.scores(study, one, windows, listed, way, getattr(family, "min_cases", 0))

    secondary = getattr(family, "secondary", "remaining")
    flexible = isinstance(family, Flexible)
    expected = naive_time.clusters(scores(study.data), windows, listed, secondary, flexible)
    found = [cluster for cluster in result.clusters if cluster.statistic > 1e-10]
    assert [(one.areas, one.period) for one in found] == [one[:2] for one in expected]
    statistics = pytest.approx([one[2] for one in expected], rel=1e-8, abs=1e-9)
    assert [one.statistic for one in found] == statistics
    if not isinstance(family, Elliptic):
        assert [one.llr for one in found] == statistics
    drawn = naive_time.replicates(study, periods, test)
    maxima = [scores(one).max(initial=0) for one in drawn]
    assert result.replicates == pytest.approx(maxima, rel=1e-8, abs=1e-9)
    assert_same_test(result, result.replicates)


def check_nested(data, study, periods, direction, rules, penalty=None, test=TEST):
    family = Circular(**rules) if penalty is None else Elliptic(**rules, penalty=penalty)
    limits = family.max_share * (1 + 1e-12), family.max_areas
    windows = list(
        naive.nested_windows(data.points, study.sizes.sum(axis=1), *limits, None, penalty)
    )
    check(data, study, family, windows, periods, direction, test)


@pytest.mark.parametrize("kind", [*naive_time.COUNTS, "series"])
@settings(max_examples=settings().max_examples // 2)
@given(seeds, times, directions, rules)
def test_circles_of_counts(kind, seed, periods, direction, rules):
    check_nested(*random_study(kind, seed, most_steps=19), periods, direction, rules)


@given(st.sampled_from(list(naive_time.COUNTS)), seeds, st.integers(1, 3), rules)
def test_lists_of_cases_however_many(kind, seed, least, rules):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweeper, "FEW_CASES", np.inf)
        periods = Periods(least, 99, prospective=True)
        check_nested(*random_study(kind, seed, 12, 19), periods, "high", rules)


@pytest.mark.parametrize("kind", naive_time.VALUES)
@fewer
@given(seeds, times, directions, rules)
def test_circles_of_values(kind, seed, periods, direction, rules):
    with compiled_if(kind in ("normal", "exponential")):
        check_nested(*random_study(kind, seed, 6, 6), periods, direction, rules)


@fewer
@given(st.sampled_from(list(naive_time.COUNTS)), seeds, times, directions, rules)
def test_ellipses(kind, seed, periods, direction, rules):
    check_nested(*random_study(kind, seed, 6, 6), periods, direction, rules, penalty=0.5)


@fewer
@given(st.sampled_from(["none", "loglinear", ""]), seeds, times, directions)
def test_the_whole_map(trend, seed, periods, direction):
    options = {"trend": trend} if trend else {}
    data, study = random_study("poisson" if trend else "bernoulli", seed, 4, 40, **options)
    windows = [(0, tuple(range(len(data.points))), 1.0, ())]
    check(data, study, WholeMap(), windows, periods, direction)


def check_flexible(kind, seed, periods, direction):
    data, study = random_study(kind, seed, 8, 7)
    windows = list(naive.flexible_windows(data.points, data.links.tolist(), 5))
    check(data, study, Flexible(data.links, 5), windows, periods, direction)


@given(st.sampled_from(list(naive_time.COUNTS)), seeds, times, directions)
def test_flexible_windows_of_counts(kind, seed, periods, direction):
    check_flexible(kind, seed, periods, direction)


@pytest.mark.parametrize("kind", ["normal", "exponential"])
@fewer
@given(seeds, times, directions)
def test_flexible_windows_of_values(kind, seed, periods, direction):
    with compiled_if(kind == "normal"):
        check_flexible(kind, seed, periods, direction)


@pytest.mark.usefixtures("without_numba")
@pytest.mark.parametrize("seed", range(48))
def test_without_numba(seed, monkeypatch):
    kinds = [*naive_time.COUNTS, "poisson", "series", list(naive_time.VALUES)[seed // 6 % 4]]
    periods = Periods(1 + (seed % 5 == 0), prospective=seed % 7 < 3)
    direction = ["high", "low", "both", "high", "high"][seed // 6 % 5]
    if seed % 4 == 0:
        monkeypatch.setattr(array_sweep, "CELLS_AT_ONCE", 200)
        monkeypatch.setattr(array_sweep, "PAIRS_AT_ONCE", 28)
    monkeypatch.setattr(array_sweep, "MANY_ENTRIES", [0, np.inf][seed // 3 % 2 == seed // 24])
    size = (14, 14) if seed % 6 < 4 else (5, 5)
    check_nested(*random_study(kinds[seed % 6], seed, *size), periods, direction, {})
    if seed < 8 and kinds[seed % 6] != "series":
        check_flexible(kinds[seed % 6], seed, periods, direction)


@pytest.mark.parametrize("at_once", [1, 300, 4000])
def test_replicates_laid_out_a_few_at_a_time(at_once, monkeypatch):
    monkeypatch.setattr(layout, "ENTRIES_AT_ONCE", at_once)
    monkeypatch.setattr(tasks, "WORK_OF_A_TASK", at_once)
    monkeypatch.setattr(tasks, "HELD_WINDOWS", at_once)
    data, study = random_study("poisson", 5, 6, 6, trend="none")
    check_nested(data, study, Periods(), "both", {}, test=MonteCarlo(150))
