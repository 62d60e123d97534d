"""Every search against a listing of all cylinders, in the data and in each replicate."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import naive, naive_time
from support.cylinders import check, check_nested, compiled_if, fewer, random_study, rules, times
from support.maps import directions, seeds

from clusterscan.core import Flexible, MonteCarlo
from clusterscan.core.time import layout
from clusterscan.core.time.nested import array_sweep, sweeper, tasks
from clusterscan.core.time.periods import Periods, WholeMap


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
