"""False alarms of the space-time scans, and signals of daily surveillance, on rook grids."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, Callable

import numpy as np

from ..core import (
    Areas,
    Circular,
    DatedBernoulli,
    DatedPoisson,
    DatedRows,
    DatedValues,
    Exponential,
    Flexible,
    Gumbel,
    MonteCarlo,
    Multinomial,
    Normal,
    Ordinal,
    Periods,
    Series,
    SpaceTimePermutation,
    Steps,
    WholeMap,
    scan,
)
from ..core.inference.significance import rank_p
from ..core.time.steps import DAY

Random = np.random.Generator

RUNS, YEARS, OUTBREAKS = 500, 10, 20
LEVELS, RECURRENCES = (0.1, 0.05, 0.01), (30, 100, 365)
START, BASELINE, DAYS = np.datetime64("2020-01-01"), 91, 28
STEPS = Steps(START, START + (DAYS - 1) * DAY)
WEEKLY = np.array([1.6, 1.2, 1.1, 1.1, 1.0, 0.6, 0.4])


def grid(side: int) -> tuple[Areas, np.ndarray]:
    x, y = np.divmod(np.arange(side**2), side)
    return Areas(x, y), np.argwhere(abs(x - x[:, None]) + abs(y - y[:, None]) == 1)


SMALL, SMALL_LINKS = grid(5)
PEOPLE = np.random.default_rng(0).integers(500, 4500, 25)


def rows_of(counts: np.ndarray) -> DatedRows:
    """From (strata by) areas by days."""
    *stratum, area, day = where = np.nonzero(counts)
    return DatedRows(area, START + day * DAY, counts[where], *stratum)


def cases(random: Random, by_day: Any = 1.0, people: np.ndarray = PEOPLE) -> np.ndarray:
    """About 0.4 a cell, times each day's factor."""
    return random.poisson(people[:, None] / 6000 * np.resize(by_day, DAYS))


def poisson(random: Random, by_day: Any = 1.0, **options: Any) -> DatedPoisson:
    return DatedPoisson(STEPS, rows_of(cases(random, by_day)), PEOPLE, **options)


def censuses(random: Random) -> DatedPoisson:
    """Two strata with risks of 1 to 4, whose people change between two dates."""
    people = random.integers(100, 2500, (2, 25, 2))
    lived = people[..., :1] + np.diff(people) * (np.arange(DAYS) + 0.5) / DAYS
    stratum, area, date = np.indices(people.shape).reshape(3, -1)
    population = DatedRows(area, START + date * DAYS * DAY, people.ravel(), stratum)
    counts = random.poisson(lived * np.array([1e-4, 4e-4])[:, None, None])
    return DatedPoisson(STEPS, rows_of(counts), population)


