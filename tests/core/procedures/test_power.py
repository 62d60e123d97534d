import math

import numpy as np
import pytest
from support.maps import Map, grid

from clusterscan.core import (
    Circular,
    Elliptic,
    Flexible,
    InputError,
    MonteCarlo,
    Poisson,
    Power,
    TwoStage,
    scan,
    simulate_power,
    two_stage,
)
from clusterscan.core.draws import TRIALS, Draws
from clusterscan.core.models.scatter import scatter
from clusterscan.core.procedures import power as simulation
from clusterscan.core.procedures.accuracy import intervals, wilson
from clusterscan.core.windows.connected.connected_search import METHODS, Connected

POINTS, LINKS = grid(6)
AREAS = Map(POINTS, LINKS, None, None).areas
POPULATION = np.random.default_rng(0).integers(1, 4, 36) * 100.0
HOT = np.isin(np.arange(36), [14, 15, 21])
SCANS = [Flexible(LINKS, 8), Circular(), Elliptic(), Flexible(LINKS, 12, restrict_alpha=0.2)]
CONNECTED = [Connected(LINKS, method, 20) for method in METHODS]


def test_summaries_equal_hand_calculations():
    """Ten trials of a hot spot of 3: four exact, two with 2 extra, one partial, one wrong."""
    power = Power(10, 3, {(3, 3): 4, (5, 3): 2, (2, 1): 1, (1, 0): 1}, np.zeros(9))
    assert (power.power, power.exact_power) == (0.8, 0.4)
    assert power.sensitivity == 19 / 30
    assert power.ppv == 19 / 25
    assert power.error_rate == 17 / 36
    assert (power.cost(), power.cost(2)) == (1.7, 2.8)
    costs = np.array([0] * 4 + [2] * 2 + [3, 4, 3, 3])
    half = 1.96 * costs.std() / math.sqrt(10)
    assert intervals(power, 1)["cost"] == pytest.approx((1.7 - half, 1.7 + half), abs=1e-3)
    assert wilson(8, 10) == pytest.approx((0.4902, 0.9433), abs=1e-4)


def test_no_significant_trial_has_no_ppv():
    power = Power(5, 2, {}, np.zeros(4))
    assert math.isnan(power.ppv)
    assert (power.power, power.sensitivity, power.error_rate, power.cost()) == (0, 0, 1, 2)


@pytest.mark.parametrize(
    "method", [*SCANS, *CONNECTED, TwoStage(LINKS), TwoStage(LINKS, "permutation")]
)
@pytest.mark.parametrize(("direction", "risk"), [("high", 2.0), ("low", 0.3)])
def test_each_trial_is_what_the_method_itself_finds(method, direction, risk):
    test, weights = MonteCarlo(99, 5), POPULATION * np.where(HOT, risk, 1)
    draws = Draws(lambda random, n: scatter(random, 300, weights, n), 40, 5, TRIALS)
    detected = np.zeros(36)
    for data in np.concatenate([draws.block(block) for block in draws.blocks()]):
        find = two_stage if isinstance(method, TwoStage) else scan
        result = find(AREAS, Poisson(data[:, 0], POPULATION), method, test, direction=direction)
        for cluster in result.clusters[:1]:
            detected[list(cluster.areas)] += cluster.significant
    settings = {"relative_risk": risk, "total_cases": 300, "trials": 40, "direction": direction}
    power = simulate_power(AREAS, POPULATION, HOT, method, test, **settings)
    assert detected.any()
    assert np.array_equal(power.detected, detected / 40)
    assert sum(hits * n for (_, hits), n in power.counts.items()) == detected[HOT].sum()


@pytest.mark.parametrize("method", SCANS)
def test_power_without_a_hot_spot_is_alpha(method):
    settings = {"relative_risk": 1, "total_cases": 500, "trials": 4000}
    power = simulate_power(AREAS, POPULATION, HOT, method, MonteCarlo(3999), **settings)
    assert power.power == pytest.approx(0.05, abs=3 * math.sqrt(2 * 0.05 * 0.95 / 4000))


@pytest.mark.parametrize("method", SCANS[:2])
def test_batches_and_threads_change_nothing(method, monkeypatch):
    settings = {"relative_risk": 2, "total_cases": 100, "trials": 150}
    whole = simulate_power(AREAS, POPULATION, HOT, method, threads=1, **settings)
    monkeypatch.setattr(simulation, "MEMBERS_AT_ONCE", 1)
    assert (
        simulate_power(AREAS, POPULATION, HOT, method, threads=3, **settings).counts == whole.counts
    )


@pytest.mark.parametrize(("hot", "message"), [(0, "is empty"), (1, "covers the whole map")])
def test_a_useless_hot_spot_is_refused(hot, message):
    with pytest.raises(InputError, match=message):
        simulate_power(AREAS, POPULATION, [hot] * 36, Circular(), relative_risk=2, total_cases=50)
