"""The joint test on New York's map, with 552 cases in each data set."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core import Areas, Circular, Flexible, MonteCarlo, Poisson, scan
from . import maps
from .timing import NEW_YORK

NULL_RUNS, PLANTED_RUNS = 1000, 200
REPLICATES = 19


def joint_test() -> Iterator[list[object]]:
    """The joint test at 0.05: false alarms in 1,000 runs, and its count in 200 with two clusters.

    Each run has 19 replicates of its own. The planted clusters are the 6 tracts nearest to the
    southernmost and to the northernmost centre."""
    data = maps.as_map(NEW_YORK)
    areas, people = Areas(data.centres[:, 0], data.centres[:, 1]), data.population
    ends = data.centres[np.argsort(data.centres[:, 1])[[0, -1]]]
    hot = np.isin(
        range(len(people)), [np.argsort(np.hypot(*(data.centres - end).T))[:6] for end in ends]
    )
    yield ["Windows", "Relative risk", "Significant", "With a count of 1", "2", "3 or more"]
    for name, family in (("Circular", Circular()), ("Flexible, K = 10", Flexible(data.links, 10))):
        for risk in (1, 3, 4):
            random, weights = np.random.default_rng(2018), people * np.where(hot, risk, 1)
            counts = []
            for seed in range(NULL_RUNS if risk == 1 else PLANTED_RUNS):
                model = Poisson(random.multinomial(552, weights / weights.sum()), people)
                joint = scan(
                    areas, model, family, MonteCarlo(REPLICATES, seed), threads=1, joint_test=True
                ).joint
                counts.append(min(joint.clusters, 3) if joint and joint.p_value <= 0.05 else 0)
            shares = np.bincount(counts, minlength=4) / len(counts)
            yield [name, risk, 1 - shares[0], *shares[1:]]


TABLES = (joint_test,)
