"""The map without its most likely cluster (Zhang, Assunção and Kulldorff 2010)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..inference.significance import MonteCarlo
from ..models.bernoulli import Bernoulli
from ..models.counts import CountModel
from ..models.poisson import Poisson
from ..windows.family import Family
from ..windows.flexible.flexible_search import Flexible


def emptied(model: CountModel, taken: np.ndarray) -> CountModel | None:
    """The model with nobody in the areas taken, or None if nothing is left to compare."""
    cases, sizes = np.where(taken, 0, model.cases), np.where(taken, 0, model.sizes)
    if cases.sum() < 0.5:
        return None
    if isinstance(model, Bernoulli):
        return Bernoulli(cases, sizes) if cases.sum() < sizes.sum() else None
    return Poisson(cases, **{model.sizes_name: sizes})


def avoiding(windows: Family, taken: np.ndarray) -> Family:
    """The windows without links to the areas taken, which may not connect a later cluster."""
    if not isinstance(windows, Flexible):
        return windows
    links = np.asarray(windows.links, np.int64).reshape(-1, 2)
    return replace(windows, links=links[~taken[links].any(axis=1)])


def afresh(test: MonteCarlo) -> MonteCarlo:
    """The same test with new replicates."""
    return replace(
        test, seed=int(np.random.SeedSequence(test.seed).generate_state(1, np.uint64)[0])
    )
