"""What a network gains along a river, and what a focused test gains around a site."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core import Areas, Circular, Flexible, MonteCarlo, Poisson, scan, simulate_power
from ..core.ranking.network import Network
from ..core.ranking.sites import Sites
from ..layers.neighbours.delaunay import delaunay_links
from ..scripts.lib.valley import valley
from . import maps
from .timing import NEW_YORK

TEST = MonteCarlo(9999)
NULL_TRIALS, TRIALS, PICKED_RUNS = 10_000, 2000, 300


def _power(areas: Areas, people: Any, hot: Any, family: Any, risk: float, cases: int) -> Any:
    trials = NULL_TRIALS if risk == 1 else TRIALS
    return simulate_power(
        areas, people, hot, family, TEST, relative_risk=risk, total_cases=cases, trials=trials
    )


def river() -> Iterator[list[object]]:
    """A relative risk of 2 in 8 villages on one bank of a river, among 80 villages and 400 cases.

    Power is at 0.05, from 2,000 trials, and false alarms are from 10,000."""
    villages, roads, _, people, hot = valley()
    areas, network = Areas(*villages.T), Network(roads)
    yield ["Windows", "Distance", "False alarms", "Power", "Sensitivity", "PPV"]
    for name, distance, family in (
        ("Circles", "Straight", Circular()),
        ("Circles", "Along the roads", Circular(ranking=network)),
        ("Flexible, K = 10", "Straight", Flexible(delaunay_links(areas), 10)),
        (
            "Flexible, K = 10",
            "Along the roads",
            Flexible(network.links(areas), 10, ranking=network),
        ),
    ):
        null, found = (_power(areas, people, hot, family, risk, 400) for risk in (1, 2))
        yield [name, distance, null.power, found.power, found.sensitivity, found.ppv]


def focused() -> Iterator[list[object]]:
    """A raised risk in the 8 tracts nearest to a site on New York's map, with 552 cases.

    Power is at 0.05, from 2,000 trials, and false alarms are from 10,000. In the last row, each of
    300 maps with no cluster is tested around the centre of its own most likely cluster."""
    data = maps.as_map(NEW_YORK)
    areas, people = Areas(*data.centres.T), data.population
    sites = np.quantile(data.centres, [0.5, 0.1, 0.3, 0.7, 0.9], axis=0)
    hot = np.isin(range(len(people)), np.argsort(np.hypot(*(data.centres - sites[0]).T))[:8])
    yield ["Centres", "False alarms", "Power at a relative risk of 1.5", "2"]
    for name, ranking in (
        ("Every tract", None),
        ("The site and 4 others", Sites(sites)),
        ("The site", Sites(sites[:1])),
    ):
        family = Circular(ranking=ranking)
        yield [name, *(_power(areas, people, hot, family, r, 552).power for r in (1, 1.5, 2))]
    random, alarms = np.random.default_rng(28), 0
    for seed in range(PICKED_RUNS):
        model = Poisson(random.multinomial(552, people / people.sum()), people)
        centre = scan(areas, model, Circular(), MonteCarlo(9), threads=1).clusters[0].centre
        family = Circular(ranking=Sites([data.centres[centre]]))
        alarms += (
            scan(areas, model, family, MonteCarlo(99, seed), threads=1).clusters[0].significant
        )
    yield ["A site chosen after looking at the cases", alarms / PICKED_RUNS, "", ""]


TABLES = (river, focused)
