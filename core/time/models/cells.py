"""Dated models whose replicates keep each person's area and date, and permute the outcomes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Callable, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ...catalogue import MODELS, VALUE_MODELS
from ...errors import InputError, require
from ...models.counts import ratio
from ...models.model import Model
from ...models.observations import ValueModel
from ...result import Cluster
from ..dated_rows import DatedRows, count_areas, place_cases, table
from ..durations import Durations
from ..steps import Steps
from .dated_model import DatedModel, Entries, Sampler, entries, held

M = TypeVar("M", bound="CellModel")


class CellModel(DatedModel):
    """A `spatial` model whose areas are the cells that hold someone. The cells are in order of
    their area, `cell_area`, and then of their step, `cell_step`."""

    spatial: Model

    def _number_cells(self, steps: Steps, area: np.ndarray, step: np.ndarray) -> np.ndarray:
        """Returns the cell of each row."""
        cells, cell = np.unique(area * len(steps) + step, return_inverse=True)
        self.steps = steps
        self.cell_area, self.cell_step = np.divmod(cells, len(steps))
        return cell

    def _wrap(self, spatial: Model, n_areas: int) -> None:
        self.spatial, self.warnings, self.directed = spatial, spatial.warnings, spatial.directed
        self.n_channels = spatial.observed().shape[1]
        shape = n_areas, len(self.steps)
        self.weights = table(spatial.sizes, self.cell_area, self.cell_step, shape)
        self.profiles = sparse.identity(len(self.steps), format="csr")
        self.sizes = np.bincount(self.cell_area, spatial.sizes, n_areas)

    def _as_entries(self, data: np.ndarray) -> Entries:
        sets, cell, channel = np.nonzero(data)
        values = data[sets, cell, channel]
        return entries(sets, self.cell_area[cell], self.cell_step[cell], channel, values)

    def entries(self) -> Entries:
        return self._as_entries(self.spatial.observed()[None])

    def sampler(self, durations: Durations) -> Sampler:
        null = self.spatial.null()
        return lambda rng, count: held(self._as_entries(null.draw(rng, count)), durations)

    def entries_per_set(self, durations: Durations) -> float:
        return len(self.cell_area) * self.n_channels

    def reordered(self: M, order: np.ndarray) -> M:
        other, area = super().reordered(order), np.argsort(order)[self.cell_area]
        cells = np.argsort(area, kind="stable")
        other.cell_area, other.cell_step = area[cells], self.cell_step[cells]
        other.spatial = self.spatial.reordered(cells)
        return other

    def sums_fit_float32(self) -> bool:
        return self.spatial.sums_fit_float32()

    def _cells_in(self, areas: Any, period: tuple[int, int] | None) -> np.ndarray:
        inside, during = self.area_mask(areas), self.step_mask(period)
        return np.flatnonzero(inside[self.cell_area] & during[self.cell_step])

    def figures(self, members: np.ndarray, sign: int) -> dict[str, float]:
        return self.spatial.figures(self._cells_in(members, self.period), sign)

    def step_figures(self, inside: np.ndarray) -> dict[str, np.ndarray]:
        return self._totals(self.cell_step, len(self.steps), inside[self.cell_area])

    def area_figures_during(self, during: np.ndarray) -> dict[str, np.ndarray]:
        return self._totals(self.cell_area, len(self.sizes), during[self.cell_step])

    def _totals(self, group: np.ndarray, groups: int, kept: np.ndarray) -> dict[str, np.ndarray]:
        """The spatial model's figures, added up by `group` over the cells that are `kept`."""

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
            weights = getattr(self.spatial, "area_weights", sizes)
            found["area_mean"] = ratio(total(own["area_mean"] * weights), total(weights))
        return found

    def area_figures(self) -> dict[str, np.ndarray]:
        found = self.by_area()
        return {name: found[name] for name in self.spatial.area_figures()}


class DatedValues(CellModel):
    """A model of values with dates. A cylinder's observations are compared with all others.

    Args:
        model: The class of the model, such as `Normal`.
        steps: The study period and its steps. Rows outside it are left out.
        area: The position of each row's area.
        date: Each row's date.
        n_areas: The number of areas, needed only if the last ones have no rows.
        columns: The model's own columns, such as `value` and `count`, with an entry for each row.

    Example:
        >>> steps = Steps("2024-01-01", "2024-01-02")
        >>> model = DatedValues(Normal, steps, [0, 0, 1], steps.first[[0, 1, 1]], value=[2, 4, 9])
        >>> model.by_step()["area_mean"].tolist()
        [2.0, 6.5]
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
            *names, last = (MODELS[key].name.lower() for key in VALUE_MODELS)
            raise InputError(f"With dates, values take the {', '.join(names)} or {last} model.")
        self._wrap(spatial, count_areas(n_areas, rows))
        self.left_out, self.terms = placed.left_out, spatial.terms

    def undated(self, cluster: Cluster) -> tuple[Any, Sequence[int]]:
        """The spatial model whose areas are the cells, and the positions of a cluster's."""
        return self.spatial, self._cells_in(cluster.areas, cluster.period).tolist()
