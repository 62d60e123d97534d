"""The tail of Gumbel p-values from 999 replicates, against 99,999 replicates."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core import Areas, Bernoulli, Circular, Flexible, MonteCarlo, Poisson, scan
from ..core.inference.gumbel import Gumbel, fit
from ..core.models.model import Model
from ..core.windows.family import Family
from . import maps
from .timing import NEW_YORK

LEVELS = (0.05, 0.01, 0.001, 0.0001)


def settings() -> Iterator[tuple[str, Areas, Model, Family]]:
    data = maps.as_map(NEW_YORK)
    areas, people = Areas(data.centres[:, 0], data.centres[:, 1]), data.population

    def few(total: int) -> np.ndarray:
        return np.random.default_rng(total).multinomial(total, people / people.sum())

    usual = Poisson(data.cases, people)
    yield "Circular, 552 cases", areas, usual, Circular()
    yield "Flexible, K = 10, 552 cases", areas, usual, Flexible(data.links, 10)
    yield "Circular, Bernoulli, 552 cases", areas, Bernoulli(data.cases, people), Circular()
    yield "Circular, restricted, 552 cases", areas, usual, Circular(restrict_alpha=0.2)
    for total in (50, 10, 3):
        yield f"Circular, {total} cases", areas, Poisson(few(total), people), Circular()
    yield "Flexible, K = 10, 10 cases", areas, Poisson(few(10), people), Flexible(data.links, 10)
    for total, most in ((20, 1), (10, 5), (5, 3)):
        name = f"Equal populations, {total} cases, K = {most}"
        yield name, areas, Poisson(few(total), np.ones(len(people))), Circular(max_areas=most)


def tail() -> Iterator[list[object]]:
    """New York's map: the share of 99,999 replicates that get a p-value up to each level.

    Each share is the mean over 100 curves, each fitted to 999 of those replicates."""
    yield ["Scan", "Curves kept", *(f"p ≤ {level:g}" for level in LEVELS)]
    for name, areas, model, family in settings():
        truth = scan(areas, model, family, MonteCarlo(99_999, 1)).replicates
        sets = truth[:99_900].reshape(100, 999)
        shares = [
            np.mean([np.mean(truth > Gumbel().critical(one, level)) for one in sets])
            for level in LEVELS
        ]
        kept = np.mean([fit(one) is not None for one in sets])
        yield [
            name,
            f"{kept:.0%}",
            *(np.format_float_positional(s, 2, fractional=False, trim="-") for s in shares),
        ]


TABLES = (tail,)
