"""False alarms under each adjustment and limit, where the data follow what is adjusted for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Callable

import numpy as np

from ..core import (
    Bernoulli,
    Circular,
    DatedBernoulli,
    DatedPoisson,
    Elliptic,
    KnownRisks,
    MonteCarlo,
    Normal,
    Outcomes,
    Periods,
    Poisson,
    Series,
    WeightedNormal,
    scan,
)
from .study_time import DAYS, PEOPLE, SMALL, STEPS, Random, permutation, poisson, rows_of

RUNS, RUNS_WITHOUT = 500, 100
WEEK = Periods(max_steps=7)
_FIXED = np.random.default_rng(27)
OF_AREAS, OF_DAYS = _FIXED.lognormal(0, 0.6, (25, 1)), _FIXED.uniform(0.2, 2, DAYS)
OF_CELLS = _FIXED.choice([0, 0.5, 1, 3], (25, 4)).repeat(DAYS // 4, axis=1)
FALL = -99.99
FALLING = (1 + FALL / 100) ** (np.arange(DAYS) / 365.25)
PEAKED = 2 * np.exp(-(np.linspace(-1, 1.4, DAYS) ** 2))
SAMPLES = np.sort(_FIXED.lognormal(3, 1, 75))
"""The size of each of three samples in each area, from the smallest to the largest."""

Make = Callable[..., Any]


def with_risks(true_risks: Any, **options: Any) -> Make:
    """About 2 cases a cell, times the risks. `adjusted` says whether the model is told of them."""

    def make(random: Random, adjusted: bool = True) -> DatedPoisson:
        counts = random.poisson(PEOPLE[:, None] / 1200 * true_risks * np.ones(DAYS))
        return DatedPoisson(STEPS, rows_of(counts), PEOPLE, **(options if adjusted else {}))

    return make


def bernoulli_steps(random: Random, adjusted: bool = True) -> DatedBernoulli:
    tested = random.poisson(PEOPLE[:, None] / 500 * np.ones(DAYS))
    ill = random.binomial(tested, OF_DAYS / 4)
    trend = "steps" if adjusted else "none"
    return DatedBernoulli(STEPS, rows_of(ill), rows_of(tested - ill), n_areas=25, trend=trend)


def strata(random: Random, adjusted: bool = True) -> Any:
    """Two age groups with risks of 10% and 40%. The old live at one end of the map."""
    people = np.linspace([60, 10], [10, 60], 25).T.astype(int)
    ill = random.binomial(people, [[0.1], [0.4]])
    if not adjusted:
        return Bernoulli(ill.sum(axis=0), people.sum(axis=0))
    return Outcomes([Bernoulli(*one) for one in zip(ill, people)], adjusting=True)


def dated_strata(random: Random) -> Series:
    return Series({"common": poisson(random), "rare": poisson(random, 0.3)}, adjusting=True)


def averages(random: Random, adjusted: bool = True, together: bool = False) -> Normal:
    sizes = SAMPLES if together else random.permutation(SAMPLES)
    area, value = np.arange(75) // 3, random.normal(0, sizes**-0.5)
    return WeightedNormal(area, value, weight=sizes) if adjusted else Normal(area, value)


def counts(random: Random) -> Poisson:
    return Poisson(random.poisson(PEOPLE / 200), PEOPLE)


def share_significant(make: Make, runs: int, **options: Any) -> float:
    random, found = np.random.default_rng(1998), 0
    for seed in range(runs):
        model = make(random)
        usual = {"windows": Circular(25), "periods": WEEK if hasattr(model, "steps") else None}
        test = MonteCarlo(99, seed)
        result = scan(SMALL, model, inference=test, threads=1, **{**usual, **options})
        found += any(cluster.significant for cluster in result.clusters)
    return found / runs


def adjustments() -> Iterator[list[object]]:
    """False alarms at 0.05 on 25 areas (and 28 days), in 500 data sets, and in 100 unadjusted."""
    yield ["Adjustment", "With it", "Without it"]
    own_rates = with_risks(OF_AREAS, area_rates=True)
    trials: list[tuple[str, Make, dict[str, Any]]] = [
        ("Each area's own rate", own_rates, {}),
        ("The same, prospective", own_rates, {"periods": replace(WEEK, prospective=True)}),
        (
            "The same, as SaTScan's type 2",
            with_risks(OF_AREAS, area_rates=True, keep_area_cases=False),
            {},
        ),
        (
            "Each area's and each step's own rate",
            with_risks(OF_AREAS * OF_DAYS, area_rates=True, trend="steps"),
            {},
        ),
        ("A given trend", with_risks(FALLING, trend="given", trend_percent=FALL), {}),
        ("A log-quadratic trend", with_risks(PEAKED, trend="quadratic"), {}),
        ("The same, one step late as in SaTScan", with_risks(PEAKED, trend="lagged_quadratic"), {}),
        ("Known risks", with_risks(OF_CELLS, risks=KnownRisks.of_cells(STEPS, OF_CELLS)), {}),
        ("Each step's own rate, Bernoulli", bernoulli_steps, {}),
        ("Data sets as strata", strata, {}),
        ("Weights, normal model", averages, {}),
        ("The same, where the large weights lie together", partial(averages, together=True), {}),
    ]
    for name, make, options in trials:
        without = share_significant(partial(make, adjusted=False), RUNS_WITHOUT, **options)
        yield [name, share_significant(make, RUNS, **options), without]


def limits() -> Iterator[list[object]]:
    """False alarms at 0.05 in 500 data sets without a cluster."""
    yield ["Setting", "Share"]
    unequal = Circular(25, min_risk=2, max_risk=0.3, min_low_cases=1)
    narrow = Elliptic(max_semi_minor=1.5, ellipses=[(2, 5), (6, 7)], other_sizes=np.ones(25))
    wider = replace(WEEK, whole_period=True, whole_map=True)
    trials: list[tuple[str, Make, dict[str, Any]]] = [
        ("A least risk in time, permutation", permutation, {"windows": Circular(25, min_risk=3)}),
        ("Unequal limits for high and low", poisson, {"windows": unequal, "direction": "both"}),
        ("Purely spatial and temporal clusters too", poisson, {"periods": wider}),
        ("Other ellipses, a minor axis and a size file", counts, {"windows": narrow}),
        ("Data sets as strata, in time", dated_strata, {}),
    ]
    for name, make, options in trials:
        yield [name, share_significant(make, RUNS, **options)]


TABLES = [adjustments, limits]
