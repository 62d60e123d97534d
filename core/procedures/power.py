"""How often, and how exactly, a method finds a given hot spot (Tango and Takahashi 2005)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..areas import Areas, column, fixed_order, reordered
from ..draws import TRIALS, Draws
from ..errors import is_whole, require
from ..inference.significance import MonteCarlo
from ..models.counts import MOST_CASES
from ..models.model import HIGH, LOW
from ..models.poisson import Poisson
from ..models.scatter import scatter
from ..run import Progress, Run
from ..scanning import check_test, too_few_replicates
from ..twostage.flags import Flags
from ..twostage.method import TwoStage
from ..variation.allowance import for_weighted_cases
from ..variation.varied_draws import scatter_varied
from ..windows.family import Family
from .accuracy import Power
from .options import Options
from .varied_trials import Judge, typical_spread

MOST_TRIALS = 1_000_000
LEAST_SPREAD, MOST_SPREAD = 1e-9, 10
MEMBERS_AT_ONCE = 4_000_000
"""Trials are tallied in batches whose clusters hold at most this many areas."""


class Tally:
    def __init__(self, hot: np.ndarray) -> None:
        self._hot = hot
        self.counts: Counter[tuple[int, int]] = Counter()
        self.times = np.zeros(len(hot))

    def add(self, clusters: Iterable[np.ndarray]) -> None:
        for members in clusters:
            self.counts[len(members), int(self._hot[members].sum())] += 1
            self.times[members] += 1


def simulate_power(
    areas: Areas,
    population: ArrayLike,
    hotspot: ArrayLike,
    method: Family | TwoStage,
    inference: MonteCarlo | None = None,
    *,
    relative_risk: float,
    total_cases: int,
    trials: int = 1000,
    direction: str = "high",
    alpha: float = 0.05,
    threads: int = 0,
    progress: Progress | None = None,
    variation: bool = False,
    spread: float = 0.0,
) -> Power:
    """Simulate counts with a known hot spot, and see how well a method finds it.

    Args:
        areas: The map.
        population: Each area's population, or its expected cases.
        hotspot: For each area, whether it is in the hot spot.
        method: A window family, or a `TwoStage`.
        inference: `MonteCarlo()` by default, or `Gumbel`. One set of replicates serves all trials.
        relative_risk: The risk in the hot spot, divided by the risk elsewhere.
        total_cases: The number of cases in each trial.
        trials: The number of data sets to simulate.
        direction: Whether the method looks for 'high' or 'low' clusters, or for 'both'.
        alpha: The significance level.
        threads: The number of threads, or 0 for one on each core.
        progress: A callback, as for `scan`.
        variation: Whether the scan allows for extra variation, which it fits to each trial.
        spread: How much the areas' true rates differ at random in each trial, apart from the hot
            spot: their standard deviation as a share of their mean. 0 gives Poisson counts.

    Example:
        >>> setting = Areas(range(4), [0] * 4), [100] * 4, [True, False, False, False], Circular()
        >>> simulate_power(*setting, relative_risk=9, total_cases=100, trials=20).power
        1.0
    """
    test = inference or MonteCarlo()
    sizes = column(population, "population", len(areas))
    hot = column(hotspot, "hotspot", len(areas))
    _check(sizes, hot, relative_risk, total_cases, trials)
    require(0 <= spread <= MOST_SPREAD, f"The spread must be from 0 to {MOST_SPREAD}.")
    order = fixed_order(areas, sizes, hot)
    null = Poisson.with_total(total_cases, sizes).reordered(order)
    Options(variation=variation).check(null, method, test, direction)
    sign = check_test(areas, null, direction, alpha)
    hot = hot[order] > 0
    weights = null.sizes * np.where(hot, relative_risk, 1.0)

    def draw(rng: np.random.Generator, count: int) -> np.ndarray:
        if spread < LEAST_SPREAD:
            return scatter(rng, total_cases, weights, count)
        return scatter_varied(rng, np.full(count, total_cases), weights, spread**2)[:, :, None]

    draws = Draws(draw, trials, test.seed, TRIALS)
    tally, run = Tally(hot), Run(threads, progress)
    fitted = False
    warnings: list[str] = []
    if isinstance(method, TwoStage):
        stage = method.stage(order, Flags(null, sign, method.cell_alpha), test, run)

        def block_clusters(block: range) -> list[np.ndarray]:
            models = (Poisson(data[:, 0], null.sizes) for data in draws.block(block))
            firsts = (stage.find(Flags(one, sign, method.cell_alpha), 0.0)[:1] for one in models)
            return [found.members for first in firsts for found in first if found.p_value <= alpha]

        for batch in draws.batches(MEMBERS_AT_ONCE // len(areas)):
            with run.part(batch.first / trials, (batch.first + batch.count) / trials):
                for clusters in run.map(block_clusters, batch.blocks()):
                    tally.add(clusters)
    else:
        family: Family = for_weighted_cases(method) if variation else method
        with run.part(0, 0):
            search = family.search(reordered(areas, order), order, null, sign, run.with_kernels())
        run.advice = f"{search.advice} Fewer trials help too."
        judge = Judge(search, null, test, alpha, run)
        for batch in draws.batches(MEMBERS_AT_ONCE // len(areas)):
            with run.part(batch.first / trials, (batch.first + batch.count) / trials):
                winners = judge.allowing(batch) if variation else judge.plainly(batch)
            tally.add(window.members for window in winners if window is not None)
        fitted = any(one.fitted for one in judge.tests.values())
        warnings = [*dict.fromkeys(note for one in judge.tests.values() for note in one.warnings)]
    with run.part(1, 1):
        found_spread = typical_spread(null, draws, run)
    if not fitted:
        warnings += too_few_replicates(np.empty(test.replicates), alpha)
    if sign == (HIGH if relative_risk < 1 else LOW) and relative_risk != 1:
        warnings.append(
            f"The relative risk is {relative_risk:g}, but only {direction} clusters were sought."
        )
    detected = tally.times[np.argsort(order)] / trials
    counts = dict(sorted(tally.counts.items()))
    return Power(trials, int(hot.sum()), counts, detected, tuple(warnings), fitted, found_spread)


def _check(
    sizes: np.ndarray, hot: np.ndarray, relative_risk: float, total_cases: int, trials: int
) -> None:
    require(np.isin(hot, (0, 1)).all(), "`hotspot` must be true or false for each area.")
    require(
        hot.any(),
        "The hot spot is empty. Select some areas in the input layer, or give an expression that "
        "is true for some.",
    )
    require(
        not hot.all(),
        "The hot spot covers the whole map, so there is nothing to compare it with. Choose fewer "
        "areas, and use the whole layer as the input.",
    )
    require(sizes[hot > 0].any(), "Nobody lives in the hot spot. Choose areas with people.")
    require(sizes[hot == 0].any(), "Nobody lives outside the hot spot. Choose fewer areas.")
    require(0 <= relative_risk < math.inf, "The relative risk must be a number from 0.")
    require(
        is_whole(total_cases, 1, MOST_CASES), "The total of cases must be a whole number from 1."
    )
    require(is_whole(trials, 1, MOST_TRIALS), f"Trials must be from 1 to {MOST_TRIALS:,}.")