def permutation(random: Random, strata: bool = False, weekdays: bool = False) -> Any:
    """Risks differ in space and in time. Strata and weekdays each have a map of their own."""
    rising = np.linspace(0.5, 1.5, DAYS)
    counts = cases(random, rising)
    if strata:
        counts = np.array([counts, cases(random, np.linspace(2, 0.1, DAYS), PEOPLE[::-1])])
    if weekdays:
        counts[:5, 5::7] += random.poisson(2 * rising[5::7], (5, DAYS // 7))
    return SpaceTimePermutation(STEPS, rows_of(counts), n_areas=25, weekdays=weekdays)


def bernoulli(random: Random) -> DatedBernoulli:
    ill, well = (rows_of(cases(random, factor * WEEKLY)) for factor in (1, 2))
    return DatedBernoulli(STEPS, ill, well, n_areas=25)


def series(random: Random) -> Series:
    return Series({"common": poisson(random), "rare": poisson(random, 0.2)})


def values(random: Random, kind: Any) -> DatedValues:
    area, day = random.integers(25, size=150), random.integers(DAYS, size=150)
    measured = random.lognormal(0, 0.5, 150)
    columns: dict[str, Any] = {
        "value": measured if kind is Normal else np.digitize(measured, [0.7, 1, 1.5])
    }
    if kind is Exponential:
        columns = {"time": measured, "censored": random.random(150) < 0.3}
    return DatedValues(kind, STEPS, area, START + day * DAY, n_areas=25, **columns)


def false_alarms() -> Iterator[list[object]]:
    """False alarms in 500 data sets of 25 areas and 28 days, each with 99 replicates."""
    yield ["Model", *(f"`ALPHA` {level}" for level in LEVELS)]
    uneven, rising = np.random.default_rng(1).uniform(0.2, 2, DAYS), np.geomspace(0.4, 2, DAYS)
    usual = {"windows": Circular(25), "periods": Periods(max_steps=7)}
    trials: list[tuple[str, Callable[[Random], Any], dict[str, Any]]] = [
        ("Poisson", poisson, {}),
        ("Poisson, both directions", poisson, {"direction": "both"}),
        ("Poisson, prospective", poisson, {"periods": Periods(prospective=True)}),
        (
            "Poisson, flexible",
            poisson,
            {"windows": Flexible(SMALL_LINKS, 4), "periods": Periods(1, 2)},
        ),
        ("Poisson, the whole map", poisson, {"windows": WholeMap()}),
        ("Poisson, censuses and strata", censuses, {}),
        ("Poisson, each step's rate", partial(poisson, by_day=uneven, trend="steps"), {}),
        ("Poisson, log-linear", partial(poisson, by_day=rising, trend="loglinear"), {}),
        ("Poisson, weekdays", partial(poisson, by_day=WEEKLY, weekdays=True), {}),
        ("Two Poisson series", series, {}),
        ("Permutation", permutation, {}),
        ("Permutation, strata", partial(permutation, strata=True), {}),
        ("Permutation, weekdays", partial(permutation, weekdays=True), {}),
        ("Bernoulli", bernoulli, {}),
        *(
            (kind.__name__, partial(values, kind=kind), {"periods": Periods(max_steps=3)})
            for kind in (Normal, Ordinal, Exponential, Multinomial)
        ),
    ]
    for name, draw, changes in trials:
        random, settings = np.random.default_rng(1998), {**usual, **changes}
        results = (
            scan(SMALL, draw(random), inference=MonteCarlo(99, seed), threads=1, **settings)
            for seed in range(RUNS)
        )
        p = np.array([one.clusters[0].p_value if one.clusters else 1.0 for one in results])
        yield [name, *(float(np.mean(p <= level)) for level in LEVELS)]


def morning(counts: np.ndarray, day: int, permuted: bool, windows: Any) -> Any:
    """The prospective scan of the days up to this one, for clusters of up to a week."""
    steps, rows, n_areas = Steps.ending(START + day * DAY, BASELINE), rows_of(counts), len(counts)
    model = (
        SpaceTimePermutation(steps, rows, n_areas=n_areas)
        if permuted
        else DatedPoisson(steps, rows, np.ones(n_areas))
    )
    areas, periods = grid(round(n_areas**0.5))[0], Periods(1, 7, prospective=True)
    return scan(areas, model, windows, Gumbel(999, day), alpha=1 / 365, threads=1, periods=periods)


def quiet_years() -> Iterator[list[object]]:
    """Days with a signal in 10 years with no outbreak, by rank / by Gumbel's law, on 25 areas."""
    days = 365 * YEARS
    yield ["Model", "Cases a day", *(f"Once in {one} days" for one in RECURRENCES)]
    yield ["As promised", "", *(f"{days / one:.0f}" for one in RECURRENCES)]
    for name, a_day in (("Poisson", 1), ("Poisson", 10), ("Permutation", 10)):
        counts = np.random.default_rng(2001).poisson(a_day / 25, (25, BASELINE + days))
        found = (
            morning(counts, BASELINE + day, name != "Poisson", Circular()) for day in range(days)
        )
        best = ((one.clusters[0], one.replicates) for one in found if one.clusters)
        p = np.array([(rank_p(top.statistic, maxima), top.p_value) for top, maxima in best])
        signals = (np.sum(p <= 1 / one, axis=0) for one in RECURRENCES)
        yield [name, a_day, *(f"{by_rank} / {by_law}" for by_rank, by_law in signals)]


def delays() -> Iterator[list[object]]:
    """The day of an outbreak on which it is first signalled, at a recurrence of a year.

    Of 64 areas with 0.1 cases a day, 5 have 6 times that. There are 20 outbreaks, of 14 days.
    """
    yield ["Outbreak", "Window", "Signalled", "Median day", "Mean day"]
    links = grid(8)[1]
    for shape, areas in (("A cross", [19, 26, 27, 28, 35]), ("A staircase", [18, 19, 27, 28, 36])):
        for windows in (Circular(), Flexible(links, 15)):
            random, first = np.random.default_rng(2008), []
            for _ in range(OUTBREAKS):
                counts = random.poisson(0.1, (64, BASELINE + 14))
                counts[areas, BASELINE:] += random.poisson(0.5, (5, 14))
                for day in range(14):
                    clusters = morning(counts, BASELINE + day, False, windows).clusters
                    if any(one.significant and set(one.areas) & set(areas) for one in clusters):
                        first.append(day + 1)
                        break
            summary = f"{np.median(first):g}", f"{np.mean(first):.1f}"
            yield [shape, type(windows).__name__, len(first), *summary]


TABLES = (false_alarms, quiet_years, delays)
