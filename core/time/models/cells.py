"""Models whose people keep their place and date: a spatial model, with cells for its areas."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Callable, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...errors import InputError, require
from ...models.bernoulli import Bernoulli
from ...models.counts import ratio
from ...models.model import Model
from ...models.observations import ValueModel
from ...result import Cluster
from ..dated_rows import DatedRows, count_areas, place, place_cases
from ..durations import Durations
from ..steps import Steps
from .dated_counts import refuse_fractions
from .dated_model import DatedModel, Entries, Sampler, entries, held, table
from .terms import DatedValueTerms, one_series

M = TypeVar("M", bound="CellModel")


class CellModel(DatedModel):
    """Only the cells that hold someone exist, in the order of their areas and then their steps."""

    spatial: Model

    def _number_cells(self, steps: Steps, area: np.ndarray, step: np.ndarray) -> np.ndarray:
        """Returns the cell of each row."""
        cells, cell = np.unique(area * len(steps) + step, return_inverse=True)
        self.steps = steps
        self._area, self._step = np.divmod(cells, len(steps))
        return cell

    def _wrap(self, spatial: Model, n_areas: int) -> None:
        self.spatial, self.warnings, self.directed = spatial, spatial.warnings, spatial.directed
        self.n_channels = spatial.observed().shape[1]
        self.weights = table(spatial.sizes, self._area, self._step, (n_areas, len(self.steps)))
        self.profiles = sparse.identity(len(self.steps), format="csr")
        self.sizes = np.bincount(self._area, spatial.sizes, n_areas)

    def _as_entries(self, data: np.ndarray) -> Entries:
        sets, cell, channel = np.nonzero(data)
        return entries(sets, self._area[cell], self._step[cell], channel, data[sets, cell, channel])

    def entries(self) -> Entries:
        return self._as_entries(self.spatial.observed()[None])

    def sampler(self, durations: Durations) -> Sampler:
        null = self.spatial.null()
        return lambda rng, count: held(self._as_entries(null.draw(rng, count)), durations)

    def entries_per_set(self, durations: Durations) -> float:
        return len(self._area) * self.n_channels

    def reordered(self: M, order: np.ndarray) -> M:
        other, area = super().reordered(order), np.argsort(order)[self._area]
        cells = np.argsort(area, kind="stable")
        other._area, other._step = area[cells], self._step[cells]
        other.spatial = self.spatial.reordered(cells)
        return other

    def sums_fit_float32(self) -> bool:
        return self.spatial.sums_fit_float32()

    def refuse_flexible(self) -> None:
        self.spatial.two_sums(self.spatial.observed())

    def _cells_in(self, areas: Any, period: tuple[int, int] | None) -> np.ndarray:
        return np.flatnonzero(self._inside(areas)[self._area] & self._within(period)[self._step])

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        return self.spatial.figures(self._cells_in(members, self._period), sign)

    def step_figures(self, inside: np.ndarray) -> dict[str, np.ndarray]:
        return self._totals(self._step, len(self.steps), inside[self._area])

    def area_figures_during(self, during: np.ndarray) -> dict[str, np.ndarray]:
        return self._totals(self._area, len(self.sizes), during[self._step])

    def _totals(self, group: np.ndarray, groups: int, kept: np.ndarray) -> dict[str, np.ndarray]:
        """The spatial model's figures of the cells that are kept, gathered in groups."""

        def total(values: np.ndarray) -> np.ndarray:
            return np.bincount(group[kept], values[kept], groups).astype(np.float64)

        own, sizes = self.spatial.area_figures(), self.spatial.sizes
        found = {"cases": total(sizes), "expected": np.full(groups, math.nan)}
        if "expected" in own:
            cases = total(np.round(np.nan_to_num(own["obs_exp"]) * own["expected"]))
            found = {"cases": cases, "expected": total(own["expected"])}
            found["obs_exp"] = ratio(cases, found["expected"])
        if "n_obs" in own:
            found["n_obs"] = total(sizes)
        if "area_mean" in own:
            found["area_mean"] = ratio(total(own["area_mean"] * sizes), found["n_obs"])
        return found

    def area_figures(self) -> dict[str, np.ndarray]:
        found = self.by_area()
        return {name: found[name] for name in self.spatial.area_figures()}


class DatedBernoulli(CellModel):
    """Dated cases against dated controls. Replicates deal the cases among all these people."""

    def __init__(
        self, steps: Steps, cases: DatedRows, controls: DatedRows, *, n_areas: int | None = None
    ) -> None:
        ill, well = place_cases(cases, steps), place(controls, steps)
        n_areas = count_areas(n_areas, cases, controls)
        require(
            cases.stratum is None and controls.stratum is None,
            "The Bernoulli model takes no strata. Leave them out, or use the Poisson or the "
            "permutation model.",
        )
        require(
            len(well.count),
            f"There are no controls from {steps.start} to {steps.end}, and the Bernoulli model "
            "compares the cases with them. Check their counts, or choose another model.",
        )
        for rows, name in ((ill, "cases"), (well, "controls")):
            refuse_fractions(rows, n_areas, name, "use the Poisson model")
        area, step, count = (np.append(a, b) for a, b in zip(ill[1:4], well[1:4]))
        cell = self._number_cells(steps, area, step)
        people = np.bincount(cell, count)
        spatial = Bernoulli(np.bincount(cell[: len(ill.count)], ill.count, len(people)), people)
        self._wrap(spatial, n_areas)
        self.left_out = ill.left_out
        by_step, terms = np.bincount(ill.step, ill.count, len(steps)), spatial.terms
        self.terms = one_series(by_step, terms.total, terms.rate, well.count.sum())


class DatedValues(CellModel):
    """Any model of values, with dates: `DatedValues(Normal, steps, area, date, value=...)`.

    The `columns` are those of the `model`, with an entry a row. A cylinder's observations are
    compared with all others, and replicates permute the values.
    """

    def __init__(
        self,
        model: Callable[..., ValueModel],
        steps: Steps,
        area: ArrayLike,
        date: ArrayLike,
        *,
        n_areas: int | None = None,
        **columns: ArrayLike | None,
    ) -> None:
        rows = DatedRows(area, date, columns.get("count"))
        placed = place_cases(rows, steps)
        given = {name: np.asarray(one) for name, one in columns.items() if one is not None}
        for name, values in given.items():
            require(values.shape == rows.area.shape, f"`{name}` needs one value a row.")
        cell = self._number_cells(steps, placed.area, placed.step)
        spatial = model(cell, **{name: values[placed.used] for name, values in given.items()})
        if not isinstance(spatial, ValueModel) or hasattr(spatial, "raw_p"):
            raise InputError(
                "With dates, values take the normal, ordinal, exponential or multinomial model."
            )
        self._wrap(spatial, count_areas(n_areas, rows))
        self.left_out, self.terms = placed.left_out, DatedValueTerms(spatial.terms)

    def undated(self, cluster: Cluster) -> tuple[Any, Sequence[int]]:
        """The spatial model whose areas are the cells, and the positions of a cluster's."""
        return self.spatial, self._cells_in(cluster.areas, cluster.period).tolist()
