"""Slow, obvious twins of the fit of extra variation and of the weighted statistic."""

import numpy as np
from scipy import optimize, stats

from clusterscan.core.variation.cell_counts import CellCounts
from clusterscan.core.variation.dispersion import dispersion_of

from . import naive


def fitted(model):
    return dispersion_of(CellCounts(model))


def pearson_dispersion(cases, expected, freedom):
    """The textbook estimate, for cells that are neither rare nor outliers."""

    def surplus(dispersion):
        return np.sum((cases - expected) ** 2 / (expected * (1 + dispersion * expected))) - freedom

    return optimize.brentq(surplus, 0, 1e9, xtol=1e-14) if surplus(0) > 0 else 0.0


def weighted(cases, expected, dispersion):
    weights = 1 / (1 + dispersion * expected)
    return weights * cases, weights * expected


def area_score(data, dispersion, values=None, restrict_alpha=None, min_cases=0):
    """The score of the map's own cases, or of a replicate's weighted `values`."""
    expected = data.population * data.cases.sum() / data.population.sum()
    own, sizes = weighted(data.cases, expected, dispersion)
    score = naive.count_score(own if values is None else values, sizes, min_cases=min_cases)
    if not restrict_alpha:
        return score
    # A replicate's count is its value without the weight, to the nearest whole case.
    counts = data.cases if values is None else np.round(values * (1 + dispersion * expected))
    law = stats.nbinom(1 / dispersion, 1 / (1 + dispersion * expected))
    half = law.pmf(counts) / 2
    mid_p = {1: law.sf(counts) + half, -1: law.cdf(counts - 1) + half}
    return lambda members, sign: (
        score(members, sign) * all(mid_p[sign][area] < restrict_alpha for area in members)
    )


def varied_counts(random, means, spread):
    return random.poisson(means * random.gamma(spread**-2, spread**2, np.shape(means)))
