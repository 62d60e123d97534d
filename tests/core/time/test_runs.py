"""What must hold of any run: order, threads, false alarms, progress, cancelling and memory."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats
from support import naive_time
from support.maps import grid
from support.naive_time import START, days

from clusterscan.core import (
    Areas,
    Cancelled,
    Circular,
    DatedBernoulli,
    DatedPoisson,
    DatedRows,
    DatedValues,
    Flexible,
    MonteCarlo,
    Normal,
    Periods,
    Series,
    SpaceTimePermutation,
    scan,
)
from clusterscan.core.time.steps import DAY

POINTS, LINKS = grid(4)


def line_list_model(kind, area, day, mark, people):
    date, odd, size = START + day * DAY, mark % 2 == 1, {"n_areas": len(people)}
    halves = [DatedRows(area[own], date[own]) for own in (odd, ~odd)]
    return {
        "poisson": lambda: DatedPoisson(days(12), DatedRows(area, date), people),
        "permutation": lambda: SpaceTimePermutation(
            days(12), DatedRows(area, date, None, odd), **size
        ),
        "bernoulli": lambda: DatedBernoulli(days(12), *halves, **size),
        "normal": lambda: DatedValues(Normal, days(12), area, date, value=mark, **size),
        "series": lambda: Series({n: DatedPoisson(days(12), halves[n], people) for n in (0, 1)}),
    }[kind]()


@pytest.mark.parametrize("kind", ["poisson", "permutation", "bernoulli", "normal", "series"])
def test_the_order_of_rows_and_areas_and_the_threads_change_nothing(kind):
    """Areas share their centres and populations in pairs, and have no ids."""
    random, found = np.random.default_rng(0), []
    area, day, mark = random.integers(0, [[32], [12], [50]], (3, 200))
    for threads in (1, 2, 3):
        order, rows = random.permutation(32), random.permutation(200)
        model = line_list_model(
            kind, np.argsort(order)[area[rows]], day[rows], mark[rows], np.ones(32)
        )
        areas, test = Areas(*POINTS[order // 2].T), MonteCarlo(150)
        result = scan(areas, model, Circular(), test, alpha=0.9, threads=threads, periods=Periods())
        clusters = [
            (sorted(order[list(one.areas)]), one.period, one.p_value) for one in result.clusters
        ]
        found.append((clusters, result.replicates))
    assert all(clusters == found[0][0] for clusters, _ in found)
    assert all(maxima == pytest.approx(found[0][1], rel=1e-12) for _, maxima in found)


WEEKLY = np.resize([2, 1, 1, 1, 1, 0.5, 0.3], 14)
NULLS = {
    "poisson": (1, lambda *rows: DatedPoisson(days(14), rows[0], np.arange(1, 17))),
    "steps": (
        WEEKLY,
        lambda *rows: DatedPoisson(days(14), rows[0], np.arange(1, 17), trend="steps"),
    ),
    "loglinear": (
        np.geomspace(0.3, 3, 14),
        lambda *rows: DatedPoisson(days(14), rows[0], np.arange(1, 17), trend="loglinear"),
    ),
    "weekdays": (
        WEEKLY,
        lambda *rows: DatedPoisson(days(14), rows[0], np.arange(1, 17), weekdays=True),
    ),
    "permutation": (WEEKLY, lambda *rows: SpaceTimePermutation(days(14), rows[0], weekdays=True)),
    "bernoulli": (WEEKLY, lambda *rows: DatedBernoulli(days(14), *rows)),
}


@pytest.mark.parametrize("name", NULLS)
def test_p_values_are_uniform_without_a_cluster(name):
    by_day, make = NULLS[name]
    random, p = np.random.default_rng(1), []
    for seed in range(60):
        tables = random.poisson(np.arange(1, 17)[:, None] * by_day / 8, (2, 16, 14))
        model, test = make(*map(naive_time.rows_of, tables)), MonteCarlo(39, seed)
        result = scan(Areas(*POINTS.T), model, Circular(20), test, periods=Periods(1, 3))
        p.append(result.clusters[0].p_value)
    assert stats.kstest(p, "uniform").pvalue > 0.01


def scattered(n_areas, n_days, cases):
    random = np.random.default_rng(2)
    rows = DatedRows(
        random.integers(n_areas, size=cases), START + random.integers(n_days, size=cases) * DAY
    )
    return DatedPoisson(days(n_days), rows, np.ones(n_areas))


@pytest.mark.parametrize("family", [Circular(), Flexible(LINKS, 4)])
def test_progress_rises_and_can_cancel(family):
    arguments, shares = (Areas(*POINTS.T), scattered(16, 8, 99), family, MonteCarlo(300)), []
    scan(*arguments, periods=Periods(), progress=lambda share, _: shares.append(share))
    assert np.all(np.diff(shares) > -1e-12)
    assert shares[-1] == pytest.approx(1)
    with pytest.raises(Cancelled):
        scan(*arguments, periods=Periods(), progress=lambda share, _: share > 0.3)


def test_memory_follows_the_cases():
    """A single table of these areas by these days would take 800 MB."""
    areas = Areas(*np.random.default_rng(3).random((2, 20_000)))
    arguments = Circular(max_areas=2), MonteCarlo(9)
    scan(Areas(*POINTS.T), scattered(16, 8, 5), *arguments, periods=Periods(prospective=True))
    tracemalloc.start()
    model = scattered(20_000, 5000, 2000)
    result = scan(areas, model, *arguments, periods=Periods(1, 400, prospective=True))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.clusters
    assert peak < 40e6
