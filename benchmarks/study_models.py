"""False alarms of the survival, multinomial and several-outcome models, on an 8 × 8 rook grid."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

import numpy as np

from ..core import (
    Areas,
    Bernoulli,
    Circular,
    Exponential,
    Flexible,
    MonteCarlo,
    Multinomial,
    Normal,
    Outcomes,
    Poisson,
    scan,
)
from ..core.models.model import Model
from ..core.windows.family import Family

RUNS, PEOPLE = 1000, 200
LEVELS = (0.1, 0.05, 0.01)
CELLS = np.arange(64).reshape(8, 8)
LINKS = np.concatenate([np.column_stack([c[:-1].ravel(), c[1:].ravel()]) for c in (CELLS, CELLS.T)])
Random = np.random.Generator


def survival(random: Random) -> Model:
    """Weibull times, so that the exponential law itself is false, with censoring at random."""
    event, end = random.weibull(0.8, PEOPLE), random.uniform(0, 3, PEOPLE)
    area = random.integers(0, 64, PEOPLE)
    return Exponential(area, np.minimum(event, end), censored=end < event, n_areas=64)


def measurements(random: Random) -> Model:
    return Normal(random.integers(0, 64, PEOPLE), random.lognormal(0, 0.5, PEOPLE), n_areas=64)


def categories(random: Random) -> Model:
    kind = random.choice(4, PEOPLE, p=[0.5, 0.25, 0.15, 0.1])
    return Multinomial(random.integers(0, 64, PEOPLE), kind, n_areas=64)


def outcomes(random: Random, kind: Callable[..., Poisson | Bernoulli], risk: float) -> Model:
    people = random.integers(2, 10, (3, 64)) * round(0.5 / risk)
    return Outcomes([kind(random.binomial(own, risk), own) for own in people])


def false_alarms() -> Iterator[list[object]]:
    """False alarms in 1,000 data sets without a cluster, each with 99 replicates."""
    yield ["Model", "Window", *(f"`ALPHA` {level}" for level in LEVELS)]
    circle, flexible = Circular(), Flexible(LINKS, 8)
    trials: list[tuple[str, Callable[[Random], Model], Family]] = [
        ("Exponential", survival, circle),
        ("Exponential", survival, flexible),
        ("Normal", measurements, flexible),
        ("Multinomial", categories, circle),
        ("Three Poisson outcomes", lambda random: outcomes(random, Poisson, 0.001), circle),
        ("Three Bernoulli outcomes", lambda random: outcomes(random, Bernoulli, 0.25), circle),
    ]
    areas = Areas(CELLS.ravel() // 8, CELLS.ravel() % 8)
    for name, draw, family in trials:
        random = np.random.default_rng(2007)
        results = (
            scan(areas, draw(random), family, MonteCarlo(99, seed), threads=1)
            for seed in range(RUNS)
        )
        p = np.array([result.clusters[0].p_value for result in results])
        yield [name, type(family).__name__, *(float(np.mean(p <= level)) for level in LEVELS)]


TABLES = [false_alarms]
