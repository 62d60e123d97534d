"""Oliveira's F (Oliveira and others 2018): how often each area is in a cluster, on redrawn data."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from ..draws import REDRAWS, Draws, Held
from ..models.poisson import Poisson
from ..models.scatter import scatter
from ..result import Cluster
from ..run import Run
from ..windows.family import Search, in_batches

USUAL_LEVEL = 0.05


def clusters_sought(clusters: Sequence[Cluster], alpha: float) -> int:
    """The number of significant clusters, at least 1. An alpha of 1 is no test, so 0.05 is used."""
    level = alpha if alpha < 1 else USUAL_LEVEL
    return max(1, sum(cluster.p_value <= level for cluster in clusters))


def border_f(
    search: Search, model: Poisson, clusters: int, redraws: int, seed: int, run: Run
) -> np.ndarray:
    """The share of redraws in which each area lies in one of that many best clusters."""
    null = model.null()
    total = int(null.terms.total)
    draws = Draws(
        lambda rng, count: scatter(rng, total, model.cases, count), redraws, seed, REDRAWS
    )
    times = np.zeros(len(model.cases))
    for data in in_batches(draws, len(times), run):
        if clusters == 1:
            found = [[one.members] for one in search.winners(null, Held(data), 0.0) if one]
        else:
            found = search.best_clusters(null, data, lambda _, own: len(own) < clusters, run)
        for members in chain.from_iterable(found):
            times[members] += 1
    return times / redraws
