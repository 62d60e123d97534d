"""A model's observed and expected cases by *cell*: an area, or an area in one time step."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..models.poisson import Poisson
from ..time.models.dated_counts import DatedCounts
from ..time.models.permutation import SpaceTimePermutation

RARE = 0.5
"""A cell that expects fewer cases than this says little about its own rate."""


def has_cells(model: object) -> bool:
    """Whether the model is of one series of counts whose variance by chance is their mean."""
    return isinstance(model, (Poisson, DatedCounts))


class CellCounts:
    """Tables of areas by steps. A model of space alone has one step.

    A model may have scaled its expected cases to each step's total (`by_step`). It may also have
    scaled them to each area's total within groups of steps, such as the Mondays. `groups` then
    marks the steps of each group, as steps by groups.
    """

    def __init__(self, model: Any) -> None:
        self._model, self.dated = model, isinstance(model, DatedCounts)
        self.step_expected = model.step_expected if self.dated else np.array([model.total])
        self.shape = len(model.sizes), len(self.step_expected)
        self.by_step = not self.dated or bool(model.terms.stepwise[0])
        self.groups: sparse.csr_matrix | None = None
        if isinstance(model, SpaceTimePermutation):
            self.by_step, self.groups = True, _steps_of_the_same_strata(model.profiles)
        elif getattr(model, "area_rates", False):
            self.groups = sparse.csr_matrix(np.ones((self.shape[1], 1)))

    def tables(self, areas: slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
        """The cases and the expected cases of these areas."""
        model = self._model
        if not self.dated:
            return model.cases[areas, None], model.expected[areas, None]
        weights, cases = model.weights[areas], model.cell_cases[areas].toarray()
        if model.profiles.shape[0] <= weights.shape[0]:  # The dense product is the quicker.
            return cases, weights @ model.profiles.toarray()
        return cases, (weights @ model.profiles).toarray()

    def sample(self, most_cells: int) -> slice:
        """All areas, or evenly spread ones that have about so many cells together."""
        return slice(None, None, -(-self.shape[0] * self.shape[1] // most_cells))

    def freedom(self, expected: np.ndarray, step_totals: np.ndarray | None = None) -> np.ndarray:
        """Each cell's part of the degrees of freedom. The rest went into fitting the totals.

        `step_totals` are given if the expected cases were scaled anew to those.
        """
        by_step = self.by_step or step_totals is not None
        totals = self.step_expected if step_totals is None else step_totals
        fitted = inverse(totals if by_step else totals.sum(keepdims=True))
        if self.groups is not None:
            of_groups = inverse(totals @ self.groups) @ self.groups.T
            fitted = fitted - of_groups + inverse(expected @ self.groups) @ self.groups.T
        return np.where(expected > 0, np.maximum(1 - expected * fitted, 0.0), 0.0)


def inverse(values: np.ndarray) -> np.ndarray:
    """1 / value, and 0 for a value of 0."""
    return np.divide(1.0, values, out=np.zeros(values.shape), where=values > 0)


def _steps_of_the_same_strata(profiles: sparse.csr_matrix) -> sparse.csr_matrix:
    """Steps are in one group if they share a stratum, directly or through other steps."""
    strata, steps = profiles.shape
    graph = sparse.bmat([[None, profiles], [profiles.T, None]])
    group = csgraph.connected_components(graph, directed=False)[1][strata:]
    return sparse.csr_matrix((np.ones(steps), (np.arange(steps), group)))
