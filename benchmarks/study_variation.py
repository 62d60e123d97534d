"""False alarms, power and warnings where counts vary more than the Poisson model allows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core import Areas, Circular, Flexible, MonteCarlo, Periods, Poisson, Result, scan
from ..core.variation.checks import SEASONS, VARIES
from .simulated import areas_of, counts, dated_model, hot_spot, real_map, with_totals

SPREADS = (0, 0.1, 0.3, "twice")
HEADINGS = ("Spread 0", "0.1", "0.3", "Variance twice the mean")
DATED = ("Poisson", "Poisson, TREND 1", "permutation")
WEEKS = 8


def scanned(areas: Areas, model: Any, windows: Any, seed: int, many: int, **more: Any) -> Result:
    return scan(areas, model, windows, MonteCarlo(many, seed), threads=1, **more)


def alarm(result: Result) -> bool:
    return any(cluster.significant for cluster in result.clusters)


def in_space() -> Iterator[list[object]]:
    """False alarms at 0.05 in space, in 600 runs with 19 replicates each (200 for VARIATION 0)."""
    yield ["Map and cases", "Windows", "VARIATION", *HEADINGS]
    for name, total in with_totals():
        data = real_map(name)
        areas, people = areas_of(data), data.population
        for title, windows, allowed in (
            ("Circles", Circular(), False),
            ("Circles", Circular(), True),
            ("Flexible, K = 10", Flexible(data.links, 10), True),
        ):
            random, shares = np.random.default_rng(26), []
            for spread in SPREADS:
                alarms = []
                for seed in range(600 if allowed else 200):
                    model = Poisson(counts(random, total * people / people.sum(), spread), people)
                    alarms += [alarm(scanned(areas, model, windows, seed, 19, variation=allowed))]
                shares.append(float(np.mean(alarms)))
            yield [f"{name}, {total:,}", title, int(allowed), *shares]


def in_time() -> Iterator[list[object]]:
    """False alarms at 0.05 in time under VARIATION 1, in 450 runs with 19 replicates each.

    The cases fall in 8 weeks, and clusters last up to 4. The runs take turns among the Poisson
    model, that with TREND 1, and the permutation model."""
    yield ["Map and cases", "Windows", *HEADINGS]
    by_model: dict[tuple[str, object], list[bool]] = {}
    for name, total in with_totals():
        data = real_map(name)
        areas, people = areas_of(data), data.population
        means = np.outer(total * people / people.sum(), np.full(WEEKS, 1 / WEEKS))
        for title, windows in (
            ("Circles of up to 20 areas", Circular(max_areas=20)),
            ("Flexible, K = 6", Flexible(data.links, 6)),
        ):
            random, shares = np.random.default_rng(26), []
            for spread in SPREADS:
                alarms = []
                for seed in range(450):
                    model = dated_model(DATED[seed % 3], counts(random, means, spread), people)
                    found = scanned(
                        areas, model, windows, seed, 19, periods=Periods(), variation=True
                    )
                    alarms.append(alarm(found))
                    by_model.setdefault((DATED[seed % 3], spread), []).append(alarms[-1])
                shares.append(float(np.mean(alarms)))
            yield [f"{name}, {total:,}", title, *shares]
    for kind in DATED:
        yield [f"All, {kind}", "Both", *(float(np.mean(by_model[kind, one])) for one in SPREADS)]


def power() -> Iterator[list[object]]:
    """Power of circles at 0.05, in 300 runs with 99 replicates each.

    The hot spot is the 6 areas nearest to one chosen at random, at a relative risk of 2. In time it
    is 3 areas that a circle can hold, for 3 weeks, at 2.5. The outbreak is one area at 30."""
    yield ["Map and cases", "Spread", "VARIATION 0", "VARIATION 1"]
    settings = {"New York": (0, 0.3), "North Carolina": (0, 0.1, 0.3), "Northeast": (0.1, 0.3)}
    rows = [(name, total, one, 6, 2) for name, total in with_totals() for one in settings[name]]
    for name, total, spread, size, risk in [*rows, ("North Carolina", 5000, 0.3, 1, 30)]:
        data, random, found = real_map(name), np.random.default_rng(26), []
        for seed in range(300):
            means = data.population * np.where(hot_spot(data, random, size), risk, 1)
            model = Poisson(counts(random, total * means / means.sum(), spread), data.population)
            found.append(_both_ways(areas_of(data), model, seed, spread))
        yield [f"{name}, {total:,}" + ", outbreak" * (size == 1), str(spread), *_shares(found)]
    grid, random = Areas(*np.divmod(np.arange(25.0), 5)), np.random.default_rng(26)
    means = np.full((25, 30), 10.0)
    means[[0, 1, 5], 14:17] *= 2.5
    found = [
        _both_ways(grid, dated_model("permutation", table, means[:, 0]), seed, 0.3, Periods())
        for seed, table in enumerate(counts(random, means, 0.3) for _ in range(300))
    ]
    yield ["25 areas × 30 weeks, 10 a cell, permutation", "0.3", *_shares(found)]


def _both_ways(areas: Areas, model: Any, seed: int, spread: float, periods: Any = None) -> Any:
    """Where rates vary, most alarms of the plain scan are false, so it has no power to show."""
    return [
        alarm(scanned(areas, model, Circular(), seed, 99, periods=periods, variation=allowed))
        for allowed in ((True,) if spread else (False, True))
    ]


def _shares(found: list[list[bool]]) -> list[object]:
    return ["", *np.mean(found, axis=0).tolist()][-2:]


def warnings() -> Iterator[list[object]]:
    """The share of 200 runs with 20,000 cases that warn of extra variation, or of seasons.

    The planted cluster is 6 areas at a relative risk of 3, in time for 3 of 8 weeks. It is round,
    or a chain that circles cannot fit. Seasons move the whole map by 10% up and down."""
    yield ["Map", "Model", "Spread 0.2", "Round cluster", "Chain", "Seasons", "Seasons, wrongly"]
    for name, _ in with_totals():
        data = real_map(name)
        for kind in ("in space", *(DATED if name == "North Carolina" else ())):
            random = np.random.default_rng(26)
            varied, compact, chain, seasonal = (
                [_warned(data, kind, what, random, seed) for seed in range(200)]
                if what != "seasons" or kind == "Poisson"
                else []
                for what in ("spread", "round", "chain", "seasons")
            )
            shares = [np.mean([VARIES in one for one in own]) for own in (varied, compact, chain)]
            others = varied + compact + chain
            of_seasons = [
                np.mean([SEASONS in one for one in own]) if seasonal else ""
                for own in (seasonal, others)
            ]
            yield [name, kind, *shares, *of_seasons]


def _warned(data: Any, kind: str, what: str, random: np.random.Generator, seed: int) -> str:
    dated = kind != "in space"
    means = np.outer(data.population, np.ones(WEEKS if dated else 1))
    if what in ("round", "chain"):
        hot = hot_spot(data, random) if what == "round" else _chain(data, random)
        means[hot, 2 * dated : 5] *= 3
    if what == "seasons":
        means *= 1 + 0.1 * np.sin(np.arange(WEEKS) * 2 * np.pi / WEEKS)
    table = counts(random, 20_000 * means / means.sum(), 0.2 * (what == "spread"))
    people = data.population
    model = dated_model(kind, table, people) if dated else Poisson(table[:, 0], people)
    windows, periods = (Circular(max_areas=20), Periods()) if dated else (Circular(), None)
    return " ".join(scanned(areas_of(data), model, windows, seed, 19, periods=periods).warnings)


def _chain(data: Any, random: np.random.Generator) -> list[int]:
    """Six areas, each the neighbour of the last that is farthest from the first."""
    links = np.vstack([data.links, data.links[:, ::-1]])
    chain = [int(random.choice(links[:, 0]))]
    while len(chain) < 6:
        beside = np.setdiff1d(links[links[:, 0] == chain[-1], 1], chain)
        if not len(beside):
            return _chain(data, random)
        chain.append(
            int(beside[np.hypot(*(data.centres[beside] - data.centres[chain[0]]).T).argmax()])
        )
    return chain


TABLES = (in_space, in_time, power, warnings)
