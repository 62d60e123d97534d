import numpy as np
import pytest
from scipy import stats
from support.maps import grid

from clusterscan.core import (
    Areas,
    Circular,
    InputError,
    MonteCarlo,
    Poisson,
    TwoStage,
    scan,
    two_stage,
)
from clusterscan.core.inference.gumbel import Gumbel

POINTS, LINKS = grid(8)
AREAS = Areas(*POINTS.T)
RANDOM = np.random.default_rng(0)
SMOOTH = RANDOM.gumbel(4, 1.2, 999)


def hot(cases):
    return Poisson(np.where(np.arange(64) == 20, cases, 10), np.linspace(90, 110, 64))


def test_p_is_the_tail_of_the_curve_with_the_replicates_moments():
    result = scan(AREAS, hot(40), Circular(), Gumbel())
    assert np.array_equal(
        result.replicates, scan(AREAS, hot(40), Circular(), MonteCarlo()).replicates
    )
    scale = result.replicates.std(ddof=1) * 6**0.5 / np.pi
    law = stats.gumbel_r(result.replicates.mean() - 0.5772157 * scale, scale)
    assert result.fitted
    assert result.clusters[0].p_value == pytest.approx(
        law.sf(result.clusters[0].llr), rel=1e-6, abs=0
    )
    assert result.clusters[0].p_value < 1e-6


def test_p_is_never_0_and_a_low_level_needs_no_more_replicates():
    result = scan(AREAS, hot(1e6), Circular(), Gumbel(), alpha=1e-6)
    assert 0 < result.clusters[0].p_value < 1e-100
    assert result.warnings == ()


@pytest.mark.parametrize(
    "maxima",
    [
        np.zeros(999),
        np.full(999, 3.2),
        3.2 + 1e-3 * RANDOM.random(999),
        np.where(np.arange(999) < 50, 3.0, 0.0),
        np.where(np.arange(999) < 5, 15.0, 0.0),
        np.where(np.arange(999) < 30, 4 + SMOOTH, 0.0),
        SMOOTH[:19],
    ],
)
def test_replicates_that_follow_no_curve_are_ranked(maxima):
    significance = Gumbel().against(maxima)
    assert not significance.fitted
    assert significance.p_value(30.0) == 1 / (len(maxima) + 1)
    assert "ranks among the replicates instead" in significance.warnings[0]


@pytest.mark.parametrize("maxima", [SMOOTH, SMOOTH.round() / 10])
@pytest.mark.parametrize("alpha", [0.5, 0.05, 0.002])
def test_the_critical_value_parts_the_significant_from_the_rest(maxima, alpha):
    critical, p_value = Gumbel().critical(maxima, alpha), Gumbel().against(maxima).p_value
    assert p_value(critical + 1e-6) <= alpha < p_value(critical - 1e-6)


def test_the_two_stage_test_has_none():
    with pytest.raises(InputError, match="no Gumbel"):
        two_stage(AREAS, hot(40), TwoStage(LINKS, "permutation"), Gumbel())


def test_any_curve_is_used_on_request_and_doubted_only_if_it_does_not_fit():
    lumpy = np.where(np.arange(999) < 30, 4 + SMOOTH, 0.0)
    scale = lumpy.std(ddof=1) * 6**0.5 / np.pi
    significance = Gumbel(any_curve=True).against(lumpy)
    expected = stats.gumbel_r.sf(20.0, lumpy.mean() - np.euler_gamma * scale, scale)
    assert significance.p_value(20.0) == pytest.approx(expected, rel=1e-9)
    assert "below 0.001 may be much too small" in significance.warnings[0]
    assert not Gumbel(any_curve=True).against(SMOOTH).warnings
    assert not Gumbel(any_curve=True).against(np.full(999, 3.2)).fitted
