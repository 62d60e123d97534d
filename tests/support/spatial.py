"""A search in space against a listing of all windows, in the data and in each replicate."""

import numpy as np
import pytest
from hypothesis import strategies as st

from clusterscan.core import Bernoulli, Circular, Elliptic, Flexible, Outcomes, Poisson, scan

from . import naive
from .maps import TEST, assert_same_clusters, assert_same_test, replicates

families = st.sampled_from(
    [Circular(min_cases=0), Circular(100, secondary="remaining"), Elliptic(min_cases=3)]
)


def check(data, model, family, direction, observed, drawn, windows=None):
    """`observed` is the twin's score of the data, and `drawn` makes that of a replicate."""
    if windows is None and isinstance(family, Flexible):
        windows = naive.flexible_windows(data.points, data.links.tolist(), family.max_areas)
    elif windows is None:
        penalty = getattr(family, "penalty", None)
        windows = naive.nested_windows(data.points, model.sizes, family.max_share, penalty=penalty)
    windows, secondary = list(windows), getattr(family, "secondary", "remaining")
    result = scan(data.areas, model, family, TEST, direction=direction, alpha=1)
    assert_same_clusters(result, naive.clusters(windows, observed, direction, secondary))
    assert_same_test(
        result, [naive.maximum(windows, drawn(s), direction) for s in replicates(model)]
    )
    for cluster in result.clusters:
        sign = -1 if cluster.direction == "low" else 1
        assert cluster.llr == pytest.approx(observed(cluster.areas, sign), rel=1e-8, abs=1e-9)


def several(seed, data, bernoulli, in_proportion):
    random = np.random.default_rng(seed)
    populations = np.tile(data.population, (random.integers(1, 4), 1))
    if not in_proportion:
        populations = populations * random.integers(0, 4, populations.shape)
        populations[:, 0] += 3
    cases = random.binomial(populations.astype(int), random.uniform(0, 0.5, populations.shape))
    for own, people in zip(cases, populations):
        own[people.argmax()] = np.clip(own[people.argmax()], 1, people.max() - 1)
    kind = Bernoulli if bernoulli else Poisson
    return Outcomes([kind(*one) for one in zip(cases, populations)]), cases, populations
